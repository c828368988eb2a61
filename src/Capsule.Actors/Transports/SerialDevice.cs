using Capsule.Actors.Transports.Serial;
using static System.FormattableString;

namespace Capsule.Actors.Transports;

/// <summary>Serial devices, for a station's ports.</summary>
public static class SerialDevice
{
    /// <summary>
    /// The device at a path such as <c>/dev/ttyACM0</c> or <c>COM3</c>. A link is followed on every try.
    /// </summary>
    public static ITransportFactory At(string path, SerialOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return new Factory(path, () => path, options ?? new());
    }

    /// <summary>The USB device with this identity, whatever name it gets when it is plugged in. Linux only.</summary>
    public static ITransportFactory ByUsb(UsbIdentity identity, SerialOptions? options = null) =>
        ByUsb(identity, options ?? new(), DeviceCatalog.System);

    internal static ITransportFactory ByUsb(UsbIdentity identity, SerialOptions options, DeviceCatalog catalog) =>
        new Factory($"USB {identity}", () => catalog.Find(identity), options);

    /// <summary>The way that other systems take, so that Linux can test it.</summary>
    internal static ITransportFactory Portable(string path, SerialOptions? options = null) =>
        new Factory(path, () => path, options ?? new(), portable: true);

    internal sealed class Factory(string name, Func<string> locate, SerialOptions options, bool portable = false)
        : ITransportFactory
    {
        // An attempt that hangs in a driver keeps its thread. A second may find the device again under a new name.
        private const int MostOpenings = 2;

        private int _openings;

        public string Description => Invariant($"{name} at {options.Baud} baud");

        // About 5 ms of the line's time: enough to keep it busy, and all that an urgent frame waits for.
        private int ShallowQueue => Math.Max(16, options.Baud / 2000);

        /// <summary>The device's own path, behind any links; null if no USB device matches.</summary>
        public string? FindPath()
        {
            try
            {
                return locate() is var path && OperatingSystem.IsLinux() ? Terminal.RealPath(path) : path;
            }
            catch (IOException)
            {
                return null;
            }
        }

        public ITransport Create(TransportContext context)
        {
            var unsent = new UnsentFrames(context, TimeToSend);
            return OperatingSystem.IsLinux() && !portable
                ? new FileTransport(
                    context.Loop,
                    () => Open(path => Terminal.Open(path, options, context.Diagnostics)),
                    ShallowQueue,
                    unsent)
                : new StreamTransport(() => Open(path => SystemPort.Open(path, options)), ShallowQueue, unsent);
        }

        // A character has at most 12 bits, an adapter takes 64 at a time, and a board may be busy for a moment.
        private TimeSpan TimeToSend(int bytes) => TimeSpan.FromSeconds(0.25 + ((bytes + 64) * 12.0 / options.Baud));

        private T Open<T>(Func<string, T> open)
        {
            try
            {
                return Interlocked.Increment(ref _openings) <= MostOpenings
                    ? open(locate())
                    : throw DeviceErrors.Hung(name);
            }
            finally
            {
                Interlocked.Decrement(ref _openings);
            }
        }
    }
}
