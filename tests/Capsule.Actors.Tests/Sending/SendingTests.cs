using System.Text;
using Capsule.Actors.Json;
using Capsule.Actors.Requests;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Sending;

public sealed class SendingTests : StationTestKit
{
    [Theory]
    [InlineData(true, "ab2105000000")]
    [InlineData(false, "ab21050000")]
    public async Task An_empty_frame_is_padded_unless_that_is_off(bool pad, string wire)
    {
        var (device, written) = (new MemoryDevice(), new List<byte>());
        device.Written += written.AddRange;
        var options = new PortOptions { PadEmptyFrames = pad, Preamble = new Preamble(0xAB, 0x21) };
        var station = await StartStationAsync(new StationBuilder().AddPort("radio", device, options));

        await station.Station.SendAsync("radio", 5, default);

        Assert.Equal(wire, Convert.ToHexStringLower([.. written]));
        Assert.Equal(written.Count, station["radio"].Stats.BytesOut);
    }

    [Theory]
    [InlineData("min-interval = 100ms", new[] { 0, 100, 200 })]
    [InlineData("max-rate = 90", new[] { 0, 100, 200 })]
    [InlineData("max-rate = 90, min-interval = 250ms", new[] { 0, 250, 500 })]
    [InlineData("settle = 2s", new[] { 2000, 2000, 2000 })]
    public async Task Frames_are_paced_also_when_the_wall_clock_steps(string keys, int[] milliseconds)
    {
        var station = await StartAsync(keys);

        var sends = Send(station, 3);
        await station.AdvanceAsync(Ms(50));
        station.Clock.SetUtcNow(station.Clock.GetUtcNow().AddHours(1));
        await station.AdvanceAsync(Seconds(3));

        Assert.All(await sends, result => Assert.True(result.IsSent));
        Assert.Equal(
            milliseconds.Select(at => Ms(at)),
            station.All<FrameWritten>().Select(frame => new TimeSpan(frame.Stamp.Timestamp)));
    }

    [Fact]
    public async Task What_waits_when_the_port_goes_down_fails_and_never_leaves()
    {
        var station = await StartAsync("min-interval = 1s");
        var sends = Send(station, 3);
        await station["radio"].ExpectWrittenAsync(new Reading(0));

        await station["radio"].UnplugAsync();
        station["radio"].PlugIn();
        await station["radio"].ExpectRestartAsync();

        await station["radio"].ExpectSilenceAsync(Seconds(60));
        Assert.Equal(
            [SendState.Sent, SendState.Failed, SendState.Failed], (await sends).Select(result => result.State));
    }

    [Fact]
    public async Task Sends_expire_behind_a_stalled_write_and_never_leave()
    {
        var station = await StartAsync("send-expires = 1s");
        station["radio"].Faults.Stalled = FaultDirection.Out;

        var sends = Send(station, 3);
        await station.ExpectEventAsync<SendFinished>(send => send.State == SendState.Expired, within: Seconds(1));
        station["radio"].Faults.Stalled = FaultDirection.None;

        await station["radio"].ExpectWrittenAsync(new Reading(0));
        await station["radio"].ExpectSilenceAsync(Seconds(60));
        Assert.Equal(
            [SendState.Sent, SendState.Expired, SendState.Expired], (await sends).Select(result => result.State));
    }

    [Fact]
    public async Task A_send_that_cannot_go_is_refused_with_the_reason()
    {
        var station = (await StartAsync("")).Station;

        Assert.Contains("did you mean 'radio'", (await station.SendAsync("raido", 1, default)).Reason);
        Assert.Contains("255", (await station.SendAsync("radio", 1, new byte[256])).Reason);
        await station.StopAsync();
        Assert.Equal(SendState.Refused, (await station.SendAsync("radio", 1, default).WaitAsync(Stuck)).State);
    }

    [Theory]
    [InlineData("""{"port": "radio", "id": 1, "payload": "0102", "ref": "a"}""", "\"state\":\"sent\",\"ref\":\"a\"")]
    [InlineData("""{"port": "radio", "id": 256, "ref": "a"}""", "from 0 to 255")]
    [InlineData("""{"port": "radio", "id": 1, "payload": "012"}""", "pairs of hex digits")]
    [InlineData("""{"port": "radio", "id": 1, "paylod": "01"}""", "did you mean")]
    [InlineData("""{"command": "nothing"}""", "\"state\":\"refused\"")]
    [InlineData("""{"cancel": "nothing"}""", "\"type\":\"error\"")]
    [InlineData("""{"port": "\ud800", "id": 1}""", "\"type\":\"error\"")]
    [InlineData("""[1, 2""", "\"type\":\"error\"")]
    public async Task Every_request_is_answered(string request, string answer)
    {
        var station = await StartAsync("");

        var happened = await JsonRequest.Parse(Encoding.UTF8.GetBytes(request))
            .SubmitAsync(station.Station, new RequestSource("test", station.Clock.GetTimestamp()));

        Assert.Contains(answer, EventJson.ToText(happened));
    }

    private static Task<SendResult[]> Send(TestStation station, int count) =>
        Task.WhenAll(
            Enumerable.Range(0, count).Select(value => station.Station.SendAsync("radio", new Reading(value))));

    private Task<TestStation> StartAsync(string keys) =>
        StartStationAsync(StationWith($"ports.radio {{ serial = none \n {keys} }}"));
}
