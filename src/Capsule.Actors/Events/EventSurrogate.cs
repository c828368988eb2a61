using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Akka.Actor;
using Akka.Util;

namespace Capsule.Actors.Events;

/// <summary>What Akka's serializers carry in place of an event whose members they cannot take apart.</summary>
internal sealed class EventSurrogate : ISurrogate
{
    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { LeaveOutPacket } },
    };

    public string Json { get; set; } = "";

    public static EventSurrogate Of(StationEvent happened) =>
        new() { Json = JsonSerializer.Serialize(happened, Options) };

    public ISurrogated FromSurrogate(ActorSystem system) =>
        (ISurrogated)JsonSerializer.Deserialize<StationEvent>(Json, Options)!;

    // The payload has it all, and a user's type need not suit JSON.
    private static void LeaveOutPacket(JsonTypeInfo type)
    {
        if (type.Type.IsAssignableTo(typeof(PacketReceived))
            && type.Properties.FirstOrDefault(property => property.Name == "Packet") is { } packet)
        {
            type.Properties.Remove(packet);
        }
    }
}
