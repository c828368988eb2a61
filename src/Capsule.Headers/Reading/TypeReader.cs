using Capsule.Protocol;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXTypeKind;

namespace Capsule.Headers;

/// <summary>
/// Turns clang's types into layouts. One that no payload can hold throws <see cref="DefinitionException"/>.
/// </summary>
internal sealed class TypeReader(Faults faults, bool isWideCharSigned)
{
    private readonly Dictionary<CXType, StructType> _structs = [];
    private readonly Dictionary<CXType, EnumType> _enums = [];
    private readonly Dictionary<CXType, string> _excesses = [];
    private readonly ShapeLimits _limits = new();

    public StructType ReadStruct(CXType type) => ReadStruct(type, "", 0);

    public EnumType ReadEnum(CXType type)
    {
        if (_enums.TryGetValue(type, out var known)) return known;

        var declaration = Trusted(type);
        var isSigned = IsSigned(Underlying(type));
        return _enums[type] = new EnumType(NameOf(declaration),
        [
            .. declaration.Children().Where(child => child.kind == CXCursorKind.CXCursor_EnumConstantDecl)
                .Select(member => new EnumMember(member.Name(), isSigned
                    ? (Int128)clang.getEnumConstantDeclValue(member)
                    : clang.getEnumConstantDeclUnsignedValue(member))),
        ])
        {
            Bits = (int)clang.Type_getSizeOf(type) * 8,
            IsSigned = isSigned,
        };
    }

    private static bool IsFlexible(FieldType type) => type is ArrayType { Count: null } or ScalarType { Bits: 0 };

    private static string NameOf(CXCursor declaration) => declaration.Name() == "" ? "" : declaration.FullName();

    private static CXType Underlying(CXType type) =>
        clang.getCanonicalType(clang.getEnumDeclIntegerType(clang.getTypeDeclaration(type)));

    private static string Join(string path, string name) => path == "" || name == "" ? path + name : $"{path}.{name}";

    private bool IsSigned(CXType type) =>
        type.kind == CXType_WChar ? isWideCharSigned : type.kind is >= CXType_Char_S and <= CXType_Int128;

    private CXCursor Trusted(CXType type)
    {
        var declaration = clang.getTypeDeclaration(type);
        return faults.Of(declaration) is { } fault ? throw new DefinitionException(fault) : declaration;
    }

    private StructType ReadStruct(CXType type, string path, int depth)
    {
        if (_structs.TryGetValue(type, out var known)) return known;

        var declaration = Trusted(type);
        var subject = path == "" ? "it" : $"'{path}'";

        // What holds a struct that is beyond a limit is so too. Asking clang for its offsets could take for ever.
        var parts = type.Fields().Concat(type.Bases()).Select(part => part.Canonical());
        if (parts.Select(_excesses.GetValueOrDefault).FirstOrDefault(each => each is not null) is { } inner)
            throw new DefinitionException($"{declaration.Start()}: {subject} {_excesses[type] = inner}");

        var size = clang.Type_getSizeOf(type);
        var refusal = size < 0 ? "is declared but never defined"
            : size > LengthRange.Limit ? $"takes {size} bytes, and a frame carries at most {LengthRange.Limit}"
            : depth > ShapeLimits.MaxDepth ? ShapeLimits.TooDeep
            : type.Methods().Exists(method => clang.CXXMethod_isVirtual(method) != 0)
                || type.Bases().Exists(parent => clang.isVirtualBase(parent) != 0)
                ? "is virtual, so it holds a hidden pointer, which means nothing to another machine"
            : null;
        if (refusal is not null) throw new DefinitionException($"{declaration.Start()}: {subject} {refusal}");

        var own = type.Fields().SelectMany(field => ReadField(field, path, depth)).ToList();
        var inherited = new List<Member>();
        foreach (var parent in type.Bases())
        {
            var shape = ReadStruct(parent.Canonical(), path, depth + 1);
            foreach (var member in Shifted(shape, clang.getOffsetOfBase(declaration, parent)))
            {
                var isHidden = own.Concat(inherited).Any(other => other.Name == member.Name);
                inherited.Add(
                    isHidden ? member with { Name = $"{QualifiedName.Last(shape.Name)}_{member.Name}" } : member);
            }
        }

        // A flexible array may begin in what would be the struct's padding.
        size = own is [.., var last] && IsFlexible(last.Type) ? last.BitOffset / 8 : size;
        var whole = new StructType(NameOf(declaration), (int)size, [.. inherited, .. own]);
        return _limits.Excess(whole) is { } excess
            ? throw new DefinitionException($"{declaration.Start()}: {subject} {_excesses[type] = excess}")
            : _structs[type] = whole;
    }

    private static IEnumerable<Member> Shifted(StructType shape, long bits) =>
        shape.Members.Select(member => member with { BitOffset = member.BitOffset + (int)bits });

    private IEnumerable<Member> ReadField(CXCursor field, string path, int depth)
    {
        var (offset, isBitField) = (clang.Cursor_getOffsetOfField(field), clang.Cursor_isBitField(field) != 0);
        var declaration = clang.getTypeDeclaration(field.Canonical());
        if (clang.Cursor_isAnonymousRecordDecl(declaration) != 0)
            return Shifted(ReadStruct(field.Canonical(), path, depth + 1), offset);

        if (isBitField && field.Children().Exists(child => child.kind == CXCursorKind.CXCursor_AlignedAttr))
        {
            throw new DefinitionException(
                $"{field.Start()}: compilers differ on where a bit-field with an alignment lies; pad it instead");
        }

        var name = clang.getCursorSpelling(field).Take();
        if (name == "") return [];

        var type = Read(field.Canonical(), field, Join(path, name), depth + 1);
        if (isBitField && type is ScalarType scalar)
            type = scalar with { Bits = Math.Min(scalar.Bits, clang.getFieldDeclBitWidth(field)) };
        return [new Member(name, type, (int)offset)];
    }

    private FieldType Read(CXType type, CXCursor field, string path, int depth)
    {
        var bits = (int)clang.Type_getSizeOf(type) * 8;
        switch (type.kind)
        {
            case CXType_Bool:
                return new ScalarType(FieldKind.Bool, bits);
            case >= CXType_Char_U and <= CXType_Int128 when bits <= 64:
                return new ScalarType(IsSigned(type) ? FieldKind.Signed : FieldKind.Unsigned, bits);
            case CXType_Float or CXType_Double or CXType_LongDouble when bits is 32 or 64:
                return new ScalarType(FieldKind.Float, bits);
            case CXType_Enum when bits <= 64:
                var kind = IsSigned(Underlying(type)) ? FieldKind.Signed : FieldKind.Unsigned;
                return new ScalarType(kind, bits, ReadEnum(type) is { Members.Count: > 0 } names ? names : null);
            case CXType_ConstantArray:
                var element = clang.getCanonicalType(clang.getArrayElementType(type));
                var count = (int)Math.Min(clang.getArraySize(type), int.MaxValue);
                return element.kind is CXType_Char_S or CXType_Char_U && bits > 0
                    ? new ScalarType(FieldKind.Text, bits)
                    : new ArrayType(Read(element, field, path, depth + 1), count);
            case CXType_IncompleteArray when depth == 1:
                var each = clang.getCanonicalType(clang.getArrayElementType(type));
                return each.kind is CXType_Char_S or CXType_Char_U
                    ? new ScalarType(FieldKind.Text, Bits: 0)
                    : new ArrayType(Read(each, field, path, depth + 1));
            case CXType_Record:
                var shape = ReadStruct(type, path, depth);
                return shape is { Name: "std::array", Members: [var elements] } ? elements.Type : shape;
            default:
                throw new DefinitionException($"{field.Start()}: '{path}' " + type.kind switch
                {
                    CXType_Pointer or CXType_MemberPointer or CXType_LValueReference or CXType_RValueReference =>
                        "is a pointer, which means nothing to another machine; send the value itself",
                    CXType_IncompleteArray => "has no length, so it must be the last member of the packet's own struct",
                    _ => $"is a {clang.getTypeSpelling(type).Take()}, which cannot be read; "
                        + "use a type of 64 bits or less",
                });
        }
    }
}
