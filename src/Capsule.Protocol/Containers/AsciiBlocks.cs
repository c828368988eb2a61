using System.Buffers;
using System.Text;

namespace Capsule.Protocol;

/// <summary>Encoding A.</summary>
internal static class AsciiBlocks
{
    private static readonly SearchValues<char> KeyCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-.");

    public static void Validate(ReadOnlySpan<byte> bytes, ContainerBlock block, long start = 0)
    {
        var index = bytes.IndexOfAnyInRange((byte)0x80, byte.MaxValue);
        if (index < 0) return;
        var offset = start + index;
        var fault = $"is not ASCII at offset {offset}. Only encoding B holds any bytes.";
        throw ContainerException.In(block, ContainerError.NonAsciiByte, fault, int.CreateSaturating(offset));
    }

    public static List<KeyValuePair<string, string>> ParseFields(ReadOnlySpan<byte> header)
    {
        var fields = new List<KeyValuePair<string, string>>();
        var keys = new HashSet<string>();
        foreach (var line in Encoding.ASCII.GetString(header).Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            if (line.Split('=', 2) is not [var key, var value]) throw Invalid(fields.Count, "has no '='");
            CheckKey(key, keys);
            fields.Add(new(key, value));
        }

        return fields;
    }

    public static byte[] FormatFields(IEnumerable<KeyValuePair<string, string>> fields)
    {
        var text = new StringBuilder();
        var keys = new HashSet<string>();
        foreach (var (key, value) in fields)
        {
            if (!Ascii.IsValid(value)) throw Invalid(keys.Count, "has a value that is not ASCII; use encoding B");
            if (value.Contains('\n')) throw Invalid(keys.Count, "has a line feed in its value, which would end it");
            CheckKey(key, keys);
            text.Append(key).Append('=').Append(value).Append('\n');
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }

    private static void CheckKey(string key, HashSet<string> earlier)
    {
        if (key.Length == 0 || key.AsSpan().ContainsAnyExcept(KeyCharacters))
            throw Invalid(earlier.Count, "needs a key of letters, digits, '_', '-' and '.'");
        if (!earlier.Add(key)) throw Invalid(earlier.Count, $"repeats the key '{key}'");
    }

    private static ContainerException Invalid(int index, string fault) =>
        new(ContainerError.InvalidAsciiHeader, $"Header field {index + 1} {fault}.");
}
