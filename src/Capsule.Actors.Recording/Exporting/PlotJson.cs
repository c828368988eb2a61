using System.Text.Json;
using Capsule.Protocol;

namespace Capsule.Actors.Recording.Exporting;

/// <summary>
/// A packet's fields and their JSON Schema, for viewers that map a schema to typed columns. Unlike in events, a field
/// has one type: what is not a value of it is left out, and an array inside an array is an object.
/// </summary>
internal sealed class PlotJson(FieldModel fields)
{
    private static readonly string[] EventTexts =
        ["type", "time", "port", "name", "payload", "text", "state", "reason", "ref", "packet", "field"];

    private readonly HashSet<Slot> _arrays =
        [.. fields.Codec.Root.SelfAndParts().Where(slot => IsUniformArray(fields, slot))];

    public void WriteValues(Utf8JsonWriter json, PacketReceived packet) =>
        Write(json, fields.Codec.Root, packet.Payload.Span, isElement: false);

    public void WriteSchema(Utf8JsonWriter json) => WriteSchema(json, fields.Codec.Root, isElement: false);

    public static void WriteEventSchema(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("type", "object");
        json.WriteStartObject("properties");
        (string, string)[] others = [("id", "integer"), ("request", "integer"), ("final", "boolean")];
        foreach (var (key, type) in EventTexts.Select(key => (key, "string")).Concat(others))
        {
            json.WriteStartObject(key);
            json.WriteString("type", type);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private void Write(Utf8JsonWriter json, Slot slot, ReadOnlySpan<byte> payload, bool isElement)
    {
        var isArray = !isElement && _arrays.Contains(slot);
        (isArray ? (Action)json.WriteStartArray : json.WriteStartObject)();
        foreach (var part in slot.Parts)
        {
            var field = part.Scalar is null ? null : fields.Leaves[part.Index];
            var value = field?.ReadValue(payload);
            if (!isArray && field is not null && !IsValue(value))
            {
                continue;
            }

            if (!isArray)
            {
                json.WritePropertyName(KeyOf(part));
            }

            if (field is null)
            {
                Write(json, part, payload, isArray);
            }
            else
            {
                Write(json, field, value);
            }
        }

        (isArray ? (Action)json.WriteEndArray : json.WriteEndObject)();
    }

    private static void Write(Utf8JsonWriter json, Field field, object? value)
    {
        if (value is object?[] items)
        {
            json.WriteStartArray();
            Array.ForEach(items, item => Write(json, field, item));
            json.WriteEndArray();
        }
        else if (!IsValue(value))
        {
            // An element must keep its place.
            json.WriteNullValue();
        }
        else if (TypeOf(field) == "string")
        {
            json.WriteStringValue(field.TextOf(value));
        }
        else
        {
            json.WriteRawValue(field.TextOf(value)!, skipInputValidation: true);
        }
    }

    private void WriteSchema(Utf8JsonWriter json, Slot slot, bool isElement)
    {
        json.WriteStartObject();
        if (slot.Scalar is not null)
        {
            WriteLeafSchema(json, fields.Leaves[slot.Index], isElement);
        }
        else if (!isElement && _arrays.Contains(slot))
        {
            json.WriteString("type", "array");
            json.WritePropertyName("items");
            WriteSchema(json, slot.Parts[0], isElement: true);
        }
        else
        {
            json.WriteString("type", "object");
            json.WriteStartObject("properties");
            foreach (var part in slot.Parts)
            {
                json.WritePropertyName(KeyOf(part));
                WriteSchema(json, part, isElement: false);
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteLeafSchema(Utf8JsonWriter json, Field field, bool isElement)
    {
        if (field.Unit is { } unit)
        {
            json.WriteString("description", unit);
        }

        if (field.IsList)
        {
            json.WriteString("type", "array");
            json.WriteStartObject("items");
        }

        json.WriteString("type", TypeOf(field));
        if (isElement || field.IsList)
        {
            json.WriteBoolean("nullable", true);
        }

        if (field.IsList)
        {
            json.WriteEndObject();
        }
    }

    // Settings can convert one element and not the next, and then no one schema fits them all.
    private static bool IsUniformArray(FieldModel fields, Slot slot)
    {
        if (slot is not { Type: ArrayType, Parts: [var first, ..] })
        {
            return false;
        }

        var types = TypesIn(first).ToList();
        return slot.Parts.All(element => TypesIn(element).SequenceEqual(types));

        IEnumerable<string> TypesIn(Slot element) =>
            element.SelfAndParts().Where(part => part.Scalar is not null)
                .Select(leaf => TypeOf(fields.Leaves[leaf.Index]));
    }

    private static bool IsValue(object? value) => value is double real ? double.IsFinite(real) : value is not null;

    private static string KeyOf(Slot part) => part.Element < 0
        ? part.Name
        : FormattableString.Invariant($"_{part.Element}");

    private static string TypeOf(Field field) => field.Kind switch
    {
        ValueKind.Integer => "integer",
        ValueKind.Real => "number",
        ValueKind.Bool => "boolean",
        _ => "string",
    };
}
