using Akka.Actor;
using Capsule.Protocol;
using static Capsule.Actors.Settings.Checked;

namespace Capsule.Actors;

/// <summary>
/// How a port frames, paces and recovers, whatever its transport. Each property is a port key in settings.
/// </summary>
public sealed record PortOptions
{
    private readonly IFraming? _otherFraming;

    /// <summary>How frames are marked, in and out. By default it is Capsule, with <see cref="Preamble"/>.</summary>
    public IFraming Framing
    {
        get => _otherFraming ?? (Preamble == Preamble.Default ? Framings.Capsule : new CapsuleFraming(Preamble));
        init
        {
            ArgumentNullException.ThrowIfNull(value);
            _otherFraming = value is CapsuleFraming ? null : value;
            Preamble = value is CapsuleFraming { Preamble: var own } && own != Preamble.Default ? own : Preamble;
        }
    }

    /// <summary>The two bytes that start every Capsule frame, in and out.</summary>
    public Preamble Preamble { get; init; } = Preamble.Default;

    /// <summary>The silence after which an unfinished frame is given up, if a whole one lies behind it.</summary>
    public TimeSpan Gap { get; init => field = Positive(value); } = TimeSpan.FromMilliseconds(100);

    /// <summary>
    /// Whether a zero follows each empty Capsule frame. Without it the Arduino library loses it and the next.
    /// </summary>
    public bool PadEmptyFrames { get; init; } = true;

    /// <summary>How long sends are held after opening, for a board that reboots when its port is opened.</summary>
    public TimeSpan Settle { get; init => field = NotNegative(value); }

    /// <summary>The port restarts when it hears nothing for this long. It never does if this is not set.</summary>
    public TimeSpan? SilenceTimeout { get; init => field = Positive(value); }

    /// <summary>The least time between frames sent.</summary>
    public TimeSpan MinInterval { get; init => field = NotNegative(value); }

    /// <summary>The most bytes a second that are sent, framing included.</summary>
    public int? MaxRate { get; init => field = Positive(value); }

    /// <summary>The first wait before reopening. It doubles with each failure.</summary>
    public TimeSpan RestartMin { get; init => field = Positive(value); } = TimeSpan.FromMilliseconds(100);

    /// <summary>The longest wait before reopening.</summary>
    public TimeSpan RestartMax { get; init => field = Positive(value); } = TimeSpan.FromSeconds(2);

    /// <summary>
    /// How many sends and commands may wait; more are refused. As many routed frames may wait besides.
    /// </summary>
    public int SendQueue { get; init => field = Positive(value); } = 1024;

    /// <summary>
    /// The longest that a raw send or a routed frame waits for the wire. Commands have their own limit.
    /// </summary>
    public TimeSpan SendExpires { get; init => field = Positive(value); } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// Decides what follows a failure of the device. <see cref="Directive.Stop"/> and <see cref="Directive.Escalate"/>
    /// leave the port down until it is resumed; otherwise it is reopened. It runs on the station's thread.
    /// </summary>
    public Func<Exception, Directive>? Decider { get; init; }
}
