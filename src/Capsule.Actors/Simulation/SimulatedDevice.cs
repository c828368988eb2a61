using System.Text;
using Capsule.Actors.Loop;
using Capsule.Actors.Simulation;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>
/// Firmware in a few lines: it emits packets periodically and answers orders. Give it to a port, where it runs on the
/// station's clock, or put it on a pseudo-terminal for any program. It runs on while its cable is out, as a rocket
/// does.
/// </summary>
/// <remarks>Its callbacks run one at a time and must not block. One that throws prints a <c>panic:</c> line.</remarks>
public sealed class SimulatedDevice : ITransportFactory, IDisposable
{
    private readonly Lock _gate = new();
    private readonly MemoryDevice _memory = new();
    private readonly List<(TimeSpan Period, Action Act)> _chores = [];
    private readonly List<ITimer> _timers = [];
    private readonly Dictionary<uint, Action<byte[]>?> _answers = [];
    private readonly OrderReader _orders;
    private readonly string _culprit;
    private TimeProvider? _clock;
    private TerminalCable? _cable;
    private bool _disposed;

    /// <param name="name">What operators see as the port's device.</param>
    /// <param name="preamble">The two bytes that start its frames, if not the usual ones.</param>
    public SimulatedDevice(string name = "device", Preamble? preamble = null)
    {
        (Description, Framing) = ($"a simulated {name}", new CapsuleFraming(preamble ?? Preamble.Default));
        _culprit = $"a callback of the simulated {name}";
        _orders = new OrderReader((id, order) => Do(() => _answers.GetValueOrDefault(id)?.Invoke(order)));
        _memory.Written += bytes => Receive(bytes);
    }

    /// <inheritdoc/>
    public string Description { get; }

    /// <summary>How it marks its frames, which its port must match. By default it is Capsule.</summary>
    public IFraming Framing { get; init => field = value ?? throw new ArgumentNullException(nameof(value)); }

    /// <summary>Emits a packet at each period.</summary>
    public SimulatedDevice Every<T>(TimeSpan period, Func<T> packet)
        where T : IPacket<T> => Every(period, () => Emit(packet()));

    /// <summary>Does something at each period, from when a port first tries the device.</summary>
    public SimulatedDevice Every(TimeSpan period, Action act)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(period, TimeSpan.Zero);
        lock (_gate)
        {
            _chores.Add((period, act));
            StartChores();
            return this;
        }
    }

    /// <summary>Hears each order of this type.</summary>
    public SimulatedDevice On<T>(Action<T> hear)
        where T : IPacket<T>
    {
        lock (_gate)
        {
            _orders.Expect(T.PacketId, T.PacketLength);
            return OnFrame(T.PacketId, payload =>
            {
                if (T.PacketLength.Allows(payload.Length) && T.TryRead(payload, out var order))
                {
                    hear(order);
                }
            });
        }
    }

    /// <summary>Hears each frame with this id.</summary>
    public SimulatedDevice On(byte id, FrameCallback hear) => OnFrame(id, payload => hear(id, payload));

    /// <summary>Hears the payload of each frame with this id, of any width.</summary>
    public SimulatedDevice OnFrame(uint id, Action<byte[]> hear)
    {
        lock (_gate)
        {
            _answers[id] = _answers.GetValueOrDefault(id) + hear;
            return this;
        }
    }

    /// <summary>Hears each line, if its <see cref="Framing"/> is lines.</summary>
    public SimulatedDevice OnLine(Action<string> hear) => OnFrame(0, line => hear(Encoding.UTF8.GetString(line)));

    /// <summary>Sends a packet now. As on a wire, it is lost if nobody listens.</summary>
    public void Emit<T>(T packet)
        where T : IPacket<T> => Emit(T.PacketId, PacketBytes.Of(packet));

    /// <summary>Sends a frame now.</summary>
    public void Emit(byte id, ReadOnlySpan<byte> payload) => Emit((uint)id, payload);

    /// <summary>Sends a frame now.</summary>
    public void Emit(uint id, ReadOnlySpan<byte> payload) => EmitBytes(
        Framing is CapsuleFraming capsule && id <= byte.MaxValue
            ? FrameEncoder.Encode((byte)id, payload, capsule.Preamble)
            : Framing.Encode(id, payload));

    /// <summary>Prints a line, as firmware does. With NMEA's framing it gets its checksum.</summary>
    public void Print(string line)
    {
        var text = Encoding.UTF8.GetBytes(line ?? "");
        var isFrame = Framing is LineFraming lines && lines.GetRefusal(0, text) is null;
        EmitBytes(isFrame ? Framing.Encode(0, text) : [.. text, .. "\r\n"u8]);
    }

    /// <summary>Sends any bytes now.</summary>
    public void EmitBytes(ReadOnlySpan<byte> bytes)
    {
        _memory.EmitBytes(bytes);
        Volatile.Read(ref _cable)?.Write(bytes);
    }

    /// <summary>Starts the device on a pseudo-terminal, on the system's clock. Linux only.</summary>
    /// <param name="path">Where to make the link that other programs open. It stays the same after an unplug.</param>
    /// <exception cref="IOException">Something other than a link to a pseudo-terminal is there already.</exception>
    public SimulatedDevice ServeOnTerminal(string path)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _cable = _cable is null
                ? new TerminalCable(path, Receive)
                : throw new InvalidOperationException("A device has one terminal; make another device.");
            PowerOn(StationLoop.Shared.Time);
            return this;
        }
    }

    /// <summary>Pulls the cable.</summary>
    public void Unplug()
    {
        _memory.Unplug();
        Volatile.Read(ref _cable)?.Dispose();
    }

    /// <summary>Puts the cable back.</summary>
    public void PlugIn()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _orders.Complete();
            _memory.PlugIn();
            _cable?.PlugIn();
        }
    }

    /// <inheritdoc/>
    public ITransport Create(TransportContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        lock (_gate)
        {
            _orders.Commands = context.Commands;
            PowerOn(context.Time);
            return _memory.Create(context);
        }
    }

    /// <summary>Switches the device off for good.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _timers.ForEach(timer => timer.Dispose());
        }

        Unplug();
    }

    private void PowerOn(TimeProvider clock)
    {
        _clock ??= clock;
        StartChores();
    }

    private void StartChores()
    {
        while (_clock is not null && !_disposed && _timers.Count < _chores.Count)
        {
            var (period, act) = _chores[_timers.Count];
            _timers.Add(_clock.CreateTimer(_ => Do(act), null, period, period));
        }
    }

    private void Receive(ReadOnlySpan<byte> bytes)
    {
        lock (_gate)
        {
            _orders.Feed(Framing, bytes);
        }
    }

    private void Do(Action act)
    {
        lock (_gate)
        {
            try
            {
                using var call = new UserCallback(_culprit);
                act();
            }
            catch (Exception error)
            {
                Print($"panic: {error.GetType().Name}: {error.Message}");
            }
        }
    }
}
