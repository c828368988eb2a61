using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Builds the code for one field's type, from the outside in.</summary>
/// <remarks>
/// <c>length</c>: the field's <c>Length</c> option, which its outermost list takes. <c>open</c>: the types whose
/// defaults are being worked out, which a type that holds itself meets again.
/// </remarks>
internal sealed class SenaxTypes(ISymbol field, int? length, HashSet<ISymbol>? open = null)
{
    private const string Serializer = PacketEmitter.Protocol + ".SenaxSerializer";
    private const string Linq = "global::System.Linq.Enumerable";
    private const int MaxTupleLength = 12;

    private readonly HashSet<ISymbol> _open = open ?? new(SymbolEqualityComparer.Default);
    private int? _length = length;

    public SenaxCode Code(ITypeSymbol type, RustOutline outline)
    {
        var code = Any(type, outline);
        return _length is null
            ? code
            : throw SenaxParser.BadOption(field, "Length needs an array or a list, and cannot be negative");
    }

    private SenaxCode Any(ITypeSymbol type, RustOutline outline)
    {
        if (type.NullableAnnotation == NullableAnnotation.Annotated && !type.IsValueType)
        {
            var inner = Any(type.WithNullableAnnotation(NullableAnnotation.NotAnnotated), outline[0]);
            return Option(type, inner, "$ is null", "$", $"({type.FullName()}){inner.Read}");
        }

        if (SenaxScalars.Code(type) is { } scalar) return scalar;
        if (type.ListItem() is { } item) return List(type, item, outline);
        if (type.TypeKind == TypeKind.Enum) return Enum(type);
        if (type.Has("Capsule.Protocol.ISenax", SenaxParser.TypeAttribute)) return Nested(type);

        var arguments = (type as INamedTypeSymbol)?.TypeArguments ?? [];
        return type.PlainName() switch
        {
            "System.Nullable" or "Capsule.Protocol.SenaxOption" when Any(arguments[0], outline[0]) is var inner =>
                Option(type, inner, "!$.HasValue", "$.Value", $"new {type.FullName()}({inner.Read})"),
            "System.ValueTuple" => Tuple((INamedTypeSymbol)type, outline),
            "System.Collections.Generic.HashSet" or "System.Collections.Generic.IReadOnlySet" =>
                Set(type, Any(arguments[0], outline[0]), isSorted: false),
            "System.Collections.Generic.SortedSet" => Set(type, Any(Ordered(arguments[0]), outline[0]), isSorted: true),
            "System.Collections.Generic.Dictionary" or "System.Collections.Generic.IReadOnlyDictionary" =>
                Map(type, Any(arguments[0], outline[0]), Any(arguments[1], outline[1]), isSorted: false),
            "System.Collections.Generic.SortedDictionary" =>
                Map(type, Any(Ordered(arguments[0]), outline[0]), Any(arguments[1], outline[1]), isSorted: true),
            _ => throw new MistakeException(
                SenaxDiagnostics.UnsupportedType, field, field.Name, type.ToDisplayString()),
        };
    }

    private static SenaxCode Option(ITypeSymbol type, SenaxCode inner, string isNone, string value, string readSome)
    {
        var name = type.FullName();
        var bare = new SenaxCode(name, inner.Rust, inner.Write.Of(value), readSome, isNone, $"default({name})");
        return bare with
        {
            Rust = $"Option<{inner.Rust}>",
            Write = $"if ({isNone}) writer.WriteNone(); else writer.WriteSome({value}, {inner.Writer});",
            Read = $"reader.ReadOption<{name}>({bare.Reader})",
            Bare = bare,
        };
    }

    private SenaxCode List(ITypeSymbol type, ITypeSymbol itemType, RustOutline outline)
    {
        var fixedLength = _length ?? outline.Length;
        if (_length >= 0) _length = null;
        var item = Any(itemType, outline[0]);
        var isImmutable = type.Name == "ImmutableArray";
        var isList = type.Name is "List" or "IList";
        var items = isImmutable || type is IArrayTypeSymbol ? "global::System.MemoryExtensions.AsSpan($)" : "$";
        if (isImmutable) items = "$.AsSpan()";
        var read = $"reader.Read{(isList ? "List" : "Array")}<{item.TypeName}>({item.Reader}";

        if (fixedLength is { } count)
        {
            var defaults = $"{Linq}.Select({Linq}.Range(0, {count}), static _ => {item.Default})";
            return new(
                type.FullName(),
                $"[{item.Rust}; {count}]",
                $"writer.WriteArray<{item.TypeName}>({items}, {count}, {item.Writer});",
                Wrap($"{read}, {count})"),
                $"{Linq}.All($, static value => {item.IsDefault.Of("value")})",
                item.Default is null ? null : $"({type.FullName()})[.. {defaults}]");
        }

        var isBytes = itemType.SpecialType == SpecialType.System_Byte;
        return new(
            type.FullName(),
            $"Vec<{item.Rust}>",
            isBytes
                ? $"writer.WriteByteSequence({items});"
                : $"writer.WriteSequence<{item.TypeName}>({items}, {item.Writer});",
            !isBytes ? Wrap(read + ")")
                : isList ? $"{Linq}.ToList(reader.ReadByteSequence())"
                : Wrap("reader.ReadByteSequence()"),
            isImmutable ? "$.IsDefaultOrEmpty" : type is IArrayTypeSymbol ? "$.Length == 0" : "$.Count == 0",
            $"({type.FullName()})[]");

        string Wrap(string array) => isImmutable
            ? $"global::System.Runtime.InteropServices.ImmutableCollectionsMarshal.AsImmutableArray({array})"
            : array;
    }

    private static SenaxCode Set(ITypeSymbol type, SenaxCode item, bool isSorted) => new(
        type.FullName(),
        $"{(isSorted ? "BTreeSet" : "HashSet")}<{item.Rust}>",
        $"writer.Write{(isSorted ? "SortedSet" : "Sequence")}<{item.TypeName}>($, {item.Writer});",
        $"reader.Read{(isSorted ? "SortedSet" : "Set")}<{item.TypeName}>({item.Reader})",
        "$.Count == 0",
        $"new global::System.Collections.Generic.{(isSorted ? "Sorted" : "Hash")}Set<{item.TypeName}>()");

    private SenaxCode Map(ITypeSymbol type, SenaxCode key, SenaxCode value, bool isSorted)
    {
        if (key.TypeName.EndsWith("?", StringComparison.Ordinal))
            throw SenaxParser.BadOption(field, "a dictionary cannot hold a null key; use SenaxOption<T> for its keys");
        var (sorted, types) = (isSorted ? "Sorted" : "", $"<{key.TypeName}, {value.TypeName}>");
        return new(
            type.FullName(),
            $"{(isSorted ? "BTreeMap" : "HashMap")}<{key.Rust}, {value.Rust}>",
            $"writer.Write{sorted}Map{types}($, {key.Writer}, {value.Writer});",
            $"reader.Read{sorted}Map{types}({key.Reader}, {value.Reader})",
            "$.Count == 0",
            $"new global::System.Collections.Generic.{sorted}Dictionary{types}()");
    }

    /// <summary>A sorted collection of anything else would throw on reading its second item.</summary>
    private ITypeSymbol Ordered(ITypeSymbol type) => IsOrdered(type)
        ? type
        : throw SenaxParser.BadOption(field, $"a sorted collection needs '{type.ToDisplayString()}' to be IComparable");

    private static bool IsOrdered(ITypeSymbol type) => type is INamedTypeSymbol { IsTupleType: true } tuple
        ? tuple.TupleElements.All(item => IsOrdered(item.Type))
        : type.AllInterfaces.Any(each => each.PlainName() == "System.IComparable");

    private SenaxCode Tuple(INamedTypeSymbol type, RustOutline outline)
    {
        var types = type.IsTupleType ? type.TupleElements.Select(item => item.Type) : type.TypeArguments;
        var items = types.Select((item, index) => Any(item, outline[index])).ToList();
        if (items.Count > MaxTupleLength) throw SenaxParser.BadOption(field, "a tuple has over 12 items; use a record");

        var name = type.FullName();
        var body = new SenaxCode(
            name,
            $"({string.Join(", ", items.Select(item => item.Rust))}{(items.Count == 1 ? "," : "")})",
            string.Join(" ", items.Select((item, index) => item.Write.Of($"$.Item{index + 1}"))),
            Build(items.Select(item => item.Read)),
            $"({string.Join(
                " && ", items.Select((item, i) => item.IsDefault.Of($"$.Item{i + 1}")).DefaultIfEmpty("true"))})",
            items.Any(item => item.Default is null) ? null : Build(items.Select(item => item.Default!)));
        return body with
        {
            Write = $"writer.WriteTuple($, {items.Count}, {body.Writer});",
            Read = $"reader.ReadTuple<{name}>({items.Count}, {body.Reader})",
        };

        string Build(IEnumerable<string> values) =>
            $"{(items.Count < 2 ? "new " + name : "")}({string.Join(", ", values)})";
    }

    private SenaxCode Enum(ITypeSymbol type)
    {
        var name = type.FullName();
        var variants = SenaxParser.UnitVariants(type, field);
        var hash = SenaxEmitter.Hex(SenaxParser.Hash(type, isEnum: true, variants));
        var ids = string.Concat(variants.Select(variant => $"{variant.TypeName} => {SenaxEmitter.Hex(variant.Id)}, "));
        var values = string.Concat(
            variants.Select(variant => $"{SenaxEmitter.Hex(variant.Id)} => {variant.TypeName}, "));
        var @default = variants.FirstOrDefault(variant => variant.IsDefault)?.TypeName;
        var stray = $"throw new global::System.ArgumentException(\"A {type.Name} has a value with no name.\")";
        return new(
            name,
            SenaxParser.RustName(type),
            $"writer.WriteVariantHeader({SenaxEmitter.Form(SenaxForm.Unit)}, "
            + $"$ switch {{ {ids}_ => {stray} }}, {hash});",
            $"reader.ReadUnitVariant<{name}>({hash}, static id => id switch {{ {values}_ => null }})",
            @default is null ? "false" : $"$ == {@default}",
            @default);
    }

    private SenaxCode Nested(ITypeSymbol type)
    {
        var name = type.FullName();
        var arguments = (type as INamedTypeSymbol)?.TypeArguments ?? [];
        var rustArguments = arguments.Select(each => SenaxScalars.Code(each)?.Rust ?? SenaxParser.RustName(each));
        return new(
            name,
            SenaxParser.RustName(type) + (arguments.IsEmpty ? "" : $"<{string.Join(", ", rustArguments)}>"),
            $"writer.Write<{name}>($);",
            $"reader.Read<{name}>()",
            $"{Serializer}.IsDefault<{name}>($)",
            HasDefault(type) ? $"{Serializer}.DefaultOf<{name}>()" : null);
    }

    private bool HasDefault(ITypeSymbol type)
    {
        if (type is not INamedTypeSymbol named) return true;
        if (type.Attribute(SenaxParser.TypeAttribute) is null)
            return type.IsValueType || type.GetMembers()
                .Any(each => each.Name.EndsWith("SenaxDefault", StringComparison.Ordinal) && each is IPropertySymbol);

        var shape = !type.IsAbstract ? named : SenaxParser.VariantTypes(named)
            .FirstOrDefault(variant => variant.Attribute(SenaxParser.VariantAttribute).IsSet("Default"));
        if (shape is null || !_open.Add(type.OriginalDefinition)) return false;
        try
        {
            return DataMember.Of(shape, named)?.All(member =>
                new SenaxTypes(field, null, _open).Any(member.Type, RustOutline.Unknown).Default is not null) ?? true;
        }
        catch (MistakeException)
        {
            // The other type reports its own mistakes.
            return true;
        }
        finally
        {
            _open.Remove(type.OriginalDefinition);
        }
    }
}
