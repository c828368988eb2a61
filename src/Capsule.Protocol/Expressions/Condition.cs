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

/// <summary>An expression over constants and the converted fields of the latest packets.</summary>
internal sealed class Condition
{
    private readonly Formula _formula;
    private readonly FieldReference[] _references;

    /// <exception cref="DefinitionException">The text is not an expression, or names something unknown.</exception>
    public Condition(string text, Constants constants, IEnumerable<PacketDefinition> packets)
    {
        _formula = new Formula(text, constants, name => name.Contains('.'));
        _references = [.. _formula.Inputs.Select(name => Resolve(name, packets))];
        _formula.Check(_references.Select(reference => reference.Field.NumberKind));
        Packets = [.. _references.Select(reference => reference.Packet).Distinct()];
    }

    public string Text => _formula.Text;

    public IReadOnlyList<FieldReference> References => _references;

    public IReadOnlyList<PacketDefinition> Packets { get; }

    /// <summary>Whether the condition is known to hold.</summary>
    public bool IsTrue(ILatestPayloads latest) => Evaluate(latest).IsTrue;

    /// <summary>The value, which is unknown if it depends on a missing packet or a failed formula.</summary>
    public Number Evaluate(ILatestPayloads latest)
    {
        var inputs = ArrayPool<Number>.Shared.Rent(_references.Length);
        for (var i = 0; i < _references.Length; i++)
        {
            var (packet, field) = _references[i];
            inputs[i] = latest.TryGet(packet, out var payload)
                ? field.ReadNumber(payload)
                : Number.Unknown(field.NumberKind);
        }

        var result = _formula.Evaluate(inputs);
        ArrayPool<Number>.Shared.Return(inputs);
        return result;
    }

    /// <summary>The values that it depends on: "flight.state = IDLE, pad.clear = unknown".</summary>
    public string Describe(ILatestPayloads latest) => string.Join(", ", _references.Select(reference =>
        $"{reference.Name} = {(latest.TryGet(reference.Packet, out var payload)
            ? reference.Field.ReadText(payload) ?? "unknown"
            : "unknown")}"));

    public override string ToString() => Text;

    private static FieldReference Resolve(string name, IEnumerable<PacketDefinition> packets)
    {
        var dot = name.IndexOf('.');
        var packet = packets.FirstOrDefault(packet => packet.Name == name[..dot]) ?? throw new DefinitionException(
            $"no packet is named '{name[..dot]}'{NearestName.Hint(name[..dot], packets.Select(p => p.Name))}");
        var fields = packet.Fields ?? throw new DefinitionException($"packet '{packet.Name}' describes no fields");
        return new FieldReference(packet, fields.GetNumeric(name[(dot + 1)..]));
    }
}
