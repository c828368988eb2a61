using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace Capsule.Testing;

/// <summary>The machine's own Chromium, without a window and without the network.</summary>
internal static class Chromium
{
    private static readonly string? Browser = Find("chromium") ?? Find("chromium-browser") ?? Find("google-chrome");
    private static readonly string? Driver = Find("chromedriver");

    /// <summary>Why it cannot be used, or null.</summary>
    public static string? Missing =>
        Browser is null || Driver is null ? "chromium and chromedriver are not installed" : null;

    public static ChromeDriver Start()
    {
        var options =
            new ChromeOptions { BinaryLocation = Missing is null ? Browser : throw new FileNotFoundException(Missing) };
        options.AddArguments(
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--window-size=1366,900");
        if (Environment.IsPrivilegedProcess)
        {
            options.AddArgument("--no-sandbox");
        }

        options.SetLoggingPreference(LogType.Browser, LogLevel.Severe);
        var service = ChromeDriverService.CreateDefaultService(Path.GetDirectoryName(Driver), Path.GetFileName(Driver));
        service.SuppressInitialDiagnosticInformation = true;
        service.InitializationTimeout = TimeSpan.FromSeconds(60);
        return new ChromeDriver(service, options, TimeSpan.FromMinutes(10));
    }

    private static string? Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Join(folder, program)).FirstOrDefault(File.Exists);
}
