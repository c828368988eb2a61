using System.Collections.Frozen;
using Capsule.Actors.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace Capsule.Actors.Web.Page;

/// <summary>The files that the assembly carries, by their paths. Nothing is ever served from a disk.</summary>
internal static class Assets
{
    private static readonly FrozenDictionary<string, byte[]> Files = typeof(Assets).Assembly.GetManifestResourceNames()
        .ToFrozenDictionary(name => name.Replace('\\', '/'), Read);

    public static IEnumerable<string> Paths => Files.Keys;

    public static Task AnswerAsync(string path, HttpResponse response) =>
        response.WriteAsync(TypeOf(path), Files[path]);

    private static string TypeOf(string path) => Path.GetExtension(path) switch
    {
        ".html" => "text/html; charset=utf-8",
        ".js" => "text/javascript; charset=utf-8",
        ".css" => "text/css; charset=utf-8",
        ".svg" => "image/svg+xml",
        ".json" => Replies.Json,
        _ => "text/plain; charset=utf-8",
    };

    private static byte[] Read(string name)
    {
        using var stream = typeof(Assets).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
