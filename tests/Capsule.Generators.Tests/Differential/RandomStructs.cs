using System.Text;

namespace Capsule.Generators.Tests;

internal enum LeafKind { Signed, Unsigned, Real, Bool, BoolBit, Text }

/// <summary>A value that C++ can name, such as <c>.f1[2].f7</c>.</summary>
internal sealed record Leaf(string Path, LeafKind Kind);

/// <summary>
/// A type as a declaration uses it. Its size is at most <paramref name="Bound"/>, whatever the padding.
/// </summary>
internal sealed record RandomType(string Name, int Bound, List<Leaf> Leaves, bool HasUnion = false, int Bits = 0);

/// <summary>
/// Writes a header of seeded random structs, and knows their fields without asking the code under test.
/// </summary>
internal sealed class RandomStructs
{
    private const int MaxBound = 200;

    private const string Prelude = """
        #include <stdint.h>
        enum plain { P0, P1 = 7 };
        enum small : uint8_t { S0 = 3 };
        enum class wide : int64_t { W0 = -1 };
        typedef int16_t metres;

        """;

    private static readonly RandomType[] Integers =
    [
        .. from bits in new[] { 8, 16, 32, 64 }
           from kind in new[] { LeafKind.Signed, LeafKind.Unsigned }
           select Scalar($"{(kind == LeafKind.Signed ? "" : "u")}int{bits}_t", bits, kind),
        Scalar("metres", 16, LeafKind.Signed), Scalar("small", 8, LeafKind.Unsigned), Scalar(
            "wide", 64, LeafKind.Signed),
    ];

    private static readonly RandomType[] Scalars =
    [
        .. Integers, Scalar("float", 32, LeafKind.Real), Scalar("double", 64, LeafKind.Real),
        Scalar("bool", 8, LeafKind.Bool), Scalar("plain", 32, LeafKind.Unsigned), Scalar("long", 64, LeafKind.Signed),
    ];

    private readonly Random _random;
    private readonly StringBuilder _header = new(Prelude);
    private readonly List<RandomType> _bases = [];
    private int _fields;

    public RandomStructs(int seed, int count)
    {
        _random = new Random(seed);
        for (var i = 0; i < count; i++) Add($"s{i}");
    }

    public List<RandomType> Structs { get; } = [];

    public string Header => _header.ToString();

    private static RandomType Scalar(string name, int bits, LeafKind kind) =>
        new(name, bits / 8, [new("", kind)], Bits: bits);

    private T Any<T>(IReadOnlyList<T> items) => items[_random.Next(items.Count)];

    private void Add(string name)
    {
        var isUnion = _random.Next(10) == 0;
        var parent = !isUnion && _bases.Count > 0 && _random.Next(8) == 0 ? Any(_bases) : null;
        var (body, bound, leaves, hasUnion) = ("", parent?.Bound ?? 0, parent?.Leaves.ToList() ?? [], isUnion);
        for (var left = _random.Next(1, 9); left > 0 || body == ""; left--)
        {
            var member = Member(mayBeUnnamed: body != "" && !isUnion);
            if (bound + member.Bound + 7 > MaxBound) continue;

            (body, bound, hasUnion) = ($"{body} {member.Name};", bound + member.Bound + 7, hasUnion || member.HasUnion);
            leaves.AddRange(member.Leaves);
        }

        var packing = _random.Next(4);
        var declaration = $"{(isUnion ? "union" : "struct")} {(packing == 0 ? "__attribute__((packed)) " : "")}{name}"
            + $"{(parent is null ? "" : $" : {parent.Name}")} {{{body} }};\n";
        _header.Append(packing == 1 ? $"#pragma pack(push, {1 << _random.Next(3)})\n{declaration}#pragma pack(pop)\n" : declaration);
        Structs.Add(new RandomType(name, bound + 7, leaves, hasUnion || parent?.HasUnion == true));
        if (!isUnion && bound < MaxBound / 3) _bases.Add(Structs[^1]);
    }

    // Here a type's name is a whole member declaration.
    private RandomType Member(bool mayBeUnnamed)
    {
        var (name, integer) = ($"f{_fields++}", Any(Integers));
        var (width, length) = (_random.Next(1, integer.Bits + 1), _random.Next(1, 9));
        var small = Structs.FindAll(type => type.Bound < MaxBound / 3);
        return _random.Next(20) switch
        {
            < 7 => Named(integer, name, $" : {width}"),
            7 => Named(new("bool", 1, [new("", LeafKind.BoolBit)]), name, " : 1"),
            8 when mayBeUnnamed => new($"uint{integer.Bits}_t : {width * _random.Next(2)}", integer.Bound, []),
            9 => Named(new("char", length, [new("", LeafKind.Text)]), name, $"[{length}]"),
            10 or 11 => ArrayOf(Any(Scalars), name),
            12 or 13 when small.Count > 0 => Named(Any(small), name),
            14 when small.Count > 0 => ArrayOf(Any(small), name),
            _ => Named(Any(Scalars), name),
        };
    }

    private RandomType ArrayOf(RandomType element, string name)
    {
        var ranks = "";
        for (var rank = _random.Next(1, 3); rank > 0; rank--)
        {
            var (count, inner) = (_random.Next(1, 4), element.Leaves);
            ranks = $"[{count}]{ranks}";
            element = element with
            {
                Bound = element.Bound * count,
                Leaves = [.. Enumerable.Range(0, count).SelectMany(i => Under($"[{i}]", inner))],
            };
        }

        return Named(element, name, ranks);
    }

    private static RandomType Named(RandomType type, string name, string suffix = "") =>
        type with { Name = $"{type.Name} {name}{suffix}", Leaves = Under($".{name}", type.Leaves) };

    private static List<Leaf> Under(string prefix, List<Leaf> leaves) =>
        leaves.ConvertAll(leaf => leaf with { Path = prefix + leaf.Path });
}
