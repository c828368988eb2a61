using System.Diagnostics;
using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace Capsule.Browser.Tests;

/// <summary>One browser for all tests, used as an operator would: by what is on the screen.</summary>
public sealed class Page : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Lazy<ChromeDriver> _driver = new(Chromium.Start);

    public ChromeDriver Driver => _driver.Value;

    /// <summary>Exceptions of the page and breaches of its security policy, since the last look.</summary>
    public IEnumerable<string> Faults => Driver.Manage().Logs.GetLog(LogType.Browser)
        .Select(entry => entry.Message).Where(message => !message.Contains("Failed to load resource"));

    public void Open(string url, int width = 1366)
    {
        Driver.Navigate().GoToUrl("about:blank");
        Driver.ExecuteCdpCommand("Emulation.setDeviceMetricsOverride", new()
        {
            ["width"] = width,
            ["height"] = 768,
            ["deviceScaleFactor"] = 1,
            ["mobile"] = false,
        });
        Driver.Navigate().GoToUrl(url);
    }

    public IWebElement Find(string selector) => Driver.FindElement(By.CssSelector(selector));

    public void Click(string selector)
    {
        Until($"{selector} can be clicked", () => Driver.ExecuteScript(
            "const e = document.querySelector(arguments[0]); return e?.checkVisibility() && e.ariaDisabled !== 'true'",
            selector) is true);
        Find(selector).Click();
    }

    /// <summary>The visible text of all that match.</summary>
    public string Text(string selector) => (string)Driver.ExecuteScript(
        "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
        + ".map(e => e.innerText).join('\\n')", selector);

    public void Expect(string selector, string text) =>
        Until($"{selector} shows '{text}'", () => Text(selector).Contains(text, StringComparison.OrdinalIgnoreCase));

    public void Until(string what, Func<bool> holds)
    {
        for (var start = Stopwatch.GetTimestamp(); !holds(); Thread.Sleep(50))
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
            {
                Assert.Fail($"It never came true that {what}.\n{string.Join('\n', Faults)}\nThe page:\n{Text("body")}");
            }
        }
    }

    public void Dispose()
    {
        if (_driver.IsValueCreated)
        {
            Driver.Quit();
        }
    }
}
