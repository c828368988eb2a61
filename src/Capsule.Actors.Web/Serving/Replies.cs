using System.Buffers;
using System.Text.Json;
using Capsule.Actors.Json;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Serving;

/// <summary>Ends a request with an <c>error</c> event. The reason names the cause and then a hint.</summary>
internal sealed class Refusal(int status, string reason) : Exception(reason)
{
    public int Status => status;
}

internal static class Replies
{
    public const string Json = "application/json";

    /// <summary>A member of an enum as events spell it.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public static void WriteIfAny(this Utf8JsonWriter json, ReadOnlySpan<byte> key, string? value)
    {
        if (value is not null)
        {
            json.WriteString(key, value);
        }
    }

    public static byte[] Serialize(Action<Utf8JsonWriter> write) => Render(write).WrittenSpan.ToArray();

    public static async Task WriteJsonAsync(this HttpResponse response, Action<Utf8JsonWriter> write)
    {
        var body = Render(write);
        body.GetSpan(1)[0] = (byte)'\n';
        body.Advance(1);
        await response.WriteAsync(Json, body.WrittenMemory).ConfigureAwait(false);
    }

    public static Task WriteEventAsync(this HttpResponse response, int status, StationEvent happened)
    {
        response.StatusCode = status;
        return response.WriteJsonAsync(json => EventJson.Write(json, happened));
    }

    public static async Task WriteAsync(this HttpResponse response, string type, ReadOnlyMemory<byte> body)
    {
        (response.ContentType, response.ContentLength) = (type, body.Length);
        await response.Body.WriteAsync(body).ConfigureAwait(false);
    }

    private static ArrayBufferWriter<byte> Render(Action<Utf8JsonWriter> write)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text, EventJson.Options);
        write(json);
        return text;
    }
}
