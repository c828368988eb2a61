using System.Text;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>
/// Makes payloads from values given as text, by path. A number is written in decimal, as <c>0x</c> or <c>0b</c>, or by
/// a constant's name; bytes as hex; a whole array, list or struct as JSON. Bad values throw
/// <see cref="DefinitionException"/>.
/// </summary>
internal sealed class PayloadWriter(PayloadCodec codec, Constants constants)
{
    private readonly Dictionary<string, Slot> _slots = codec.Root.SelfAndParts().Skip(1).ToDictionary(s => s.Path);

    public PayloadCodec Codec => codec;

    /// <summary>Checks the text of a leaf's value, and turns it into that of the raw value.</summary>
    public Func<Slot, string, string> ToRaw { get; init; } = (_, text) => text;

    /// <summary>Checks some of a payload's values, and returns the leaves that are left, optional ones too.</summary>
    public IReadOnlyList<Slot> Remaining(IEnumerable<KeyValuePair<string, string>> values) =>
        [.. Remaining(codec.Root, Parse(values), eachUnionOnce: false)];

    public byte[] Write(IEnumerable<KeyValuePair<string, string>> values)
    {
        var leaves = Parse(values);
        var missing = Remaining(codec.Root, leaves, eachUnionOnce: true)
            .Where(leaf => !leaf.IsOptional || HasValue(codec.Root.Parts[leaf.Member], leaves)).ToList();
        if (missing.Count > 0)
            throw new DefinitionException($"give a value for {string.Join(", ", missing.Select(leaf => leaf.Path))}");

        var payload = codec.Write(leaves);
        return payload.Length <= codec.MaxPayload
            ? payload
            : throw new DefinitionException(
                $"the values take {payload.Length} bytes, and a frame carries at most {codec.MaxPayload}");
    }

    private static bool HasValue(Slot slot, FieldValue[] leaves) =>
        slot.Scalar is null ? slot.Parts.Any(part => HasValue(part, leaves)) : !leaves[slot.Index].IsAbsent;

    // A member of a union is not wanted once another that shares its bits has a value.
    private static List<Slot> Remaining(Slot slot, FieldValue[] leaves, bool eachUnionOnce)
    {
        if (slot.Scalar is not null) return HasValue(slot, leaves) ? [] : [slot];

        var chosen = slot.Parts.Where(part => HasValue(part, leaves)).ToList();
        var remaining = new List<Slot>();
        foreach (var part in slot.Parts.Where(part => chosen.Contains(part) || !chosen.Exists(part.Overlaps)))
        {
            remaining.AddRange(Remaining(part, leaves, eachUnionOnce));
            if (eachUnionOnce) chosen.Add(part);
        }

        return remaining;
    }

    private FieldValue[] Parse(IEnumerable<KeyValuePair<string, string>> values)
    {
        var leaves = new FieldValue[codec.Leaves.Count];
        foreach (var (path, text) in values) Set(path, text, leaves);
        return leaves;
    }

    private void Set(string path, string text, FieldValue[] leaves)
    {
        var slot = _slots.GetValueOrDefault(path)
            ?? throw new DefinitionException(
                $"no field is named '{Excerpt.Of(path)}'{NearestName.Hint(path, _slots.Keys)}");
        if (slot.Scalar is null)
        {
            foreach (var (name, part) in Split(slot, text)) Set(path + name, part, leaves);
            return;
        }

        if (codec.Leaves.FirstOrDefault(l => !leaves[l.Index].IsAbsent && (l == slot || l.Overlaps(slot))) is { } other)
        {
            throw new DefinitionException(
                other == slot ? $"'{path}' has a value already" : $"'{path}' and '{other.Path}' share bytes; give one");
        }

        leaves[slot.Index] = slot.IsList
            ? new FieldValue(Split(slot, text).Select(item => Parse(path + item.Name, slot, item.Text)).ToArray())
            : Parse(path, slot, text);
    }

    private static List<(string Name, string Text)> Split(Slot slot, string text)
    {
        try
        {
            var json = JsonElement.Parse(text);
            return slot.Type is StructType
                ? [.. json.EnumerateObject().Select(member => ($".{member.Name}", TextOf(member.Value)))]
                : [.. json.EnumerateArray().Select((item, index) => ($"[{index}]", TextOf(item)))];
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw new DefinitionException(slot.Type is StructType
                ? $"'{slot.Path}' is a struct; give each of its fields as {slot.Path}.NAME"
                : $"'{slot.Path}' is an array; write it as [1, 2, 3]");
        }

        static string TextOf(JsonElement e) => e.ValueKind == JsonValueKind.String ? e.GetString()! : e.GetRawText();
    }

    private FieldValue Parse(string path, Slot leaf, string text)
    {
        var type = leaf.Scalar!;
        try
        {
            return type.Kind switch
            {
                FieldKind.Text when type.Bits > 0 && Encoding.UTF8.GetByteCount(text) > type.Bits / 8 =>
                    throw new DefinitionException($"the text takes more than {type.Bits / 8} bytes"),
                FieldKind.Text => new FieldValue(text),
                FieldKind.Bytes => new FieldValue(Convert.FromHexString(text)),
                FieldKind.Float => new FieldValue(Real(type, ToRaw(leaf, text))),
                _ => new FieldValue(Integer(type, ToRaw(leaf, text))),
            };
        }
        catch (Exception e) when (e is DefinitionException or FormatException)
        {
            throw new DefinitionException($"{path}: {(e is FormatException ? "write bytes as hex: 01ff" : e.Message)}");
        }
    }

    private Number Real(ScalarType type, string text)
    {
        var value = constants.Parse(text).Real;
        return double.IsFinite(type.Bits == 32 ? (float)value : value)
            ? Number.Of(value)
            : throw new DefinitionException($"{Excerpt.Of(text)} is too large for {type}");
    }

    private Number Integer(ScalarType type, string text)
    {
        // A real such as 5.0 is taken only where doubles are exact.
        var value = constants.Parse(text, type.Enum);
        if (!value.IsInteger && !(double.IsInteger(value.Real) && Math.Abs(value.Real) < 1L << 53))
            throw new DefinitionException($"{Excerpt.Of(text)} is not written as a whole number");
        return value.Integer >= type.Min && value.Integer <= type.Max
            ? Number.Of(value.Integer)
            : throw new DefinitionException(FormattableString.Invariant(
                $"{Excerpt.Of(text)} is out of range; {type} holds {type.Min} to {type.Max}"));
    }
}
