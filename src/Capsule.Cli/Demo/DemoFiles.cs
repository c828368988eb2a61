namespace Capsule.Cli.Demo;

/// <summary>The demo station's files, which the tool carries inside itself.</summary>
internal static class DemoFiles
{
    public const string Settings = "HOCON.conf", Header = "demo.h", Rig = "countdown.rig";

    public static string Read(string name)
    {
        using var text = new StreamReader(typeof(DemoFiles).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }

    /// <summary>The settings, for a header that lies elsewhere than in the repository.</summary>
    public static string SettingsFor(string headerPath) =>
        Read(Settings).Replace(
            $"\"config/{Header}\"",
            $"\"{System.Text.Json.JsonEncodedText.Encode(headerPath)}\"",
            StringComparison.Ordinal);
}
