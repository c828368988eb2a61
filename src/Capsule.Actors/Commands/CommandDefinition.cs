using Capsule.Actors.Settings;
using Capsule.Actors.Stations;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>A command whose options agree with each other and with the station's ports and packets.</summary>
internal sealed class CommandDefinition
{
    private const int MaxRetries = 1000;

    private static readonly TimeSpan DefaultWait = TimeSpan.FromSeconds(2);

    /// <exception cref="PlanException">The options make no safe sense.</exception>
    public CommandDefinition(string name, byte id, CommandPayload payload, CommandOptions options, StationPlan plan)
    {
        (Name, Id, Payload, Options) = (name, id, payload, options);
        Ports = [.. options.Ports.Distinct()];
        CheckName(plan);
        plan.CheckPorts("ports", Ports);
        CheckOptions();
        Verify = Compile("verify", options.Verify, plan);
        Requires = Compile("requires", options.Requires, plan);
        Trigger = Compile("trigger", options.Trigger, plan);
        if (Trigger is not null || Payload.Arguments.Count == 0)
        {
            CheckNeedsNoArguments();
        }

        plan.Warnings.AddRange(Warnings());
    }

    public string Name { get; }

    public byte Id { get; }

    public CommandPayload Payload { get; }

    public CommandOptions Options { get; }

    public IReadOnlyList<string> Ports { get; }

    public Condition? Verify { get; }

    public Condition? Requires { get; }

    public Condition? Trigger { get; }

    public TimeSpan Timeout => Options.Timeout ?? DefaultWait;

    public TimeSpan Expires => Options.Expires ?? DefaultWait;

    private static Condition? Compile(string key, string? text, StationPlan plan)
    {
        try
        {
            var condition = text is null ? null : new Condition(text, plan.Constants, plan.Packets);
            return condition is { Packets.Count: 0 } && key != "requires"
                ? throw new DefinitionException(
                    "it names no packet's field, so no telemetry can make it true; write packet.field")
                : condition;
        }
        catch (DefinitionException error)
        {
            throw new PlanException(key, $"'{key}' cannot be used: {error.Message}");
        }
    }

    private void CheckName(StationPlan plan)
    {
        if (Name.Length == 0 || Name.Any(c => char.IsWhiteSpace(c) || char.IsControl(c)))
        {
            throw new PlanException(
                null, $"{SavedText.Quote(Name)} cannot name a command; use one word, such as open-fill");
        }

        if (plan.Commands.Exists(other => other.Name == Name))
        {
            throw new PlanException(null, $"two commands are named '{Name}'; rename one");
        }
    }

    private void CheckOptions()
    {
        (string Key, string Message)? fault = Options switch
        {
            { Retries: < 0 or > MaxRetries } => ("retries", $"retries must be from 0 to {MaxRetries}"),
            { Retries: > 0, Idempotent: false } => ("retries",
                $"{Name} has retries but is not idempotent, and a repeated order can toggle a valve back; "
                + "add idempotent = true if sending it twice is harmless, or remove retries"),
            { Retries: > 0, Verify: null } =>
                ("retries", $"{Name} has retries but nothing says when to stop; add verify"),
            { Repeat: not null, Emergency: false } =>
                ("repeat", "only an emergency command repeats; add emergency = true, or use retries"),
            { Trigger: not null, Emergency: false } =>
                ("trigger", "only an emergency command has a trigger; add emergency = true"),
            { Timeout.Ticks: <= 0 } => ("timeout", "timeout must be longer than zero"),
            { Expires.Ticks: <= 0 } => ("expires", "expires must be longer than zero"),
            { Repeat.Ticks: <= 0 } => ("repeat", "repeat must be longer than zero"),
            _ => null,
        };
        if (fault is var (key, message))
        {
            throw new PlanException(key, message);
        }
    }

    private void CheckNeedsNoArguments()
    {
        try
        {
            Payload.For(new CommandRequest(Name));
        }
        catch (DefinitionException error) when (Trigger is not null || !Payload.TakesPacket)
        {
            throw Trigger is null
                ? new PlanException("values", error.Message)
                : new PlanException("trigger", $"a trigger has no arguments to give; in 'values', {error.Message}");
        }
        catch (DefinitionException)
        {
            // Each request brings the whole packet.
        }
    }

    private IEnumerable<string> Warnings()
    {
        foreach (var packet in Requires?.Packets.Where(packet => packet.StaleAfter is null) ?? [])
        {
            yield return $"command {Name} requires values of packet {packet.Name}, which never go stale; "
                + "give it a stale-after";
        }

        if (Options is { Emergency: true } and ({ Timeout: not null } or { Expires: not null } or { Retries: > 0 }))
        {
            yield return $"emergency command {Name} goes on until it is verified or cancelled, "
                + "so its timeout, expires and retries do nothing";
        }
    }
}
