using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>How a request becomes a payload: from fixed bytes, from field values, or from a whole C# packet.</summary>
internal sealed class CommandPayload
{
    private readonly IReadOnlyList<KeyValuePair<string, string>> _values = [];
    private readonly PayloadWriter? _writer;
    private readonly byte[]? _fixed;
    private readonly Type? _packetType;

    public CommandPayload(byte[] bytes) => _fixed = bytes;

    /// <exception cref="DefinitionException">A value does not suit its field.</exception>
    public CommandPayload(
        PayloadWriter? writer, IReadOnlyList<KeyValuePair<string, string>> values, Type? packetType = null)
    {
        (_writer, _values, _packetType) = (writer, values, packetType);
        Arguments = writer?.Remaining(values) ?? [];
    }

    /// <summary>The fields that a request gives.</summary>
    public IReadOnlyList<Slot> Arguments { get; } = [];

    public bool TakesPacket => _packetType is not null;

    public static CommandPayload Of<T>(Constants constants)
        where T : IPacket<T> => new(
        T.PacketLayout is { } layout ? new PayloadWriter(
            PayloadCodec.Create(PacketJson.ReadFormat(layout)), constants) : null,
        values: [],
        typeof(T));

    /// <exception cref="DefinitionException">An argument is missing, unknown or out of range.</exception>
    public byte[] For(CommandRequest request) => request switch
    {
        { Packet: var (type, payload), Values.Count: 0 } when type == _packetType => payload,
        { Packet: var (type, _) } => throw new DefinitionException($"it does not take a {type.Name}"),
        _ when _writer is not null => _writer.Write([.. _values, .. request.Values]),
        { Values.Count: 0 } when _fixed is not null => _fixed,
        _ => throw new DefinitionException(
            _packetType is null ? "it takes no values" : $"request it with a {_packetType.Name}"),
    };
}
