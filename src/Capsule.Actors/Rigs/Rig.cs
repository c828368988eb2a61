using System.Globalization;
using System.Text;
using Capsule.Actors.Rigs;
using Capsule.Actors.Settings;

namespace Capsule.Actors;

/// <summary>
/// A scripted test of a device, which needs no test framework. List the steps, and then run them on a station. Each
/// step starts at the very moment that the last one ends, so no reply can fall between two steps.
/// </summary>
/// <param name="name">The name in reports.</param>
public sealed partial class Rig(string name)
{
    private static readonly TimeSpan DefaultWithin = TimeSpan.FromSeconds(2);

    private readonly List<RigStep> _steps = [];
    private readonly List<RigStep> _finally = [];
    private readonly List<AllowedEmergency> _allowed = [];

    /// <summary>The name in reports.</summary>
    public string Name => name;

    /// <summary>What its script probably does not mean. They are logged as it starts.</summary>
    internal List<string> Warnings { get; } = [];

    /// <summary>Reads a rig script.</summary>
    /// <exception cref="SettingsException">The file is missing or malformed.</exception>
    public static Rig FromFile(string path) =>
        RigScript.Read(SettingsFile.Load(path), Path.GetFileNameWithoutExtension(path));

    /// <summary>Passes when packets that arrive from this step on make an expression true.</summary>
    /// <param name="expression">Such as <c>pad.fill == OFF</c>.</param>
    /// <param name="within">Two seconds if left out.</param>
    public Rig Expect(string expression, TimeSpan? within = null) =>
        Add(new ExpectStep(expression, within ?? DefaultWithin));

    /// <summary>Passes when an expression is true of every packet for some time, and its packets keep coming.</summary>
    /// <param name="expression">Such as <c>pad.pressure &lt; 60</c>.</param>
    /// <param name="duration">For how long.</param>
    /// <param name="silence">
    /// The longest pause between packets; if left out, their <c>stale-after</c>, or two seconds.
    /// </param>
    public Rig Hold(string expression, TimeSpan duration, TimeSpan? silence = null) =>
        Add(new HoldStep(expression, duration, silence));

    /// <summary>Passes when the next value of an expression lies within limits. The report gives the value.</summary>
    /// <param name="expression">Such as <c>pad.pressure</c>.</param>
    /// <param name="min">The least that passes.</param>
    /// <param name="max">The most that passes.</param>
    /// <param name="within">How long to wait for a value; two seconds if left out.</param>
    public Rig Measure(string expression, double? min = null, double? max = null, TimeSpan? within = null) =>
        Add(new MeasureStep(expression, min, max, within ?? DefaultWithin));

    /// <summary>Passes when a command is verified, or sent if it has nothing to verify.</summary>
    public Rig Command(string name, bool confirm = false) => Command(new CommandRequest(name) { Confirm = confirm });

    /// <summary>Passes when a command ends as it should.</summary>
    /// <param name="request">The command and its arguments.</param>
    /// <param name="outcome">Another end than success, as to prove that a guard refuses it.</param>
    /// <param name="within">If left out, ten seconds for an emergency command, and its own limits for others.</param>
    public Rig Command(CommandRequest request, CommandState? outcome = null, TimeSpan? within = null) =>
        Add(new CommandStep(request, outcome, within));

    /// <summary>Passes when a frame has been written.</summary>
    public Rig Send(string port, byte id, ReadOnlySpan<byte> payload) =>
        Add(new SendStep(port, id.ToString(CultureInfo.InvariantCulture), payload.ToArray()));

    /// <summary>Writes a line to a port whose framing is <c>lines</c>.</summary>
    public Rig SendLine(string port, string text) => Add(new SendStep(port, id: null, Encoding.UTF8.GetBytes(text)));

    /// <summary>Passes when a packet has been written.</summary>
    public Rig Send<T>(string port, T packet)
        where T : Protocol.IPacket<T> => Send(port, T.PacketId, PacketBytes.Of(packet));

    /// <summary>Closes a port for some time, as if its cable were out. Passes when it is open again.</summary>
    public Rig Unplug(string port, TimeSpan duration) => Add(new UnplugStep(port, duration));

    /// <summary>Lets time pass.</summary>
    public Rig Wait(TimeSpan duration) => Add(new WaitStep(duration));

    /// <summary>
    /// Expects an emergency command. One that the rig has neither requested nor allowed fails it at once, if a step
    /// that acts lies ahead.
    /// </summary>
    public Rig Allow(string emergency) => Allow(new AllowedEmergency(emergency));

    /// <summary>
    /// Adds steps that make the hardware safe. All of them run in every case, even if one of them fails.
    /// </summary>
    public Rig Finally(Action<Rig> steps)
    {
        ArgumentNullException.ThrowIfNull(steps);
        var last = new Rig(name);
        steps(last);
        _finally.AddRange([.. last._steps, .. last._finally]);
        return this;
    }

    /// <summary>Checks every step against a station, and gives what a run needs.</summary>
    internal RigPlan PlanFor(RigHost host)
    {
        _allowed.ForEach(allowed => allowed.CheckOn(host));
        _steps.Concat(_finally).ToList().ForEach(step => step.CheckOn(host));
        return new RigPlan(name, [.. _steps], [.. _finally], _allowed.ConvertAll(allowed => allowed.Name));
    }

    internal Rig Allow(AllowedEmergency emergency)
    {
        _allowed.Add(emergency);
        return this;
    }

    /// <summary>Gives the newest step its line in a script.</summary>
    internal void PlaceLast(Setting node) => _steps[^1].Source = node;

    internal Rig Add(RigStep step)
    {
        _steps.Add(step);
        return this;
    }
}
