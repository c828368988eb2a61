namespace Capsule.Actors.Transports;

/// <summary>Errors that a serial driver has counted on the line.</summary>
internal readonly record struct LineErrors(long Overruns, long Framing, long Parity)
{
    public static LineErrors operator +(LineErrors a, LineErrors b) =>
        new(a.Overruns + b.Overruns, a.Framing + b.Framing, a.Parity + b.Parity);

    /// <summary>The kernel's counters have 32 bits, and wrap around.</summary>
    public static LineErrors operator -(LineErrors a, LineErrors b) =>
        new((uint)(a.Overruns - b.Overruns), (uint)(a.Framing - b.Framing), (uint)(a.Parity - b.Parity));
}

/// <summary>What a transport knows of its device's health. It lasts across restarts; any thread may use it.</summary>
internal sealed class PortDiagnostics
{
    private readonly Lock _gate = new();
    private LineErrors? _errors;

    /// <summary>Called when a warning is raised, or replaced by another.</summary>
    public Action<string>? Warned { get; set; }

    /// <summary>Set by an open transport: asks the driver for its counters, before they are read from here.</summary>
    public Action? Refresh { get; set; }

    /// <summary>What is wrong with a port that is open all the same.</summary>
    public string? Warning { get; private set; }

    /// <summary>Null until a driver that counts errors has been opened.</summary>
    public LineErrors? ReadErrors()
    {
        Refresh?.Invoke();
        lock (_gate)
        {
            return _errors;
        }
    }

    public void Add(LineErrors errors)
    {
        lock (_gate)
        {
            _errors = _errors.GetValueOrDefault() + errors;
        }
    }

    /// <summary>Sets the warning, or clears it with null.</summary>
    public void Warn(string? warning)
    {
        var isNew = warning != Warning;
        Warning = warning;
        if (isNew && warning is not null)
        {
            Warned?.Invoke(warning);
        }
    }
}
