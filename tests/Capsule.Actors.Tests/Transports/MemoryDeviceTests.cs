using System.IO.Pipelines;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Transports;

public sealed class MemoryDeviceTests : ConnectedTransportContract
{
    private readonly MemoryDevice _device = new();

    protected override ITransportFactory Factory => _device;

    [Fact]
    public async Task What_was_emitted_before_the_cable_was_pulled_is_still_read()
    {
        var transport = await OpenAsync();

        Assert.True(_device.EmitBytes(Good));
        _device.Unplug();

        Assert.False(_device.EmitBytes(Good));
        Assert.Equal(Good, await ReadAsync(transport, Good.Length));
        await Assert.ThrowsAnyAsync<IOException>(() => ReadAsync(transport, 1));
    }

    [Fact]
    public async Task It_opens_only_while_plugged_in_and_for_one_port()
    {
        _device.Unplug();
        Assert.Contains("not plugged in", await WhyNotAsync(_device));

        _device.PlugIn();
        await OpenAsync();
        Assert.Contains("in use", await WhyNotAsync(_device));
    }

    [Fact]
    public async Task What_waits_for_the_port_is_bounded()
    {
        await OpenAsync();
        _device.EmitBytes(new byte[MemoryDevice.Capacity]);

        Assert.Throws<InvalidOperationException>(() => _device.EmitBytes([0]));
    }

    protected override Task<FarEnd> AttachAsync(ITransport transport)
    {
        var wire = new Pipe();
        var (written, arriving) = (wire.Writer.AsStream(), wire.Reader.AsStream());
        _device.Written += frame => written.Write(frame);
        return Task.FromResult(new FarEnd(bytes => Task.FromResult(_device.EmitBytes(bytes)), async count =>
        {
            var bytes = new byte[count];
            await arriving.ReadExactlyAsync(bytes);
            return bytes;
        }, _device.Unplug));
    }
}
