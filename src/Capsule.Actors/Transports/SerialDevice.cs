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

    private sealed class Factory(string name, Func<string> locate, SerialOptions options, bool portable = false)
        : ITransportFactory
    {
        public string Description => Invariant($"{name} at {options.Baud} baud");

        public ITransport Create(TransportContext context) => OperatingSystem.IsLinux() && !portable
            ? new FileTransport(
                context.Loop, () => Terminal.Open(locate(), options), ShallowQueue(options), Unsent(context))
            : new StreamTransport(locate, options, ShallowQueue(options), Unsent(context));

        // A character has at most 12 bits, an adapter takes 64 at a time, and a board may be busy for a moment.
        private UnsentFrames Unsent(TransportContext context) =>
            new(context, bytes => TimeSpan.FromSeconds(0.25 + ((bytes + 64) * 12.0 / options.Baud)));

        // About 5 ms of the line's time: enough to keep it busy, and all that an urgent frame waits for.
        private static int ShallowQueue(SerialOptions options) => Math.Max(16, options.Baud / 2000);
    }
}
