using System.Text;
using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Reads an <c>[Rfc4251]</c> type into a model.</summary>
internal static class Rfc4251Parser
{
    public const string TypeAttribute = "Capsule.Protocol.Rfc4251Attribute";
    private const string FieldAttribute = "Capsule.Protocol.Rfc4251FieldAttribute";
    private const string LabelAttribute = "Capsule.Protocol.Rfc4251LabelAttribute";
    private const int MaxLabelLength = 48;

    public static Rfc4251Model Parse(INamedTypeSymbol type, AttributeData options)
    {
        if (PartialType.FirstNotPartial(type) is { } whole)
            throw new MistakeException(Rfc4251Diagnostics.NotPartial, whole, whole.Name);
        if (type.IsAbstract || DataMember.Of(type, type) is not { } members)
            throw new MistakeException(Rfc4251Diagnostics.NoConstructor, type, type.Name);
        if (DataMember.FirstLeftOut(type, members, FieldAttribute) is { } lost)
            throw BadOption(lost, DataMember.LeftOut);
        return new(
            PartialType.From(type),
            DataMember.Construction(type, members),
            new(members.Select(member => (member.Name, Field(member)))),
            options.Named("PacketId") as byte?);
    }

    private static Rfc4251Code Field(DataMember member)
    {
        var (type, at, options) = (member.Type, member.Symbol, member.Attribute(FieldAttribute));
        var code = Code(type, at);
        if (options.Named("Length") is int length)
        {
            if (length < 0 || !IsBytes(type)) throw BadOption(at, "Length needs bytes, and cannot be negative");
            code = Bytes(type, "FixedBytes", Templates.Number(length));
        }

        if (options.IsSet("NameList"))
        {
            if (type.ListItem()?.SpecialType != SpecialType.System_String)
                throw BadOption(at, "NameList needs a list of strings");
            code = new(code.TypeName, "writer.WriteNameList($)", Collect(type, "reader.ReadNameList()"));
        }

        return options.IsSet("Prefixed")
            ? code with
            {
                Write = $"writer.WritePrefixed($, {code.Writer})",
                Read = $"reader.ReadPrefixed<{code.TypeName}>({code.Reader})",
            }
            : code;
    }

    private static Rfc4251Code Code(ITypeSymbol type, ISymbol at)
    {
        var name = type.FullName();
        if (type.NullableAnnotation == NullableAnnotation.Annotated) throw Unsupported();
        if (IsBytes(type)) return Bytes(type, "Bytes", "");
        if (type.TypeKind == TypeKind.Enum) return Label(type, at);
        if (type.SpecialType == SpecialType.System_UIntPtr)
            return new(name, "writer.WriteLength(long.CreateSaturating($))", $"({name})reader.ReadLength()");
        if (type.ListItem() is { } itemType)
        {
            var item = Code(itemType, at);
            var read = Collect(type, $"reader.ReadList<{item.TypeName}>({item.Reader})");
            return new(name, $"writer.WriteList<{item.TypeName}>($, {item.Writer})", read);
        }

        var method = type.PlainName() switch
        {
            "System.Byte" or "System.UInt16" or "System.UInt32" or "System.UInt64" or "System.SByte" or "System.Int16"
                or "System.Int32" or "System.Int64" => $"Integer<{name}>",
            "System.Boolean" or "System.String" or "System.Single" or "System.Double" => type.Name,
            "System.Numerics.BigInteger" => "Mpint",
            _ when type.Has("Capsule.Protocol.IRfc4251", TypeAttribute) => $"<{name}>",
            _ => throw Unsupported(),
        };
        return new(name, $"writer.Write{method}($)", $"reader.Read{method}()");

        MistakeException Unsupported() => new(Rfc4251Diagnostics.UnsupportedType, at, at.Name, type.ToDisplayString());
    }

    private static bool IsBytes(ITypeSymbol type) =>
        type.IsByteMemory() || type.ListItem()?.SpecialType == SpecialType.System_Byte;

    private static Rfc4251Code Bytes(ITypeSymbol type, string method, string length)
    {
        var span = type.IsByteMemory() ? "$.Span"
            : type is IArrayTypeSymbol ? "$"
            : type.Name == "ImmutableArray" ? "$.AsSpan()"
            : "[.. $]";
        var read = $"reader.Read{method}({length})";
        return new(
            type.FullName(),
            $"writer.Write{method}({span}{(length == "" ? "" : ", " + length)})",
            type.IsByteMemory() ? $"{read}.ToArray()" : $"({type.FullName()})[.. {read}]");
    }

    private static string Collect(ITypeSymbol type, string list) =>
        type is IArrayTypeSymbol || type.Name == "ImmutableArray" ? $"({type.FullName()})[.. {list}]" : list;

    private static Rfc4251Code Label(ITypeSymbol type, ISymbol at)
    {
        var name = type.FullName();
        var labels = type.EnumMembers().Select(member => (
            Value: $"{name}.{Symbols.Identifier(member.Name)}",
            Number: member.ConstantValue,
            Text: member.Attribute(LabelAttribute)?.ConstructorArguments.FirstOrDefault().Value as string
                ?? member.Name))
            .ToList();
        if (labels.Any(label => Encoding.UTF8.GetByteCount(label.Text) > MaxLabelLength))
            throw new MistakeException(Rfc4251Diagnostics.BadLabel, at, type.Name, "one is over 48 bytes; shorten it");
        if (labels.GroupBy(label => label.Text).Count() < labels.Count
            || labels.GroupBy(label => label.Number).Count() < labels.Count)
        {
            throw new MistakeException(
                Rfc4251Diagnostics.BadLabel, at, type.Name, "two members share a label or a value");
        }

        // A label may hold the $ that stands for the value.
        var literals = labels.Select(label => (label.Value, Text: Symbols.Literal(label.Text).Replace("$", "\\u0024")));
        var texts = string.Concat(literals.Select(label => $"{label.Value} => {label.Text}, "));
        var values = string.Concat(literals.Select(label => $"{label.Text} => {label.Value}, "));
        var stray = $"throw new global::System.ArgumentException(\"A {type.Name} has a value with no label.\")";
        return new(
            name,
            $"writer.WriteString($ switch {{ {texts}_ => {stray} }})",
            $"reader.ReadLabel<{name}>(static label => label switch {{ {values}_ => null }})");
    }

    private static MistakeException BadOption(ISymbol at, string problem) =>
        new(Rfc4251Diagnostics.BadOption, at, at.Name, problem);
}
