using System.Text.Json;
using Capsule.Actors.Json;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Serving;

/// <summary>Ends a request with an <c>error</c> event. The reason names the cause and then the mend.</summary>
internal sealed class Refusal(int status, string reason) : Exception(reason)
{
    public int Status => status;
}

internal static class Replies
{
    public const string Json = "application/json";

    public static async Task WriteJsonAsync(this HttpResponse response, Action<Utf8JsonWriter> write)
    {
        var body = new System.Buffers.ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(body, EventJson.Options))
        {
            write(json);
        }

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
}
