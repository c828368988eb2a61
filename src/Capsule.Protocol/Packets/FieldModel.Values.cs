using System.Text.Json;

namespace Capsule.Protocol;

// A packet's values as a tree. Within a list of structs, each leaf is a list, and `item` says which element is meant.
internal sealed partial class FieldModel
{
    /// <summary>The value at a path; a struct is a dictionary and an array an array.</summary>
    /// <exception cref="KeyNotFoundException">Nothing has this path.</exception>
    public object? ReadValue(PacketData data, string path)
    {
        if (path != "")
        {
            return ValueOf(_slots.GetValueOrDefault(path) ?? throw new KeyNotFoundException(NoSuchField(path)), data);
        }

        var values = new Dictionary<string, object?>();
        foreach (var member in Members) values[member.Name] = ValueOf(member, data);
        return values;
    }

    /// <summary>Writes the <c>fields</c> object of an event, as a value.</summary>
    public void WriteJson(Utf8JsonWriter json, PacketData data)
    {
        json.WriteStartObject();
        WriteMembers(json, Codec.Root.Parts, data, item: null);
        WriteMembers(json, _derived, data, item: null);
        json.WriteEndObject();
    }

    private bool IsAbsentArray(Slot slot, PacketData data) =>
        slot is { IsOptional: true, Parts: [{ Scalar: not null } first, ..] }
        && Codec.Read(data.Payload, first).IsAbsent;

    private FieldValue RawOf(Slot leaf, PacketData data, int? item) =>
        _leaves[leaf.Index].ReadRaw(data.Payload) is var raw && item is { } index ? raw.Items![index] : raw;

    private int CountOf(Slot list, PacketData data) =>
        Math.Max(0, data.Payload.Length - Codec.Length.Min) * 8 / list.Stride;

    private object? ValueOf(Slot slot, PacketData data, int? item = null)
    {
        if (slot.Scalar is not null) return _leaves[slot.Index].ValueOf(RawOf(slot, data, item), data);
        if (IsAbsentArray(slot, data)) return null;

        var values = new object?[slot.IsListOfStructs ? CountOf(slot, data) : slot.Parts.Count];
        for (var i = 0; i < values.Length; i++)
            values[i] = slot.IsListOfStructs ? ValueOf(slot.Parts[0], data, i) : ValueOf(slot.Parts[i], data, item);
        return slot.Type is ArrayType ? values : slot.Parts.Zip(values).ToDictionary(p => p.First.Name, p => p.Second);
    }

    private void Write(Utf8JsonWriter json, Slot slot, PacketData data, int? item)
    {
        if (slot.Scalar is not null)
        {
            _leaves[slot.Index].Write(json, RawOf(slot, data, item), data);
        }
        else if (IsAbsentArray(slot, data))
        {
            json.WriteNullValue();
        }
        else if (slot.Type is ArrayType)
        {
            json.WriteStartArray();
            for (var i = 0; i < (slot.IsListOfStructs ? CountOf(slot, data) : slot.Parts.Count); i++)
                Write(json, slot.Parts[slot.IsListOfStructs ? 0 : i], data, slot.IsListOfStructs ? i : item);
            json.WriteEndArray();
        }
        else
        {
            json.WriteStartObject();
            WriteMembers(json, slot.Parts, data, item);
            json.WriteEndObject();
        }
    }

    private void WriteMembers(Utf8JsonWriter json, IReadOnlyList<Slot> members, PacketData data, int? item)
    {
        for (var i = 0; i < members.Count; i++)
        {
            json.WritePropertyName(members[i].Name);
            Write(json, members[i], data, item);
        }
    }
}
