using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace Capsule.Testing;

/// <summary>The machine's own Chromium, without a window and without the network.</summary>
internal static class Chromium
{
    public const string Browser = "chromium|chromium-browser|google-chrome", Driver = "chromedriver";

    public static ChromeDriver Start()
    {
        var (options, driver) = (new ChromeOptions { BinaryLocation = Find(Browser) }, Find(Driver));
        options.AddArguments(
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--window-size=1366,900");
        if (Environment.IsPrivilegedProcess)
        {
            options.AddArgument("--no-sandbox");
        }

        options.SetLoggingPreference(LogType.Browser, LogLevel.Severe);
        var service = ChromeDriverService.CreateDefaultService(Path.GetDirectoryName(driver), Path.GetFileName(driver));
        service.SuppressInitialDiagnosticInformation = true;
        service.InitializationTimeout = TimeSpan.FromSeconds(60);
        return new ChromeDriver(service, options, TimeSpan.FromMinutes(10));
    }

    private static string Find(string program) =>
        Installed.Find(program) ?? throw new FileNotFoundException($"{program} is not installed");
}
