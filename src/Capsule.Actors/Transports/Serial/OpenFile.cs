namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// A file that never blocks, and how to close it. <c>Close</c> is told whether to discard what is unsent.
/// </summary>
internal sealed record OpenFile(string Name, int Descriptor, Action<bool> Close)
{
    public DeviceMonitor? Monitor { get; init; }
}
