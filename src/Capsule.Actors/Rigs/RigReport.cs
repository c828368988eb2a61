using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace Capsule.Actors;

/// <summary>How a step of a rig ended.</summary>
public enum RigOutcome
{
    /// <summary>It did what it should.</summary>
    Passed,

    /// <summary>It did not, or it was interrupted.</summary>
    Failed,

    /// <summary>It never began, because the rig had stopped.</summary>
    Skipped,
}

/// <summary>The result of one step.</summary>
/// <param name="Description">The step, in words.</param>
/// <param name="Outcome">How it ended.</param>
public sealed record RigStepResult(string Description, RigOutcome Outcome)
{
    /// <summary>What was seen.</summary>
    public string? Detail { get; init; }

    /// <summary>What a measurement gave.</summary>
    public double? Value { get; init; }

    /// <summary>How long it took.</summary>
    public TimeSpan Duration { get; init; }

    /// <summary>Whether it is one of the steps that run in every case.</summary>
    public bool IsFinally { get; init; }

    internal string Title => IsFinally ? $"finally: {Description}" : Description;

    /// <summary>One line of the report.</summary>
    public override string ToString() => Outcome == RigOutcome.Skipped
        ? $"skip {"",9} {Title}"
        : FormattableString.Invariant(
            $"{(Outcome == RigOutcome.Passed ? "pass" : "FAIL")} {Duration.TotalSeconds,7:F2} s {Title}")
            + (Detail is null ? "" : $"  ({Detail})");
}

/// <summary>What a run of a rig found.</summary>
public sealed class RigReport
{
    internal RigReport(
        string name, DateTimeOffset started, IReadOnlyList<RigStepResult> steps, IReadOnlyList<string> emergencies) =>
        (Name, Started, Steps, Emergencies) = (name, started, steps, emergencies);

    /// <summary>The rig's name.</summary>
    public string Name { get; }

    /// <summary>When the run began.</summary>
    public DateTimeOffset Started { get; }

    /// <summary>Every step, in order.</summary>
    public IReadOnlyList<RigStepResult> Steps { get; }

    /// <summary>In words, each emergency during the run that the rig did not request itself.</summary>
    public IReadOnlyList<string> Emergencies { get; }

    /// <summary>Whether every step ran and passed.</summary>
    public bool Passed => Steps.All(step => step.Outcome == RigOutcome.Passed);

    internal string Summary => $"{Name}: {(Passed ? "PASSED" : "FAILED")} ({Count(RigOutcome.Passed)} passed, "
        + $"{Count(RigOutcome.Failed)} failed, {Count(RigOutcome.Skipped)} skipped)"
        + (EmergencyNote is null ? "" : $"; {EmergencyNote}");

    private string? EmergencyNote =>
        Emergencies.Count == 0 ? null : $"during the run: {string.Join(", ", Emergencies.Distinct())}";

    /// <summary>A line for each step, and the verdict.</summary>
    public override string ToString() => string.Join('\n', Steps.Select(step => step.ToString()).Append(Summary));

    /// <summary>Writes JUnit XML, in which each step is a test case.</summary>
    public void WriteJUnit(Stream output)
    {
        XAttribute[] totals =
        [
            new("name", Legal(Name)),
            new("tests", Steps.Count),
            new("failures", Count(RigOutcome.Failed)),
            new("errors", 0),
            new("skipped", Count(RigOutcome.Skipped)),
            new("time", Math.Round(Steps.Sum(step => step.Duration.TotalSeconds), 3)),
        ];
        var timestamp = new XAttribute("timestamp", Started.UtcDateTime.ToString("s", CultureInfo.InvariantCulture));
        using var xml = XmlWriter.Create(
            output, new() { Indent = true, Encoding = new System.Text.UTF8Encoding(false) });
        var note = EmergencyNote is null ? null : new XElement("system-out", Legal(EmergencyNote));
        var suite = new XElement("testsuite", totals, timestamp, Steps.Select(TestCase), note);
        new XElement("testsuites", totals, suite).Save(xml);
    }

    // A device's text may hold characters that XML cannot.
    private static string Legal(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune =>
            !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : "\uFFFD"));

    private int Count(RigOutcome outcome) => Steps.Count(step => step.Outcome == outcome);

    private XElement TestCase(RigStepResult step, int index) => new(
        "testcase",
        new XAttribute("classname", Legal(Name)),
        new XAttribute("name", Legal(FormattableString.Invariant($"{index + 1}. {step.Title}"))),
        new XAttribute("time", Math.Round(step.Duration.TotalSeconds, 3)),
        step.Outcome switch
        {
            RigOutcome.Failed => new XElement("failure", new XAttribute("message", Legal(step.Detail ?? "failed"))),
            RigOutcome.Skipped => new XElement("skipped"),
            _ => step.Detail is null ? null : new XElement("system-out", Legal(step.Detail)),
        });
}
