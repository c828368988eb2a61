namespace Capsule.Protocol;

/// <summary>Where an expression finds the latest packet of each kind. Times are on one monotonic clock.</summary>
internal interface ILatestPackets
{
    TimeSpan Now { get; }

    /// <summary>False when there is none that may be used at that time, which makes its fields unknown.</summary>
    bool TryGet(PacketDefinition packet, TimeSpan time, out PacketData data);

    /// <summary>When the latest one arrived, however long ago; null if none has.</summary>
    TimeSpan? ArrivalOf(PacketDefinition packet);
}

/// <summary>All that one evaluation reads.</summary>
internal ref struct EvaluationContext
{
    /// <summary>The packet or command whose fields are named bare.</summary>
    public PacketData Own;

    /// <summary>False for a command that is judged whatever its arguments.</summary>
    public bool HasOwn;

    /// <summary>The value of <c>raw</c>.</summary>
    public Number Raw;

    public ILatestPackets? Others;

    public TimeSpan Now;

    /// <summary>What the functions of time have kept. Without it they are unknown.</summary>
    public ExpressionMemory? Memory;
}

/// <summary>What the functions of time in one expression have kept, for one sender.</summary>
internal sealed class ExpressionMemory(int calls)
{
    public FunctionMemory?[] Samples { get; } = new FunctionMemory?[calls];

    /// <summary>For <c>held</c>: since when it has been true, and until when its packets are fresh.</summary>
    public (TimeSpan Since, TimeSpan FreshUntil)?[] Held { get; } = new (TimeSpan, TimeSpan)?[calls];
}

/// <summary>A name or a call in an expression, bound to what gives its value.</summary>
internal abstract class Input(string name, NumberKind kind)
{
    public string Name => name;

    public NumberKind Kind => kind;

    protected Number Unknown => Number.Unknown(kind);

    public abstract Number Read(in EvaluationContext context);

    public virtual string Describe(in EvaluationContext context) => Read(context).ToString();
}

internal sealed class RawInput(NumberKind kind) : Input(Field.Raw, kind)
{
    public override Number Read(in EvaluationContext context) => context.Raw;
}

/// <summary>A field of another packet, or, without a packet, one of the expression's own.</summary>
internal sealed class FieldInput(string name, PacketDefinition? packet, Field source) : Input(name, source.NumberKind)
{
    public PacketDefinition? Packet => packet;

    public Field Field => source;

    public override Number Read(in EvaluationContext context) =>
        TryGet(context, out var data) ? source.ReadNumber(data) : Unknown;

    public override string Describe(in EvaluationContext context) =>
        (TryGet(context, out var data) ? source.ReadText(data) : null) ?? "unknown";

    private bool TryGet(in EvaluationContext context, out PacketData data)
    {
        data = context.Own;
        if (packet is null) return context.HasOwn;
        if (context.Others?.TryGet(packet, context.Now, out data) != true) return false;

        // A value that was worked out from another packet is no fresher than that one.
        foreach (var other in source.OtherPackets)
        {
            if (context.Now - context.Others.ArrivalOf(other) > other.StaleAfter) return false;
        }

        return true;
    }
}

/// <summary>A field as it is on the wire, for telling which packet a frame is.</summary>
internal sealed class RawFieldInput(string name, Field source) : Input(name, source.RawKind)
{
    public override Number Read(in EvaluationContext context) => source.RawNumber(source.ReadRaw(context.Own.Payload));
}

/// <summary><c>age(packet)</c> or <c>stale(packet)</c>. Both are unknown until one has come.</summary>
internal sealed class AgeInput(string name, PacketDefinition packet, bool asksIfStale)
    : Input(name, asksIfStale ? NumberKind.Signed : NumberKind.Real)
{
    public PacketDefinition Packet => packet;

    public override Number Read(in EvaluationContext context) =>
        context.Now - context.Others?.ArrivalOf(packet) is not { } age ? Unknown
        : asksIfStale ? Number.Of(age > packet.StaleAfter)
        : Number.Of(Math.Max(0, age.TotalSeconds));
}

/// <summary>A call that is shown its argument at each packet, and has a place in the memory.</summary>
internal abstract class MemoryInput(string name, NumberKind kind, BoundFormula argument) : Input(name, kind)
{
    public BoundFormula Argument => argument;

    /// <param name="context">The present.</param>
    /// <param name="sampled">When the packet that has come was sampled; null if only time has passed.</param>
    public abstract void Update(in EvaluationContext context, TimeSpan? sampled);
}

internal sealed class SampledInput(
    string name, string function, NumberKind kind, BoundFormula argument, int place, int count)
    : MemoryInput(name, kind, argument)
{
    // What it has kept is no present value while a packet that it comes from is stale.
    public override Number Read(in EvaluationContext context)
    {
        foreach (var packet in Argument.FieldPackets)
        {
            if (context.Others?.TryGet(packet, context.Now, out _) != true) return Unknown;
        }

        return context.Memory?.Samples[place]?.Value ?? Unknown;
    }

    public override void Update(in EvaluationContext context, TimeSpan? sampled)
    {
        if (sampled is { } time)
        {
            (context.Memory!.Samples[place] ??= FunctionMemory.For(function, Kind, count))
                .Add(Argument.Evaluate(context), time);
        }
    }
}

/// <param name="name">The call's text.</param>
/// <param name="condition">What must stay true.</param>
/// <param name="duration">For how long.</param>
/// <param name="place">Its place in the memory.</param>
/// <param name="ownStaleAfter">The longest gap between the expression's own packets, if it has those.</param>
internal sealed class HeldInput(
    string name, BoundFormula condition, TimeSpan duration, int place, TimeSpan? ownStaleAfter)
    : MemoryInput(name, NumberKind.Signed, condition)
{
    /// <summary>When it will have held long enough, if nothing changes.</summary>
    public TimeSpan? DueIn(ExpressionMemory memory) => memory.Held[place]?.Since + duration;

    public override Number Read(in EvaluationContext context) =>
        Argument.Evaluate(context) is { IsKnown: true } now && context.Memory is { } memory
            ? Number.Of(now.IsTrue && context.Now >= DueIn(memory))
            : Unknown;

    public override void Update(in EvaluationContext context, TimeSpan? sampled)
    {
        var freshUntil = context.Now + ownStaleAfter ?? TimeSpan.MaxValue;
        foreach (var packet in Argument.FieldPackets)
        {
            var staleAt = context.Others?.ArrivalOf(packet) + packet.StaleAfter;
            freshUntil = staleAt >= context.Now && staleAt < freshUntil ? staleAt.Value : freshUntil;
        }

        // Nobody knows what the value did while its packet was stale, so the wait begins again.
        ref var held = ref context.Memory!.Held[place];
        held = !Argument.Evaluate(context).IsTrue ? null
            : (context.Now <= held?.FreshUntil ? held.Value.Since : context.Now, freshUntil);
    }
}
