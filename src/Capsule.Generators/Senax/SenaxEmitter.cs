using static Capsule.Generators.PacketEmitter;

namespace Capsule.Generators;

/// <summary>Writes the senax code of one type.</summary>
internal static class SenaxEmitter
{
    private const string Library = PacketEmitter.Protocol;

    public static (string FileName, string Source) Emit(SenaxModel model)
    {
        var source = new SourceWriter();

        // What a failed reader returns is never used, which the compiler cannot know.
        source.Line("#nullable disable warnings");
        using (model.Type.Open(source, Interfaces(model.Type, "ISenax", model.PacketId)))
        {
            EmitDefault(source, model);
            EmitWrite(source, model);
            EmitRead(source, model);
            if (model.PacketId is { } id)
                PacketEmitter.Emit(source, model.Type, id, "SenaxSerializer", $", {model.Format}");
        }

        return ($"{model.Type.FileName}.Senax.g.cs", source.ToString());
    }

    public static string Hex(ulong value) => $"0x{value:X}UL";

    public static string Form(SenaxForm form) => $"{Library}.SenaxForm.{form}";

    private static void EmitDefault(SourceWriter source, SenaxModel model)
    {
        var (self, owner) = (model.Type.FullName, $"{Library}.ISenax<{model.Type.FullName}>");
        var shape = model.Shapes.FirstOrDefault(each => each.IsDefault);
        if (shape is null) return;
        if (shape.Fields.All(field => field.Code.Default is not null))
        {
            var value = shape.Construction.Fill(shape.Fields.Select(field => field.Code.Default!));
            source.Line($"static {self} {owner}.SenaxDefault => {value};");
        }

        // A struct never counts as default.
        if (!model.IsEnum && shape.Form != SenaxForm.Transparent) return;
        var fields = shape.Fields.Select(field => " && " + field.Code.IsDefault.Of("self." + field.Name));
        source.Line(
            $"static bool {owner}.IsSenaxDefault({self} value) => "
            + $"value is {shape.TypeName} self{string.Concat(fields)};");
    }

    private static void EmitWrite(SourceWriter source, SenaxModel model)
    {
        source.Line("/// <inheritdoc/>");
        using var method = source.Block($"public void WriteSenax(ref {Library}.SenaxWriter writer)");
        if (!model.IsEnum)
        {
            EmitWrite(source, model, model.Shapes[0], "this");
            return;
        }

        using var variants = source.Block("switch (this)");
        foreach (var shape in model.Shapes)
        {
            using var variant = source.Block($"case {shape.TypeName} self:");
            EmitWrite(source, model, shape, "self");
            source.Line("break;");
        }

        source.Line("default: throw new global::System.NotSupportedException(");
        source.Line("    GetType().Name + \" is not a senax variant: declare it inside or beside its base type.\");");
    }

    private static void EmitWrite(SourceWriter source, SenaxModel model, SenaxShape shape, string self)
    {
        var rest = $"{Hex(model.Hash)}, {shape.Fields.Count}";
        if (model.IsEnum) source.Line($"writer.WriteVariantHeader({Form(shape.Form)}, {Hex(shape.Id)}, {rest});");
        else if (shape.Form != SenaxForm.Transparent)
            source.Line($"writer.WriteStructHeader({Form(shape.Form)}, {rest});");
        if (shape.Form != SenaxForm.Named)
        {
            EmitPositional();
            return;
        }

        using (source.Block("if (writer.IsPacked)")) EmitPositional();
        using var encoded = source.Block("else");
        foreach (var field in shape.Fields.Where(field => !field.SkipEncode))
        {
            var code = field.Code.Bare ?? field.Code;
            var write = $"writer.WriteFieldId({Hex(field.Id)}); {code.Write}";
            if (field.SkipDefault || field.Code.Bare is not null) write = $"if (!({code.IsDefault})) {{ {write} }}";
            source.Line(write.Of($"{self}.{field.Name}"));
        }

        source.Line("writer.WriteEndOfFields();");

        void EmitPositional()
        {
            foreach (var field in shape.Fields) source.Line(field.Code.Write.Of($"{self}.{field.Name}"));
        }
    }

    private static void EmitRead(SourceWriter source, SenaxModel model)
    {
        source.Line();
        source.Line("/// <inheritdoc/>");
        using var method = source.Block(
            $"public static {model.Type.FullName} ReadSenax(ref {Library}.SenaxReader reader)");
        if (!model.IsEnum)
        {
            EmitRead(source, model, model.Shapes[0]);
            return;
        }

        using var variants = source.Block($"switch (reader.ReadVariantId({Hex(model.Hash)}))");
        foreach (var shape in model.Shapes)
        {
            using (source.Block($"case {Hex(shape.Id)}:")) EmitRead(source, model, shape);
        }

        source.Line("default:");
        source.Line($"    reader.Fail(\"no variant has this id\", {Library}.SenaxError.UnknownVariantId);");
        source.Line("    return default;");
    }

    private static void EmitRead(SourceWriter source, SenaxModel model, SenaxShape shape)
    {
        var fields = shape.Fields.Select((field, index) => (Field: field, Local: $"field{index}")).ToList();
        var header = $"Header({Form(shape.Form)}, {Hex(model.Hash)}, {fields.Count});";
        if (shape.Form != SenaxForm.Transparent)
            source.Line($"reader.Read{(model.IsEnum ? "Variant" : "Struct")}{header}");
        foreach (var (field, local) in fields) source.Line($"{field.Code.TypeName} {local} = default;");
        using (source.Block(shape.Form == SenaxForm.Named ? "if (reader.IsPacked)" : null))
        {
            foreach (var (field, local) in fields) source.Line($"{local} = {field.Code.Read};");
        }

        if (shape.Form == SenaxForm.Named)
        {
            using (source.Block("else")) EmitReadById(source, fields);
        }

        source.Line($"return reader.Failed ? default : {shape.Construction.Fill(fields.Select(each => each.Local))};");
    }

    private static void EmitReadById(SourceWriter source, List<(SenaxField Field, string Local)> fields)
    {
        foreach (var (_, local) in fields) source.Line($"var {local}Seen = false;");
        using (source.Blocks(["while (reader.TryReadFieldId(out var fieldId))", "switch (fieldId)"]))
        {
            foreach (var (field, local) in fields.Where(each => !each.Field.SkipDecode))
            {
                var read = (field.Code.Bare ?? field.Code).Read;
                source.Line($"case {Hex(field.Id)}: {local} = {read}; {local}Seen = true; break;");
            }

            source.Line("default: reader.Skip(); break;");
        }

        foreach (var (field, local) in fields)
        {
            var missing = Symbols.Literal($"the field {field.RustName} is missing");
            source.Line($"if (!{local}Seen) " + (field.IsRequired
                ? $"reader.Fail({missing}, {Library}.SenaxError.MissingRequiredField);"
                : $"{local} = {field.Code.Default};"));
        }
    }
}
