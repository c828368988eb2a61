using System.Globalization;
using Microsoft.CodeAnalysis;
using static Capsule.Generators.Layouts.LayoutDiagnostics;

namespace Capsule.Generators.Layouts;

/// <summary>Works out where each member of a <c>[Packet]</c> type lies. It stops at the first fault.</summary>
internal sealed class LayoutParser(INamedTypeSymbol root, Compilation compilation)
{
    public const string PacketAttribute = "Capsule.Protocol.PacketAttribute";

    private const int MaxSize = byte.MaxValue;
    private const int MaxDepth = 24;

    private int _depth;

    public PacketModel Parse(AttributeData attribute)
    {
        if (PartialType.FirstNotPartial(root) is { } closed) throw Fault(NotPartial, closed, closed.Name);
        if (root.IsGenericType || root.IsAbstract || root.IsStatic || root.IsRefLikeType)
            throw Fault(NotConcrete, root, root.Name);

        var id = attribute.ConstructorArguments.FirstOrDefault().Value as byte?;
        return new PacketModel(PartialType.From(root), id, attribute.IsSet("BigEndian"), Struct(root));
    }

    private MistakeException Fault(DiagnosticDescriptor descriptor, ISymbol at, params string[] arguments) =>
        new(descriptor, at.Locations.Any(place => place.IsInSource) ? at : root, arguments);

    private StructShape Struct(INamedTypeSymbol type)
    {
        var members = Stored(type).ToList();
        var constructor = type.InstanceConstructors
            .Where(each => CanReach(each) && each.Parameters.All(p => members.Exists(member => Matches(p, member))))
            .OrderByDescending(each => each.Parameters.Length)
            .FirstOrDefault() ?? throw Fault(NoConstructor, type, type.Name);

        var parts = new List<Part>();
        var (next, end) = (0, 0);
        foreach (var member in members)
        {
            var parameter = constructor.Parameters.FirstOrDefault(each => Matches(each, member));
            if (!CanReach(member.Symbol) || (parameter is null && !CanSet(member.Symbol)))
                throw Fault(CannotSet, member.Symbol, member.Symbol.Name);

            var part = Place(member, parameter, next);
            parts.Add(part);
            next = part.BitOffset + part.Shape.Bits;
            end = Math.Max(end, next);
        }

        var needed = (end + 7) / 8;
        var size = type.Attribute(PacketAttribute).Named("Size") as int? ?? needed;
        if (needed > size) throw TooLargeFault(type, needed, "its Size is less");
        if (size > MaxSize) throw TooLargeFault(type, size, "a frame carries at most 255");
        return new StructShape(type.FullName(), type.Name, size, type.IsReferenceType, new(parts));
    }

    private Part Place(StoredMember member, IParameterSymbol? parameter, int next)
    {
        var (symbol, name) = (member.Symbol, member.Symbol.Name);
        var counts = new Queue<int>(Arguments("Count") ?? []);
        var shape = ShapeOf(member.Type, symbol, counts);
        if (counts.Count > 0) throw Fault(BadCount, symbol, name);

        var bits = Arguments("Bits")?.FirstOrDefault();
        if (bits is { } width)
        {
            shape = shape is ScalarShape { Kind: not ScalarKind.Float } scalar && width >= 1 && width <= scalar.Bits
                ? scalar with { Bits = width }
                : throw Fault(BadBits, symbol, name);
        }

        var stated = Arguments("Offset")?.Select((value, index) => index == 0 ? value * 8L : value).Sum();
        var offset = stated ?? (bits is null ? (next + 7) / 8 * 8 : next);
        if (stated is < 0 or > MaxSize * 8 || (bits is null && offset % 8 != 0)) throw Fault(BadOffset, symbol, name);
        return new Part(name, shape, (int)offset, parameter?.Name);

        List<int>? Arguments(string attribute) => new[] { symbol, member.Field, parameter }
            .Select(each => each?.Attribute($"Capsule.Protocol.{attribute}Attribute"))
            .FirstOrDefault(found => found is not null)?.ConstructorArguments
            .SelectMany(each => each is { Kind: TypedConstantKind.Array, IsNull: false } ? each.Values : [each])
            .Select(argument => argument.Value as int? ?? -1).ToList();
    }

    private Shape ShapeOf(ITypeSymbol type, ISymbol member, Queue<int> counts)
    {
        type = type.WithNullableAnnotation(NullableAnnotation.NotAnnotated);
        if (++_depth > MaxDepth) throw Fault(NoLayout, member, member.Name, type.ToDisplayString());

        var shape = type switch
        {
            _ when Scalar(type) is { } scalar => scalar,
            { SpecialType: SpecialType.System_String } => new TextShape(Count()),
            IArrayTypeSymbol { IsSZArray: true } array when Count() is var count =>
                new ArrayShape(type.FullName(), ShapeOf(array.ElementType, member, counts), count, IsInline: false),
            INamedTypeSymbol inline when InlineLength(inline) is { } length && Stored(inline).Count() == 1 =>
                new ArrayShape(type.FullName(), ShapeOf(Stored(inline).First().Type, member, counts), length, true),
            INamedTypeSymbol named when IsComposite(named) => (Shape)Struct(named),
            _ => throw Fault(NoLayout, member, member.Name, type.ToDisplayString()),
        };
        _depth--;
        return shape.Bits <= MaxSize * 8
            ? shape
            : throw TooLargeFault(member, shape.Bits / 8, "a frame carries at most 255");

        int Count() => counts.Count > 0 && counts.Dequeue() is >= 1 and <= MaxSize and var count
            ? count
            : throw Fault(BadCount, member, member.Name);
    }

    private MistakeException TooLargeFault(ISymbol at, int size, string limit) =>
        Fault(TooLarge, at, at.Name, size.ToString(CultureInfo.InvariantCulture), limit);

    private static int? InlineLength(INamedTypeSymbol type) =>
        type.Attribute("System.Runtime.CompilerServices.InlineArrayAttribute")?.ConstructorArguments[0].Value
            is int length
            ? Math.Min(length, ushort.MaxValue)
            : null;

    // Of another assembly's types only plain structs, such as Vector3, show all that they store.
    private static bool IsComposite(INamedTypeSymbol type) =>
        type is { TypeKind: TypeKind.Struct or TypeKind.Class, IsAbstract: false, SpecialType: SpecialType.None }
        && (type.DeclaringSyntaxReferences.Length > 0 || (type.IsValueType && Stored(type).Any()
            && Stored(type).All(member => member.Field.DeclaredAccessibility == Accessibility.Public)));

    private static ScalarShape? Scalar(ITypeSymbol type)
    {
        var underlying = (type as INamedTypeSymbol)?.EnumUnderlyingType;
        var (kind, bits) = (underlying ?? type).SpecialType switch
        {
            SpecialType.System_Boolean => (ScalarKind.Bool, 8),
            SpecialType.System_Byte => (ScalarKind.Unsigned, 8),
            SpecialType.System_UInt16 => (ScalarKind.Unsigned, 16),
            SpecialType.System_UInt32 => (ScalarKind.Unsigned, 32),
            SpecialType.System_UInt64 => (ScalarKind.Unsigned, 64),
            SpecialType.System_SByte => (ScalarKind.Signed, 8),
            SpecialType.System_Int16 => (ScalarKind.Signed, 16),
            SpecialType.System_Int32 => (ScalarKind.Signed, 32),
            SpecialType.System_Int64 => (ScalarKind.Signed, 64),
            SpecialType.System_Single => (ScalarKind.Float, 32),
            SpecialType.System_Double => (ScalarKind.Float, 64),
            _ => default,
        };
        var names = underlying is null ? null : new EnumNames(type.Name, type.EnumMembers()
            .Select(field => (field.Name, Convert.ToString(field.ConstantValue, CultureInfo.InvariantCulture)))
            .ToEquatableArray());
        return bits == 0 ? null : new ScalarShape(type.FullName(), bits, bits, kind, names);
    }

    /// <summary>The fields and auto-properties, those of base classes first.</summary>
    private static IEnumerable<StoredMember> Stored(INamedTypeSymbol type) =>
        (type.BaseType is { } parent ? Stored(parent) : []).Concat(type.GetMembers().OfType<IFieldSymbol>()
            .Where(field => !field.IsStatic)
            .Select(field => new StoredMember(field.AssociatedSymbol ?? field, field)));

    private static bool Matches(IParameterSymbol parameter, StoredMember member) =>
        string.Equals(parameter.Name, member.Symbol.Name, StringComparison.OrdinalIgnoreCase)
        && SymbolEqualityComparer.Default.Equals(parameter.Type, member.Type);

    private bool CanReach(ISymbol symbol) => compilation.IsSymbolAccessibleWithin(symbol, root)
        && (symbol is IMethodSymbol || symbol.CanBeReferencedByName);

    private bool CanSet(ISymbol member) =>
        member is IFieldSymbol { IsReadOnly: false }
            || (member is IPropertySymbol { SetMethod: { } set } && CanReach(set));

    private sealed record StoredMember(ISymbol Symbol, IFieldSymbol Field)
    {
        public ITypeSymbol Type => Field.Type;
    }
}
