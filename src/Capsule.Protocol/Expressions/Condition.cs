using System.Buffers;

namespace Capsule.Protocol;

/// <summary>Where a condition finds the latest payload of each packet.</summary>
internal interface ILatestPayloads
{
    /// <summary>False when there is none that may be used, which makes the packet's fields unknown.</summary>
    bool TryGet(PacketDefinition packet, out ReadOnlySpan<byte> payload);
}

/// <summary>A <c>packet.field</c> that an expression names.</summary>
internal sealed record FieldReference(PacketDefinition Packet, Field Field)
{
    public string Name => $"{Packet.Name}.{Field.Path}";
}

/// <summary>
/// An expression over constants, the converted fields of the latest packets, and those of a command's own payload.
/// </summary>
internal sealed class Condition
{
    private readonly Formula _formula;

    // An input without a packet is an argument.
    private readonly (string Name, PacketDefinition? Packet, Field Field)[] _inputs;

    /// <param name="text">The expression.</param>
    /// <param name="constants">These keep their meaning over an argument of the same name.</param>
    /// <param name="packets">Their fields are named as <c>packet.field</c>.</param>
    /// <param name="arguments">A command's fields, which are named bare.</param>
    /// <exception cref="DefinitionException">The text is not an expression, or names something unknown.</exception>
    public Condition(
        string text, Constants constants, IEnumerable<PacketDefinition> packets, FieldModel? arguments = null)
    {
        _formula = new Formula(text, constants, name => name.Contains('.') || IsArgument(name));
        _inputs = [.. _formula.Inputs.Select(InputOf)];
        _formula.Check(_inputs.Select(input => input.Field.NumberKind));
        References = [.. _inputs.Where(input => input.Packet is not null)
            .Select(input => new FieldReference(input.Packet!, input.Field))];
        Packets = [.. References.Select(reference => reference.Packet).Distinct()];

        bool IsArgument(string name) => arguments?.Find(name) is not null && !constants.Declares(name)
            && !packets.Any(packet => name.StartsWith($"{packet.Name}.", StringComparison.Ordinal));

        (string, PacketDefinition?, Field) InputOf(string name)
        {
            var reference = IsArgument(name) ? null : Resolve(name, packets);
            return (name, reference?.Packet, reference?.Field ?? arguments!.GetNumeric(name));
        }
    }

    public string Text => _formula.Text;

    /// <summary>The packets' fields that it reads.</summary>
    public IReadOnlyList<FieldReference> References { get; }

    public IReadOnlyList<PacketDefinition> Packets { get; }

    /// <summary>The constants that it uses.</summary>
    public IReadOnlyDictionary<string, Number> Constants => _formula.Constants;

    public bool ReadsArguments => References.Count < _inputs.Length;

    /// <summary>Whether the condition is known to hold.</summary>
    public bool IsTrue(ILatestPayloads latest, byte[]? arguments = null) => Evaluate(latest, arguments).IsTrue;

    /// <summary>The value, which is unknown if it depends on a missing payload or a failed formula.</summary>
    public Number Evaluate(ILatestPayloads latest, byte[]? arguments = null)
    {
        var inputs = ArrayPool<Number>.Shared.Rent(_inputs.Length);
        for (var i = 0; i < _inputs.Length; i++)
        {
            var (_, packet, field) = _inputs[i];
            inputs[i] = TryGet(packet, latest, arguments, out var payload)
                ? field.ReadNumber(payload)
                : Number.Unknown(field.NumberKind);
        }

        var result = _formula.Evaluate(inputs);
        ArrayPool<Number>.Shared.Return(inputs);
        return result;
    }

    /// <summary>The values that it depends on: "flight.state = IDLE, pad.clear = unknown".</summary>
    public string Describe(ILatestPayloads latest, byte[]? arguments = null) => string.Join(", ", _inputs.Select(
        input => $"{input.Name} = {(TryGet(input.Packet, latest, arguments, out var payload)
            ? input.Field.ReadText(payload) ?? "unknown"
            : "unknown")}"));

    public override string ToString() => Text;

    private static bool TryGet(
        PacketDefinition? packet, ILatestPayloads latest, byte[]? arguments, out ReadOnlySpan<byte> payload)
    {
        payload = arguments;
        return packet is null ? arguments is not null : latest.TryGet(packet, out payload);
    }

    private static FieldReference Resolve(string name, IEnumerable<PacketDefinition> packets)
    {
        var dot = name.IndexOf('.');
        var packet = packets.FirstOrDefault(packet => packet.Name == name[..dot]) ?? throw new DefinitionException(
            $"no packet is named '{name[..dot]}'{NearestName.Hint(name[..dot], packets.Select(p => p.Name))}");
        var fields = packet.Fields ?? throw new DefinitionException($"packet '{packet.Name}' describes no fields");
        return new FieldReference(packet, fields.GetNumeric(name[(dot + 1)..]));
    }
}
