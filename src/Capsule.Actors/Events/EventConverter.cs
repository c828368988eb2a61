using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Capsule.Actors.Events;

/// <summary>Writes an event that is declared as an abstract type with all its members, and its <c>$type</c>.</summary>
internal sealed class EventConverter<TBase> : JsonConverter<TBase>
    where TBase : StationEvent
{
    private const string TypeKey = "$type";

    public override TBase? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var json = JsonNode.Parse(ref reader) as JsonObject;
        var name = json?[TypeKey]?.ToString();
        json?.Remove(TypeKey);
        return name is not null && Find(name) is { IsAbstract: false } type && type.IsAssignableTo(typeof(TBase))
            ? (TBase?)json.Deserialize(type, options)
            : throw new JsonException($"'{TypeKey}' must name a loaded {typeof(TBase).Name}, but it is '{name}'.");
    }

    public override void Write(Utf8JsonWriter writer, TBase value, JsonSerializerOptions options)
    {
        var json = JsonSerializer.SerializeToNode(value, value.GetType(), options)!.AsObject();
        json.Insert(0, TypeKey, value.GetType().ToString());
        json.WriteTo(writer, options);
    }

    // Only among what is loaded, so that a text cannot have an assembly loaded.
    private static Type? Find(string name)
    {
        try
        {
            return Type.GetType(name, _ => null, (_, part, _) => AppDomain.CurrentDomain.GetAssemblies()
                .Select(assembly => assembly.GetType(part)).FirstOrDefault(type => type is not null));
        }
        catch (Exception error) when (error is ArgumentException or FileLoadException)
        {
            return null;
        }
    }
}
