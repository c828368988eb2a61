namespace Capsule.Protocol;

/// <summary>
/// Finds the field that a key in a line names. Keys are seldom identifiers, so if none is spelt alike, only letters and
/// digits count, in any case: <c>Temp (C)</c> is <c>temp_c</c>.
/// </summary>
internal sealed class KeyTable
{
    public const int MaxKeyLength = 128;

    private readonly Dictionary<string, Slot>.AlternateLookup<ReadOnlySpan<char>> _exact;
    private readonly Dictionary<string, Slot>.AlternateLookup<ReadOnlySpan<char>> _loose;

    public KeyTable(IReadOnlyList<Slot> fields)
    {
        _exact = fields.ToDictionary(field => field.Name).GetAlternateLookup<ReadOnlySpan<char>>();
        _loose = fields.GroupBy(field => Loose(field.Name)).Where(alike => alike.Count() == 1)
            .ToDictionary(alike => alike.Key, alike => alike.First()).GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public static string Loose(string name) =>
        string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    public Slot? Find(ReadOnlySpan<byte> key)
    {
        if (key.Length > MaxKeyLength) return null;

        Span<char> letters = stackalloc char[key.Length];
        for (var i = 0; i < key.Length; i++) letters[i] = (char)key[i];
        if (_exact.TryGetValue(letters, out var field)) return field;

        var length = 0;
        foreach (var letter in letters)
        {
            if (char.IsAsciiLetterOrDigit(letter)) letters[length++] = char.ToLowerInvariant(letter);
        }

        return _loose.TryGetValue(letters[..length], out field) ? field : null;
    }
}
