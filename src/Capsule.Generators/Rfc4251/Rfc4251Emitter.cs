namespace Capsule.Generators;

/// <summary>Writes the RFC 4251 code of one type.</summary>
internal static class Rfc4251Emitter
{
    private const string Library = PacketEmitter.Protocol;

    public static (string FileName, string Source) Emit(Rfc4251Model model)
    {
        var source = new SourceWriter();
        using (model.Type.Open(source, PacketEmitter.Interfaces(model.Type, "IRfc4251", model.PacketId)))
        {
            source.Member($"public int GetEncodedLength() => {Library}.Rfc4251Serializer.Measure(this);");
            source.Line();
            source.Member($"public void Encode(ref {Library}.Rfc4251Writer writer)");
            using (source.Block())
            {
                foreach (var (name, code) in model.Fields) source.Line($"{code.Write.Of("this." + name)};");
            }

            source.Line();
            source.Member($"public static {model.Type.FullName} Decode(ref {Library}.Rfc4251Reader reader)");
            using (source.Block())
            {
                for (var i = 0; i < model.Fields.Count; i++)
                    source.Line($"var field{i} = {model.Fields[i].Code.Read};");
                var value = model.Construction.Fill(model.Fields.Select((_, i) => $"field{i}"));
                source.Line($"return reader.Failed ? default! : {value};");
            }

            if (model.PacketId is { } id) PacketEmitter.Emit(source, model.Type, id, "Rfc4251Serializer");
        }

        return ($"{model.Type.FileName}.Rfc4251.g.cs", source.ToString());
    }
}
