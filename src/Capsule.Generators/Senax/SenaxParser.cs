using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Reads a <c>[Senax]</c> type into a model.</summary>
internal static class SenaxParser
{
    public const string TypeAttribute = "Capsule.Protocol.SenaxAttribute";
    public const string FieldAttribute = "Capsule.Protocol.SenaxFieldAttribute";
    public const string VariantAttribute = "Capsule.Protocol.SenaxVariantAttribute";

    public static SenaxModel? Parse(INamedTypeSymbol type, AttributeData options)
    {
        if (type.TypeKind == TypeKind.Enum)
        {
            // An enum cannot have code, so the types that hold it have. The attribute only names it.
            if (options.Named("PacketId") is null) return null;
            throw BadOption(type, "PacketId needs a record; wrap the enum in one with Form = SenaxForm.Transparent");
        }

        if (PartialType.FirstNotPartial(type) is { } whole)
            throw new MistakeException(SenaxDiagnostics.NotPartial, whole, whole.Name);
        if (type.BaseType?.Attribute(TypeAttribute) is not null)
            throw BadOption(type, "[Senax] repeats that of the base type; a variant takes [SenaxVariant]");
        var packetId = options.Named("PacketId") as byte?;
        if (packetId is null && (options.Named("Mode") ?? options.Named("Version")) is not null)
            throw BadOption(type, "Mode and Version describe a packet; add PacketId, or give the serializer a format");

        var shapes = type.IsAbstract ? Variants(type) : [Shape(type, type, options)];
        var format = $"new(({PacketEmitter.Protocol}.SenaxMode){options.Named("Mode") ?? 0}, "
            + $"({PacketEmitter.Protocol}.SenaxVersion){options.Named("Version") ?? 0})";
        var hash = Hash(type, type.IsAbstract, shapes);
        return new(PartialType.From(type), type.IsAbstract, hash, new(shapes), packetId, format);
    }

    public static string RustName(ITypeSymbol type) =>
        type.Attribute(TypeAttribute).Named("Name") as string ?? type.Name;

    /// <summary>The members of a C# enum, as unit variants.</summary>
    public static List<SenaxShape> UnitVariants(ITypeSymbol type, ISymbol usedBy)
    {
        var members = type.EnumMembers().ToList();
        if (type.Attribute("System.FlagsAttribute") is not null
            || members.Select(member => member.ConstantValue).Distinct().Count() < members.Count)
        {
            throw BadVariants(usedBy, type, "has flags or two names for one value; send its number instead");
        }

        return Checked(type, usedBy, members.Select(member =>
        {
            var options = member.Attribute(VariantAttribute);
            var name = options.Named("Name") as string ?? member.Name;
            var value = $"{type.FullName()}.{Symbols.Identifier(member.Name)}";
            var isDefault = options.IsSet("Default");
            return new SenaxShape(value, name, Id(member, options, name), SenaxForm.Unit, isDefault, value, default);
        }));
    }

    public static ulong Hash(ITypeSymbol type, bool isEnum, IEnumerable<SenaxShape> shapes) =>
        type.Attribute(TypeAttribute).Named("Hash") as ulong? ?? Protocol.SenaxCrc.Of(
            $"type:{RustName(type)}|{(isEnum ? "enum" : "struct")}"
            + string.Concat(shapes.Select(shape => (isEnum ? "|variant:" + shape.RustName : "") + Structure(shape))));

    /// <summary>The types derived from an abstract one that are declared inside it or beside it.</summary>
    public static IEnumerable<INamedTypeSymbol> VariantTypes(INamedTypeSymbol type) =>
        type.GetTypeMembers()
            .Concat(((INamespaceOrTypeSymbol)type.ContainingSymbol).GetTypeMembers())
            .Where(each => SymbolEqualityComparer.Default.Equals(each.BaseType, type));

    private static string Structure(SenaxShape shape) => shape.Form switch
    {
        SenaxForm.Unit => "|unit",
        SenaxForm.Named =>
            "|named" + string.Concat(shape.Fields.Select(field => $"|{field.RustName}:{field.RustType}")),
        _ => "|unnamed" + string.Concat(shape.Fields.Select((field, index) => $"|{index}:{field.RustType}")),
    };

    private static List<SenaxShape> Variants(INamedTypeSymbol type) => Checked(type, type, VariantTypes(type).Select(
        variant => variant.IsAbstract || variant.Arity > 0
            ? throw BadVariants(variant, variant, "is abstract or generic, which a variant cannot be")
            : Shape(variant, type, variant.Attribute(VariantAttribute))));

    private static List<SenaxShape> Checked(ITypeSymbol type, ISymbol at, IEnumerable<SenaxShape> variants)
    {
        var all = variants.ToList();
        if (all.Count == 0) throw BadVariants(at, type, "has no variants; declare them inside it or beside it");
        if (all.Count(variant => variant.IsDefault) > 1) throw BadVariants(at, type, "has two default variants");
        RequireUnique(at, all.Select(variant => (variant.RustName, variant.Id)));
        return all;
    }

    private static SenaxShape Shape(INamedTypeSymbol type, INamedTypeSymbol root, AttributeData? options)
    {
        var members = DataMember.Of(type, root)
            ?? throw new MistakeException(SenaxDiagnostics.NoConstructor, type, type.Name);
        if (DataMember.FirstLeftOut(type, members, FieldAttribute) is { } lost)
            throw BadOption(lost, DataMember.LeftOut);
        var form = (SenaxForm?)(options.Named("Form") as int?)
            ?? (members.Count == 0 ? SenaxForm.Unit : SenaxForm.Named);
        if (form == SenaxForm.Unit && members.Count > 0) throw BadOption(type, "the unit form cannot have fields");
        if (form == SenaxForm.Transparent && (members.Count != 1 || root.IsAbstract))
            throw BadOption(type, "the transparent form needs exactly one field, and is not for variants");

        var fields = members.Select(member => Field(member, form)).ToList();
        if (form == SenaxForm.Named) RequireUnique(type, fields.Select(field => (field.Name, field.Id)));
        var name = options.Named("Name") as string ?? type.Name;
        var isDefault = !root.IsAbstract || options.IsSet("Default");
        var construction = DataMember.Construction(type, members);
        return new(type.FullName(), name, Id(type, options, name), form, isDefault, construction, new(fields));
    }

    private static SenaxField Field(DataMember member, SenaxForm form)
    {
        var options = member.Attribute(FieldAttribute);
        var (skipDefault, skipEncode, skipDecode) =
            (options.IsSet("SkipDefault"), options.IsSet("SkipEncode"), options.IsSet("SkipDecode"));
        var mayBeAbsent = options.IsSet("Default") || skipDefault || skipDecode;
        if (form != SenaxForm.Named
            && (mayBeAbsent || skipEncode || (options.Named("Id") ?? options.Named("Rename")) is not null))
            throw BadOption(member.Symbol, "ids, defaults and skipping need named fields");

        var rustType = options.Named("RustType") as string;
        var outline = RustSpelling.Outline(rustType ?? "");
        var code = new SenaxTypes(member.Symbol, options.Named("Length") as int?).Code(member.Type, outline);
        if (mayBeAbsent && code.Default is null)
            throw new MistakeException(
                SenaxDiagnostics.NoDefault, member.Symbol, member.Name, member.Type.ToDisplayString());
        var isRequired = !mayBeAbsent && code.Bare is null;
        if (skipEncode && isRequired)
            throw BadOption(member.Symbol, "SkipEncode writes what cannot be read; add Default, or make it nullable");

        var name = options.Named("Name") as string ?? RustSpelling.FieldName(member.Symbol.Name);
        var spelling = RustSpelling.Respace(rustType ?? code.Rust);
        var id = Id(member.Symbol, options, name);
        return new(member.Name, name, spelling, id, code, isRequired, skipDefault, skipEncode, skipDecode);
    }

    private static ulong Id(ISymbol symbol, AttributeData? options, string name) => options.Named("Id") switch
    {
        0UL => throw new MistakeException(SenaxDiagnostics.BadId, symbol, symbol.Name, "the id 0, which ends a struct"),
        ulong id => id,
        _ => Protocol.SenaxCrc.IdOf(options.Named("Rename") as string ?? name),
    };

    private static void RequireUnique(ISymbol at, IEnumerable<(string Name, ulong Id)> items)
    {
        if (items.GroupBy(item => item.Id).FirstOrDefault(group => group.Count() > 1) is { } same)
            throw new MistakeException(
                SenaxDiagnostics.BadId, at, same.Last().Name, $"the id of '{same.First().Name}'");
    }

    private static MistakeException BadVariants(ISymbol at, ITypeSymbol type, string problem) =>
        new(SenaxDiagnostics.BadVariants, at, type.Name, problem);

    public static MistakeException BadOption(ISymbol at, string problem) =>
        new(SenaxDiagnostics.BadOption, at, at.Name, problem);
}
