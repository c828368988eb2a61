using Capsule.Actors.Packets;
using Capsule.Actors.Ports;
using Capsule.Actors.Sending;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Commands;

/// <summary>A command whose options agree with each other and with the station's ports and packets.</summary>
internal sealed class CommandDefinition
{
    private const int MaxRetries = 1000;

    private static readonly TimeSpan DefaultWait = TimeSpan.FromSeconds(2);

    /// <exception cref="PlanException">The options make no safe sense.</exception>
    public CommandDefinition(string name, uint id, CommandPayload payload, CommandOptions options, PlanScope scope)
    {
        (Name, Id, Payload, Options, Scope) = (name, id, payload, options, scope);
        Ports = [.. options.Ports.Distinct()];
        CheckName();
        scope.Ports.CheckPorts("ports", Ports);
        CheckFraming();
        CheckOptions();
        Reply = options.Reply is { } reply ? ClaimReply(PacketNamed("reply", reply)) : null;
        Verify = Compile("verify", options.Verify, payload.Fields);
        Requires = Compile("requires", options.Requires, payload.Fields);
        Trigger = Compile("trigger", options.Trigger, arguments: null);
        TriggerOn = [.. options.TriggerOn.Distinct().Select(packet => PacketNamed("trigger-on", packet))];
        Formulas = [.. payload.Computed.Select(field => (field.Field.Path, CompileFormula(field.Rule.Formula!)))];
        if (StartsItself || Payload.Arguments.Count == 0)
        {
            CheckNeedsNoArguments();
        }
    }

    public string Name { get; }

    public uint Id { get; }

    public CommandPayload Payload { get; }

    public CommandOptions Options { get; }

    public IReadOnlyList<string> Ports { get; }

    public Condition? Verify { get; }

    public PacketDefinition? Reply { get; }

    /// <summary>Whether it waits for telemetry once it is written.</summary>
    public bool IsVerified => Verify is not null || Reply is not null;

    public CommandFrames Frames => new(Ports, Id, Payload.Lengths ?? PayloadLength.Any);

    public Condition? Requires { get; }

    public Condition? Trigger { get; }

    public IReadOnlyList<PacketDefinition> TriggerOn { get; }

    /// <summary>The fields that are worked out from telemetry as a frame is written.</summary>
    public IReadOnlyList<(string Path, Condition Formula)> Formulas { get; }

    public TimeSpan Timeout => Options.Timeout ?? DefaultWait;

    public TimeSpan Expires => Options.Expires ?? DefaultWait;

    public Lane Lane =>
        Options.Emergency ? Lane.Emergency : Options.DuringEmergency ? Lane.DuringEmergency : Lane.Ordinary;

    public IEnumerable<Condition> Conditions => new[] { Verify, Requires, Trigger }.OfType<Condition>();

    /// <summary>The names that it was checked against.</summary>
    public PlanScope Scope { get; }

    public CommandDescription Description => field ??= new(Name)
    {
        Ports = Ports,
        IsHazardous = Options.Hazardous,
        IsEmergency = Options.Emergency,
        Requires = Options.Requires,
        Verify = Options.Verify,
        Arguments = [.. Payload.Arguments.Select(argument => new ArgumentDescription(
            new FieldDescription(argument.Field), argument.Rule.Min, argument.Rule.Max, argument.Rule.Default))],
    };

    private bool StartsItself => Trigger is not null || TriggerOn.Count > 0 || Options.Every is not null;

    /// <summary>What is allowed but risky.</summary>
    public IEnumerable<string> Warnings()
    {
        var needed = Formulas.SelectMany(field => field.Formula.Packets).Union(Requires?.Packets ?? []);
        foreach (var packet in needed.Where(packet => packet.StaleAfter is null))
        {
            yield return $"command {Name} requires values of packet {packet.Name}, which never go stale; "
                + "give it a stale-after";
        }

        var constants = new[] { Verify, Requires }.SelectMany(condition => condition?.Constants ?? [])
            .Select(constant => constant.Key);
        foreach (var name in constants.Distinct().Where(name => Payload.Fields?.Find(name) is not null))
        {
            yield return $"in the conditions of command {Name}, '{name}' means the constant, "
                + "and not the argument of that name; rename one of them if you meant the argument";
        }

        if (Options is { Emergency: true } and ({ Timeout: not null } or { Expires: not null } or { Retries: > 0 }))
        {
            yield return $"emergency command {Name} goes on until it is verified or cancelled, "
                + "so its timeout, expires and retries do nothing";
        }
    }

    private Condition? Compile(string key, string? text, FieldModel? arguments)
    {
        try
        {
            var condition = text is null ? null : new Condition(text, Scope.Constants, Scope.Packets, arguments);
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

    private Condition CompileFormula(string text)
    {
        try
        {
            return Options.Emergency
                ? throw new DefinitionException("an emergency command must go without telemetry; give it 'values'")
                : new Condition(text, Scope.Constants, Scope.Packets) is var formula && formula.NewMemory() is null
                ? formula
                : throw new DefinitionException("it looks at earlier packets; make that part a derived field");
        }
        catch (DefinitionException error)
        {
            throw new PlanException("fields", $"the formula {SavedText.Quote(text)} cannot be used: {error.Message}");
        }
    }

    private PacketDefinition PacketNamed(string key, string name) =>
        Scope.Packets.FirstOrDefault(packet => packet.Name == name) ?? throw new PlanException(
            key,
            $"there is no packet {SavedText.Quote(name)}; "
            + Suggestion.Hint(name, Scope.Packets.Select(packet => packet.Name)));

    // From here on, a line that nothing identifies is taken for this packet only while a question waits for it.
    private PacketDefinition ClaimReply(PacketDefinition reply)
    {
        var sources = Ports.Concat(Ports.SelectMany(Scope.Ports.MergesOf));
        var fault = !sources.Any(reply.IsExpectedOn) ? $"{reply.Name} is not expected on this command's ports"
            : reply.IsText != Payload.IsText ? "a line is answered by a line, and a binary frame by a binary frame"
            : reply.IsBare && Ports.Any(Scope.Ports.IsRemotePort)
                ? $"only the node that owns the port can tell which line is {reply.Name}; define the command there"
            : null;
        reply.IsReplyOnly = reply.IsBare;
        return fault is null ? reply : throw new PlanException("reply", fault);
    }

    private void CheckFraming()
    {
        foreach (var port in Scope.Ports.PortsOf(Ports))
        {
            var lengths = Payload.Lengths ?? LengthRange.Exactly(1);
            if (port.Refusal(Id, lengths, Payload.IsText) is { } refusal)
            {
                throw new PlanException("ports", refusal);
            }
        }
    }

    private void CheckName()
    {
        if (Name.Length == 0 || Name.Any(c => char.IsWhiteSpace(c) || char.IsControl(c)))
        {
            throw new PlanException(
                null, $"{SavedText.Quote(Name)} cannot name a command; use one word, such as open-fill");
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
            { Retries: > 0, Verify: null, Reply: null } =>
                ("retries", $"{Name} has retries but nothing says when to stop; add verify"),
            { Repeat: not null, Emergency: false } =>
                ("repeat", "only an emergency command repeats; add emergency = true, or use retries"),
            { Trigger: not null, Emergency: false } =>
                ("trigger", "only an emergency command has a trigger; add emergency = true"),
            { TriggerOn.Count: > 0, Emergency: false } =>
                ("trigger-on", "only an emergency command has a trigger; add emergency = true"),
            { Latch: true, Emergency: false } => ("latch", "only an emergency command latches; add emergency = true"),
            { DuringEmergency: true, Emergency: true } =>
                ("during-emergency", "an emergency command may always go; remove during-emergency"),
            { Every: not null } and ({ Hazardous: true } or { Emergency: true }) =>
                ("every", "a hazardous or emergency command must be asked for each time; remove every"),
            { Reply: not null, Emergency: true } =>
                ("reply", "an emergency command waits for no reply; use verify to say when it has worked"),
            { Every.Ticks: <= 0 } => ("every", "every must be longer than zero"),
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
        catch (DefinitionException error) when (StartsItself || Payload.PacketType is null)
        {
            throw !StartsItself ? new PlanException("values", error.Message)
                : Options.Every is not null
                    ? new PlanException("every", $"'every' has no arguments to give; in 'values', {error.Message}")
                : new PlanException(
                    Trigger is null ? "trigger-on" : "trigger",
                    $"a trigger has no arguments to give; in 'values', {error.Message}");
        }
        catch (DefinitionException)
        {
            // Each request brings the whole packet.
        }
    }
}
