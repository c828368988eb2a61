using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using Capsule.Protocol;

namespace Capsule.Actors.Recording.Format;

/// <summary>
/// What a file says of the station that wrote it. It is built from the definitions and never from the settings' text,
/// so no token, password or other value of the environment can get in.
/// </summary>
/// <param name="Run">Tells one start of a station from all others.</param>
/// <param name="Started">When that was.</param>
/// <param name="Part">The file's place in its run, from 1.</param>
/// <param name="Packets">The definitions, as <see cref="PacketDefinition.ToJson"/> writes them.</param>
/// <param name="Merges">The merges.</param>
internal sealed partial record StationDescription(
    string Run, DateTimeOffset Started, int Part, JsonElement Packets, IReadOnlyList<MergeDescription> Merges)
{
    public static StationDescription Of(IStationPlan plan, string run, DateTimeOffset started) => new(
        run,
        started,
        Part: 0,
        JsonElement.Parse(
            PacketDefinition.ToJson(plan.Packets),
            new JsonDocumentOptions { MaxDepth = Context.Default.Options.MaxDepth }),
        plan.Merges);

    /// <summary>Null if the text is not a description.</summary>
    public static StationDescription? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            // The definitions are kept unread, so bad text in them shows only when they are written out again.
            return Utf8.IsValid(json)
                && JsonSerializer.Deserialize(json, Context.Default.StationDescription) is { } description
                && description.Merges.All(merge => merge?.IsValid() == true)
                && description.Definitions().Length > 0 ? description : null;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, Context.Default.StationDescription);

    /// <summary>Equal for descriptions that decode alike.</summary>
    public string Definitions() =>
        JsonSerializer.Serialize(
            this with { Run = "", Started = default, Part = 0 }, Context.Default.StationDescription);

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        MaxDepth = 130)]
    [JsonSerializable(typeof(StationDescription))]
    private sealed partial class Context : JsonSerializerContext;
}
