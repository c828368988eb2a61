using System.Net.Sockets;
using Capsule.Actors.Loop;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Tests.Transports;

public abstract class SerialContract : FlowControlledTransportContract
{
    protected SerialContract() => Device = Own(new PluggableDevice());

    protected PluggableDevice Device { get; }

    [Fact]
    public async Task A_device_that_returns_under_another_name_is_found_again()
    {
        var (transport, _) = await ConnectAsync();
        Device.Unplug();
        await transport.DisposeAsync();
        Assert.Contains("does not exist", await WhyNotAsync(Factory));

        Own(new PluggableDevice());
        Device.Plug();
        await Device.WriteAsync(Good);

        Assert.Equal(Good, await ReadAsync(await OpenAsync(), Good.Length));
    }

    protected override Task<FarEnd> AttachAsync(ITransport transport) =>
        Task.FromResult(new FarEnd(bytes => Device.WriteAsync(bytes), Device.ReadAsync, Device.Unplug));
}

public sealed class PortableSerialTests : SerialContract
{
    protected override ITransportFactory Factory => SerialDevice.Portable(Device.Path);
}

public sealed class SerialTests : SerialContract
{
    protected override ITransportFactory Factory => SerialDevice.At(Device.Path);

    [Fact]
    public async Task Each_reason_not_to_open_has_its_own_message_and_mend()
    {
        var folder = Own(new TempFolder());
        await OpenAsync();

        Assert.Matches("does not exist.*capsule ports", await WhyNotAsync(SerialDevice.At(folder.PathOf("absent"))));
        Assert.Matches("not a terminal.*capsule decode", await WhyNotAsync(SerialDevice.At(folder.Write("file", "x"))));
        Assert.Matches("not a terminal", await WhyNotAsync(SerialDevice.At(folder.Path)));
        Assert.Matches("in use.*close", await WhyNotAsync(Factory));

        var forbidden = folder.Write("forbidden", "");
        if (OperatingSystem.IsLinux())
        {
            File.SetUnixFileMode(forbidden, UnixFileMode.None);
        }

        // Nothing is forbidden to root, so there only the wording is checked.
        Assert.Matches("permission.*dialout", Environment.IsPrivilegedProcess
            ? DeviceErrors.CannotOpen(forbidden, Libc.EACCES).Message
            : await WhyNotAsync(SerialDevice.At(forbidden)));
    }

    [Fact]
    public async Task A_pseudo_terminal_gets_no_exclusive_mode_which_would_outlive_a_killed_station()
    {
        const uint GetExclusive = 0x8004_5440;
        var witness = Libc.open(Device.Path, Libc.OpenFlags);

        await OpenAsync();

        Assert.Equal((0, 0), (Libc.ioctl(witness, GetExclusive, out var isExclusive), isExclusive));
        Assert.Equal(0, Libc.close(witness));
    }

    [Fact]
    public async Task The_line_is_set_up_as_asked()
    {
        var witness = Libc.open(Device.Path, Libc.OpenFlags);
        await OpenAsync(SerialDevice.At(Device.Path, new SerialOptions
        {
            Baud = 9600,
            StopBits = System.IO.Ports.StopBits.Two,
            Handshake = System.IO.Ports.Handshake.RequestToSend,
            Dtr = true,
        }));

        // The third word of struct termios holds B9600, CSTOPB and CRTSCTS.
        var termios = new byte[256];
        Assert.Equal(0, Libc.tcgetattr(witness, termios));
        Assert.Equal(0, Libc.close(witness));
        Assert.Equal(0x8000_004Du, BitConverter.ToUInt32(termios, 8) & 0x8000_104F);
    }

    [Fact]
    public async Task Bytes_wait_in_the_kernel_while_nobody_reads()
    {
        var (transport, far) = await ConnectAsync();
        var bytes = new byte[1 << 20];
        new Random(1).NextBytes(bytes);

        var writing = far.WriteAsync(bytes);
        Assert.False(writing.IsCompleted);

        Assert.Equal(bytes, await ReadAsync(transport, bytes.Length));
        await writing;
    }

    [Fact]
    public async Task Reading_and_writing_allocate_nothing()
    {
        var loop = Own(new StationLoop("test"));
        var terminal = new PseudoTerminal();
        await using var device = FileTransport.DeviceEnd(terminal, loop);
        await using var port = SerialDevice.At(terminal.Path).Create(new TransportContext { Loop = loop });
        await device.OpenAsync(default);
        await port.OpenAsync(default);
        var allocated = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);

        loop.Post(async () =>
        {
            var (buffer, before) = (new byte[1], 0L);
            for (var i = 0; i < 1100; i++)
            {
                before = i == 100 ? Allocated.OnThisThread : before;
                await port.WriteAsync(buffer);
                await device.ReadAsync(buffer);
                await device.WriteAsync(buffer);
                await port.ReadAsync(buffer);
            }

            allocated.SetResult(loop.IsCurrent ? Allocated.OnThisThread - before : -1);
        });

        Assert.InRange(await allocated.Task.WaitAsync(Patience), 0, 999);
    }

    // A pseudo-terminal always reports an empty queue, but a local socket answers the same question as a UART does.
    [Fact]
    public async Task A_write_completes_only_when_the_kernel_s_queue_is_shallow()
    {
        var address = new UnixDomainSocketEndPoint(Own(new TempFolder()).PathOf("wire"));
        var listener = Own(new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified));
        listener.Bind(address);
        listener.Listen();
        var near = Own(new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified));
        near.Connect(address);
        near.Blocking = false;
        var far = Own(listener.Accept());
        await using var transport = new FileTransport(
            StationLoop.Shared, () => new("wire", (int)near.Handle, _ => { }), 16);
        await transport.OpenAsync(default);

        var writing = transport.WriteAsync(new byte[100]).AsTask();

        Assert.Equal((100, false), (far.Available, writing.IsCompleted));
        far.Receive(new byte[100]);
        await writing.WaitAsync(Patience);
    }
}
