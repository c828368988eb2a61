using System.Buffers;
using System.Collections.ObjectModel;
using System.Text.Json;

namespace Capsule.Actors.Events;

/// <summary>A command's arguments as text, which still knows each one's type in JSON.</summary>
internal sealed class CommandValues : ReadOnlyDictionary<string, string>
{
    public CommandValues(JsonElement json)
        : base(new OrderedDictionary<string, string>(json.EnumerateObject().Select(
            value => KeyValuePair.Create(value.Name, TextOf(value.Value))))) => Json = json;

    public JsonElement Json { get; }

    public static CommandValues From(Action<Utf8JsonWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }

        return new(JsonElement.Parse(buffer.WrittenSpan));
    }

    /// <summary>Values whose types are not known, all as strings.</summary>
    public static CommandValues AsGiven(IReadOnlyDictionary<string, string> values) =>
        From(json => values.ToList().ForEach(value => json.WriteString(value.Key, value.Value)));

    /// <summary>A number stays as it was written, because a double would round one of 64 bits.</summary>
    public static string TextOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();

    public override bool Equals(object? obj) => obj is CommandValues other && this.SequenceEqual(other);

    public override int GetHashCode() => Count;

    public override string ToString() => string.Join(' ', this.Select(value => $"{value.Key}={value.Value}"));
}
