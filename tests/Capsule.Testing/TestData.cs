using System.Text.Json;

namespace Capsule.Testing;

/// <summary>The files under <c>tests/data</c>.</summary>
public static class TestData
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "data", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    public static IEnumerable<JsonElement> JsonLines(string name) =>
        File.ReadLines(PathOf(name))
            .Select(line => JsonElement.Parse(line, new JsonDocumentOptions { MaxDepth = 512 }));
}
