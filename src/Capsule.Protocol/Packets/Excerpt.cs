namespace Capsule.Protocol;

/// <summary>Keeps an error message short and on one line, whatever text it quotes.</summary>
internal static class Excerpt
{
    private const int MaxLength = 80;

    public static string Of(string text) =>
        LineText.Printable(text.Length <= MaxLength ? text : text[..MaxLength] + "…");
}
