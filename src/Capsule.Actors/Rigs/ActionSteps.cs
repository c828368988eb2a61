using Capsule.Actors.Commands;
using Capsule.Actors.Json;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Rigs;

internal sealed class CommandStep(CommandRequest request, CommandState? outcome, TimeSpan? within) : RigStep
{
    private static readonly TimeSpan EmergencyWithin = TimeSpan.FromSeconds(10);

    public override string Description =>
        $"command {request.Name}{string.Concat(request.Values.Select(value => $" {value.Key}={value.Value}"))}"
        + (outcome is { } state ? $" ends {EventJson.Word(state)}" : "");

    public override StepWatch Begin(IStepContext step)
    {
        var isEmergency = Find(step.Station).Options.Emergency;
        if ((within ?? (isEmergency ? EmergencyWithin : null)) is { } limit)
        {
            step.WakeAfter(limit);
        }

        step.Station.Commander.Request(
            request with { Ref = step.Ref }, step.Station.Time.GetTimestamp(), outcome: null);
        return new StepWatch(Hear, Wake: () =>
        {
            Withdraw();
            step.End(
                false, isEmergency ? "it was not verified in time, and goes on repeating" : "it did not end in time");
        }, Withdraw);

        void Hear(StationEvent happened)
        {
            if (happened is CommandProgressed { IsFinal: true } end && end.Ref == step.Ref)
            {
                var detail = EventJson.Word(end.State) + (end.Reason is null ? "" : $": {end.Reason}");
                step.End(outcome is null ? end.Succeeded : end.State == outcome, detail);
            }
        }

        // A rig that gives up never takes back an abort.
        void Withdraw() => _ = isEmergency ? [] : step.Station.Commander.Cancel(step.Ref);
    }

    protected override void Check(Station station)
    {
        var command = Find(station);
        command.Payload.For(request);
        if (command.Options.Hazardous && !request.Confirm && outcome != CommandState.Refused)
        {
            throw new DefinitionException($"{command.Name} is hazardous; add confirm = true to the step");
        }

        if (outcome == CommandState.Queued)
        {
            throw new DefinitionException("no request ends as queued; name a final state, such as refused");
        }
    }

    private CommandDefinition Find(Station station) =>
        station.Core.Plan.Commands.Find(command => command.Name == request.Name) ?? throw new DefinitionException(
            $"there is no command {SavedText.Quote(request.Name)}; "
            + Suggestion.Mend(request.Name, station.Core.Plan.Commands.Select(command => command.Name)));
}

internal sealed class SendStep(string port, string id, byte[] payload) : RigStep
{
    public override string Description =>
        $"send id {id} to {port}" + (payload is [] ? "" : $": {Convert.ToHexStringLower(payload)}");

    public override StepWatch Begin(IStepContext step)
    {
        var withdraw = step.Station.SendNow(port, Id(step.Station), payload, step.Ref);
        return new StepWatch(Hear, Interrupt: withdraw);

        void Hear(StationEvent happened)
        {
            if (happened is SendFinished end && end.Ref == step.Ref)
            {
                step.End(
                    end.State == SendState.Sent,
                    EventJson.Word(end.State) + (end.Reason is null ? "" : $": {end.Reason}"));
            }
        }
    }

    protected override void Check(Station station)
    {
        CheckPort(station, port);
        if (payload.Length > FrameEncoder.MaxPayloadLength)
        {
            throw new DefinitionException(FrameEncoder.TooLong(payload.Length));
        }

        Id(station);
    }

    // A script may give a header's constant.
    private byte Id(Station station) =>
        station.Core.Plan.Constants.Parse(id) is { IsInteger: true, Real: >= 0 and <= byte.MaxValue } number
            ? (byte)number.Real
            : throw new DefinitionException($"the id is {SavedText.Quote(id)}; expected a whole number from 0 to 255");
}

internal sealed class UnplugStep(string port, TimeSpan duration) : RigStep
{
    private static readonly TimeSpan ReturnsWithin = TimeSpan.FromSeconds(10);

    public override string Description => $"unplug {port} for {Quantities.Format(duration)}";

    public override StepWatch Begin(IStepContext step)
    {
        var isOut = true;
        _ = step.Station.UnplugPortAsync(port);
        step.WakeAfter(duration);
        return new StepWatch(Hear, Wake, PlugIn);

        void PlugIn() => (isOut, _) = (false, step.Station.ResumePortAsync(port));

        void Wake()
        {
            if (isOut)
            {
                PlugIn();
                step.WakeAfter(ReturnsWithin);
            }
            else
            {
                step.End(false, $"it did not open again: {step.Station.Core.FindPort(port)?.Stats.Reason}");
            }
        }

        void Hear(StationEvent happened)
        {
            if (!isOut && happened is PortStateChanged { State: PortState.Open } change && change.Port == port)
            {
                step.End(true, "open again");
            }
        }
    }

    protected override void Check(Station station) => CheckPort(station, port);
}

internal sealed class WaitStep(TimeSpan duration) : RigStep
{
    public override string Description => $"wait {Quantities.Format(duration)}";

    public override StepWatch Begin(IStepContext step)
    {
        step.WakeAfter(duration);
        return new StepWatch(Wake: () => step.End(true));
    }
}

/// <summary>
/// Gives ports a moment to open. It is not reported, and never fails: the step that needs a port says why.
/// </summary>
internal sealed class OpenPortsStep : RigStep
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public override string Description => "open the ports";

    public override StepWatch Begin(IStepContext step)
    {
        step.WakeAfter(Patience);
        Look();
        return new StepWatch(_ => Look(), Wake: () => step.End(true));

        void Look()
        {
            if (step.Station.Core.Ports.All(port => port.State == PortState.Open))
            {
                step.End(true);
            }
        }
    }
}

internal sealed class CustomStep(string description, Func<Station, CancellationToken, Task<string?>> work) : RigStep
{
    public override string Description => description;

    public override StepWatch Begin(IStepContext step)
    {
        var interrupted = new CancellationTokenSource();
        _ = Task.Run(async () =>
        {
            (bool Passed, string? Detail) end;
            try
            {
                end = (true, await work(step.Station, interrupted.Token).ConfigureAwait(false));
            }
            catch (Exception error)
            {
                end = (false, error.Message);
            }

            step.Post(() => step.End(end.Passed, end.Detail));
        });
        return new StepWatch(Interrupt: () => _ = interrupted.CancelAsync());
    }
}
