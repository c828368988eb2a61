using Capsule.Actors.Recording;

namespace Capsule.Actors.Tests.Kit;

public sealed class PlayTests : StationTestKit
{
    [Fact]
    public async Task A_recording_is_input_at_its_own_pace_and_handlers_can_answer_it()
    {
        using var folder = new TempFolder();
        var field = await StartStationAsync(new StationBuilder().WithRecording(folder.Path), "radio");
        await field["radio"].InjectAsync(new Reading(1));
        await field.AdvanceAsync(Seconds(90));
        await field["radio"].InjectAsync(new Reading(2));
        await field.Station.StopAsync();
        var echo = new StationBuilder().AddPacket<Reading>()
            .AddHandler<PacketReceived<Reading>>("echo", (e, station) => station.SendAsync(e.Port, e.Packet));
        var (desk, misnamed) = (await StartStationAsync(echo, "radio"), await StartStationAsync("uart"));

        await desk.PlayAsync(folder.Path);

        await desk["radio"].ExpectWrittenAsync(new Reading(1));
        await desk["radio"].ExpectWrittenAsync(new Reading(2));
        Assert.Equal(Seconds(90), desk.All<PacketReceived>()[1].Since(desk.All<PacketReceived>()[0]));
        var failure = await Assert.ThrowsAsync<StationAssertionException>(() => misnamed.PlayAsync(folder.Path));
        Assert.StartsWith("Nothing was played: the recording's ports are [radio]", failure.Message);
    }
}
