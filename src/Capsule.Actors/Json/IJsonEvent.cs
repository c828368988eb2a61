using System.Text.Json;

namespace Capsule.Actors.Json;

/// <summary>An event of your own that says how it looks in JSON, as over HTTP and MQTT.</summary>
public interface IJsonEvent
{
    /// <summary>The value of <c>type</c>. Choose a short word that no other event has.</summary>
    string JsonType { get; }

    /// <summary>Writes the keys that follow <c>type</c>, <c>time</c> and <c>port</c>. Any thread may call it.</summary>
    void WriteMembers(Utf8JsonWriter json);
}
