using static System.FormattableString;

namespace Capsule.Generators.Layouts;

/// <summary>
/// Writes a packet's public members, then a private reader and writer for each struct and array in it.
/// </summary>
internal sealed class LayoutEmitter(PacketModel packet)
{
    private const string Protocol = PacketEmitter.Protocol;
    private const string Bytes = "global::System.ReadOnlySpan<byte>";
    private const string Room = "global::System.Span<byte>";
    private const string Spans = "global::System.MemoryExtensions";
    private const string Converter = "global::System.BitConverter";
    private const string Inline = "[global::System.Runtime.CompilerServices.MethodImpl("
        + "global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]";

    private readonly SourceWriter _source = new();
    private readonly List<Shape> _composites = [packet.Shape];

    public string Emit()
    {
        using (packet.Type.Open(_source, packet.Id is null ? [] : [$"{Protocol}.IPacket<{packet.Type.FullName}>"]))
        {
            PublicMembers();
            for (var i = 0; i < _composites.Count; i++)
            {
                Reader(_composites[i]);
                Writer(_composites[i]);
            }
        }

        return _source.ToString();
    }

    private void PublicMembers()
    {
        var (type, size) = (packet.Type.FullName, packet.Shape.Size);
        if (packet.Id is { } id)
        {
            Line($"/// <inheritdoc />");
            Line($"public static byte PacketId => {id};");
            _source.Line();
            var layout = Symbols.Literal(LayoutJson.Of(packet));
            Line($"static string? {Protocol}.IPacket<{type}>.PacketLayout => {layout};");
            _source.Line();
        }

        Line($"/// <summary>The payload is always {size} bytes long.</summary>");
        Line($"public static {Protocol}.PayloadLength PacketLength => {Protocol}.PayloadLength.Exactly({size});");
        _source.Line();
        Line($"/// <summary>Reads a payload, or returns false if it is not {size} bytes long.</summary>");
        _source.Line(Inline);
        using (_source.Block($"public static bool TryRead({Bytes} payload, "
            + $"[global::System.Diagnostics.CodeAnalysis.MaybeNullWhen(false)] out {type} packet)"))
        {
            Line($"if (payload.Length != {size}) {{ packet = default; return false; }}");
            Line($"packet = ReadLayout0(payload.Slice(0, {size}));");
            Line($"return true;");
        }

        _source.Line();
        Line($"/// <summary>Writes the {size} bytes of the payload. A value that does not fit throws.</summary>");
        using (_source.Block($"public {(packet.Shape.IsClass ? "" : "readonly ")}int Write({Room} destination)"))
        {
            Line($"destination = destination.Slice(0, {size});");
            Line($"destination.Clear();");
            Line($"WriteLayout0(destination, this, {Symbols.Literal(packet.Shape.Name)});");
            Line($"return {size};");
        }
    }

    private void Reader(Shape shape)
    {
        _source.Line();
        _source.Line(Inline);
        using var body = _source.Block(
            Invariant($"private static {shape.TypeName} ReadLayout{Index(shape)}({Bytes} bytes)"));
        if (shape is ArrayShape array)
        {
            Line($"{array.TypeName} items = {(array.IsInline ? "default" : NewArray(array))};");
            using (Elements(array, "element")) Line($"items[i] = {Read(array.Element, 0, array.Element, "element")};");
            Line($"return items;");
            return;
        }

        var parts = ((StructShape)shape).Parts;
        var arguments = parts.Where(part => part.Parameter is not null)
            .Select(part => $"\n{Symbols.Identifier(part.Parameter!)}: {Read(part.Shape, part.BitOffset, shape)}");
        foreach (var line in $"return new {shape.TypeName}({string.Join(",", arguments)})".Split('\n'))
            _source.Line(line);
        using (_source.Block())
        {
            foreach (var part in parts.Where(part => part.Parameter is null))
                Line($"{Symbols.Identifier(part.Name)} = {Read(part.Shape, part.BitOffset, shape)},");
        }

        _source.Line(";");
    }

    private string Read(Shape shape, int offset, Shape parent, string span = "bytes")
    {
        var slice = Invariant($"{span}.Slice({offset / 8}, {shape.Bits / 8})");
        if (shape is TextShape) return $"{Protocol}.PayloadText.Read({slice})";
        if (shape is not ScalarShape scalar) return Invariant($"ReadLayout{Index(shape)}({slice})");

        var code = new BitCode(span, offset, scalar.Bits, parent.Bits / 8, packet.BigEndian);
        var spare = 64 - scalar.Bits;
        return "unchecked(" + scalar.Kind switch
        {
            ScalarKind.Bool => $"({code.Load()} & {code.Mask}) != 0",
            ScalarKind.Float when scalar.Bits == 32 => $"{Converter}.UInt32BitsToSingle((uint){code.Load()})",
            ScalarKind.Float => $"{Converter}.UInt64BitsToDouble({code.Load()})",
            _ when scalar.Bits == scalar.TypeBits => $"({scalar.TypeName}){code.Load()}",
            ScalarKind.Signed => Invariant($"({scalar.TypeName})((long){code.Load()} << {spare} >> {spare})"),
            _ => $"({scalar.TypeName})({code.Load()} & {code.Mask})",
        } + ")";
    }

    private void Writer(Shape shape)
    {
        _source.Line();
        using var body = _source.Block(
            Invariant(
                $"private static void WriteLayout{Index(shape)}({Room} bytes, {shape.TypeName} value, string name)"));
        if (shape is StructShape { IsClass: true } or ArrayShape { IsInline: false })
            Line($"global::System.ArgumentNullException.ThrowIfNull(value, name);");
        if (shape is ArrayShape array)
        {
            if (!array.IsInline)
                Refuse(Invariant($"value.Length != {array.Count}"), "name", $"have {array.Count} items");
            using (Elements(array, "element")) Write(array.Element, 0, "value[i]", "name", "element");
            return;
        }

        foreach (var part in ((StructShape)shape).Parts) Write(part, ValueOf(part), "bytes");
        CheckUnion((StructShape)shape);
    }

    // Members that share bits are merged, so each that is not zero must read back as it was given.
    private void CheckUnion(StructShape shape)
    {
        var shared =
            shape.Parts.Where(part => shape.Parts.Any(other => other != part && other.Overlaps(part))).ToList();
        if (shared.Count == 0) return;

        Line($"{Room} given = stackalloc byte[{shape.Size}], kept = stackalloc byte[{shape.Size}];");
        foreach (var part in shared)
        {
            Line($"given.Clear();");
            Line($"kept.Clear();");
            Write(part, ValueOf(part), "given");
            using var isGiven = _source.Block($"if ({Spans}.ContainsAnyExcept<byte>(({Bytes})given, (byte)0))");
            Write(part, Read(part.Shape, part.BitOffset, shape), "kept");
            Refuse(
                $"!{Spans}.SequenceEqual<byte>(({Bytes})given, ({Bytes})kept)",
                Symbols.Literal(part.Name),
                $"agree with the members that share its bytes; set only one of them");
        }
    }

    private static string ValueOf(Part part) => $"value.{Symbols.Identifier(part.Name)}";

    private void Write(Part part, string value, string span) =>
        Write(part.Shape, part.BitOffset, value, Symbols.Literal(part.Name), span);

    private void Write(Shape shape, int offset, string value, string name, string span)
    {
        var slice = Invariant($"{span}.Slice({offset / 8}, {shape.Bits / 8})");
        if (shape is not ScalarShape scalar)
        {
            if (shape is TextShape) Line($"{Protocol}.PayloadText.Write({value}, {slice}, {name});");
            else Line($"WriteLayout{Index(shape)}({slice}, {value}, {name});");
            return;
        }

        using var block = _source.Block("unchecked");
        var code = new BitCode(span, offset, scalar.Bits, 0, packet.BigEndian);
        var spare = 64 - scalar.Bits;
        _source.Line("ulong bits = " + scalar.Kind switch
        {
            ScalarKind.Bool => $"{value} ? 1UL : 0UL;",
            ScalarKind.Float when scalar.Bits == 32 => $"{Converter}.SingleToUInt32Bits({value});",
            ScalarKind.Float => $"{Converter}.DoubleToUInt64Bits({value});",
            _ => $"(ulong){value};",
        });
        if (scalar.Bits < scalar.TypeBits && scalar.Kind != ScalarKind.Bool)
        {
            var test = scalar.Kind == ScalarKind.Signed
                ? Invariant($"(long)bits << {spare} >> {spare} != (long)bits")
                : $"bits > {code.Mask}";
            Refuse(test, name, $"fit in {scalar.Bits} bits");
        }

        if (scalar.Kind == ScalarKind.Signed) Line($"bits &= {code.Mask};");
        foreach (var statement in code.Store("bits")) _source.Line(statement);
    }

    private void Refuse(string test, string name, FormattableString must) =>
        Line($"if ({test}) throw new global::System.ArgumentOutOfRangeException({name}, \"It must {must}.\");");

    private SourceWriter.Scope Elements(ArrayShape array, string span)
    {
        var loop = _source.Block(Invariant($"for (var i = 0; i < {array.Count}; i++)"));
        Line($"var {span} = bytes.Slice(i * {array.Element.Bits / 8}, {array.Element.Bits / 8});");
        return loop;
    }

    // The length goes in the first brackets: new short[3][].
    private static string NewArray(ArrayShape array)
    {
        var (ranks, inner) = ("", array.Element);
        for (; inner is ArrayShape { IsInline: false } nested; inner = nested.Element) ranks += "[]";
        return Invariant($"new {inner.TypeName}[{array.Count}]{ranks}");
    }

    private int Index(Shape shape)
    {
        if (!_composites.Contains(shape)) _composites.Add(shape);
        return _composites.IndexOf(shape);
    }

    private void Line(FormattableString line) => _source.Line(Invariant(line));
}
