using Capsule.Protocol;
using static System.FormattableString;

namespace Capsule.Headers;

/// <summary>A header's structs and constants as a table for people.</summary>
internal static class LayoutReport
{
    public static IEnumerable<string> Structs(FirmwareHeader header) =>
        LayoutRow.Structs(header).SelectMany(found => Struct(string.Join(" = ", found.Names), found.Type));

    public static IEnumerable<string> Constants(FirmwareHeader header) => header.DeclaredConstants.Count == 0
        ? []
        : header.DeclaredConstants.Select(constant => $"  {constant.Key} = {constant.Value}").Prepend("constants");

    private static IEnumerable<string> Struct(string name, StructType type)
    {
        var rows = LayoutRow.Of(type);
        var width = rows.Select(row => row.Path.Length).Append("field".Length).Max();
        yield return Invariant($"{name}: {type.Size} {(type.Size == 1 ? "byte" : "bytes")}");
        yield return $"  byte   bit  bits  {"field".PadRight(width)}  type";

        var end = 0;
        foreach (var row in rows)
        {
            // The members of a flexible array's elements begin where the struct ends.
            var start = Math.Min(row.BitOffset, type.Size * 8);
            if (start > end) yield return Line(end, start - end, "(padding)");
            yield return Line(row.BitOffset, row.Bits, $"{row.Path.PadRight(width)}  {row.TypeWithEnum}");
            end = Math.Max(end, row.BitOffset + row.Bits);
        }

        if (type.Size * 8 > end) yield return Line(end, (type.Size * 8) - end, "(padding)");
        yield return "";
    }

    private static string Line(int offset, int bits, string what) =>
        Invariant($"{offset / 8,6}{offset,6}{bits,6}  {what}");
}
