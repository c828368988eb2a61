namespace Capsule.Generators;

/// <summary>Implements <c>IPacket</c> for a type whose payloads a serializer class reads and writes.</summary>
internal static class PacketEmitter
{
    public const string Protocol = "global::Capsule.Protocol";

    public static string[] Interfaces(PartialType type, string format, byte? packetId) => packetId is null
        ? [$"{Protocol}.{format}<{type.FullName}>"]
        : [$"{Protocol}.{format}<{type.FullName}>", $"{Protocol}.IPacket<{type.FullName}>"];

    /// <remarks><c>options</c>: arguments that the serializer takes after the usual ones, each after a comma.</remarks>
    public static void Emit(SourceWriter source, PartialType type, byte id, string serializer, string options = "")
    {
        source.Line();
        source.Member($"public static byte PacketId => {id};");
        source.Member($"public static {Protocol}.PayloadLength PacketLength => {Protocol}.PayloadLength.Any;");
        source.Member("public static bool TryRead(global::System.ReadOnlySpan<byte> payload, "
            + $"[global::System.Diagnostics.CodeAnalysis.MaybeNullWhen(false)] out {type.FullName} packet) =>");
        source.Line($"    {Protocol}.{serializer}.TryReadPayload(payload, out packet{options});");
        source.Member("public int Write(global::System.Span<byte> destination) =>");
        source.Line($"    {Protocol}.{serializer}.WritePayload(this, destination{options});");
    }

    public static void Member(this SourceWriter source, string declaration)
    {
        source.Line("/// <inheritdoc/>");
        source.Line(declaration);
    }
}
