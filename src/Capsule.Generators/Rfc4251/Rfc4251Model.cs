namespace Capsule.Generators;

/// <remarks><c>Construction</c>: see <see cref="DataMember.Construction"/>.</remarks>
internal sealed record Rfc4251Model(
    PartialType Type,
    string Construction,
    EquatableArray<(string Name, Rfc4251Code Code)> Fields,
    byte? PacketId);

/// <summary>
/// The code for one type. <c>$</c> stands for the value; <c>writer</c> and <c>reader</c> are in scope.
/// </summary>
/// <remarks><c>Write</c>: an expression that writes. <c>Read</c>: an expression that reads.</remarks>
internal sealed record Rfc4251Code(string TypeName, string Write, string Read)
{
    public string Writer =>
        $"static (ref {PacketEmitter.Protocol}.Rfc4251Writer writer, {TypeName} value) => {Write.Of("value")}";

    public string Reader => $"static (ref {PacketEmitter.Protocol}.Rfc4251Reader reader) => {Read}";
}
