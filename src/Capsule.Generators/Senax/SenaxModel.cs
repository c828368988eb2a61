namespace Capsule.Generators;

/// <summary>The library's <c>SenaxForm</c>, member for member.</summary>
internal enum SenaxForm
{
    Named,
    Tuple,
    Unit,
    Transparent,
}

/// <summary>A struct, which has one shape, or an enum, which has one for each variant.</summary>
/// <remarks><c>Format</c>: the payload's format, as an expression.</remarks>
internal sealed record SenaxModel(
    PartialType Type,
    bool IsEnum,
    ulong Hash,
    EquatableArray<SenaxShape> Shapes,
    byte? PacketId,
    string Format);

/// <remarks>
/// <c>Construction</c>: see <see cref="DataMember.Construction"/>. <c>IsDefault</c>: whether this shape, with
/// default fields, is the type's default value.
/// </remarks>
internal sealed record SenaxShape(
    string TypeName,
    string RustName,
    ulong Id,
    SenaxForm Form,
    bool IsDefault,
    string Construction,
    EquatableArray<SenaxField> Fields);

internal sealed record SenaxField(
    string Name,
    string RustName,
    string RustType,
    ulong Id,
    SenaxCode Code,
    bool IsRequired,
    bool SkipDefault,
    bool SkipEncode,
    bool SkipDecode);

/// <summary>
/// The code for one type. <c>$</c> stands for the value; <c>writer</c> and <c>reader</c> are in scope.
/// </summary>
/// <remarks>
/// <c>Write</c>: statements. <c>Read</c>: an expression. <c>Default</c>: an expression, or null if the type has no
/// default. <c>Bare</c>: for an option, the code without its tag, as a named field has it.
/// </remarks>
internal sealed record SenaxCode(
    string TypeName,
    string Rust,
    string Write,
    string Read,
    string IsDefault,
    string? Default,
    SenaxCode? Bare = null)
{
    public string Writer =>
        $"static (ref {PacketEmitter.Protocol}.SenaxWriter writer, {TypeName} value) => {{ {Write.Of("value")} }}";

    public string Reader => $"static (ref {PacketEmitter.Protocol}.SenaxReader reader) => {Read}";
}
