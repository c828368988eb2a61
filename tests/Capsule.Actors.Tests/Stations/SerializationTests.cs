using System.Text.Json;

namespace Capsule.Actors.Tests.Stations;

public sealed class SerializationTests : StationTestKit
{
    [Fact]
    public void Stats_that_print_alike_are_equal() =>
        Assert.Single(new HashSet<PacketStats> { new(5, 2, 0), new(5, 2, 0) { ConfirmedLost = 1 } });

    [Fact]
    public async Task Events_come_back_from_JsonSerializer_and_from_Akka_s_serializer()
    {
        var station = await StartStationAsync(
            StationWith("""
                packets.tank { id = 1, layout = ["u8 bar"], fields.bar.alarm = [0, 10] }
                commands.go { ports = [radio], id = 9, layout = ["u8 a"], values.a = 5 }
                """).AddPacket<Reading>(),
            "radio");
        await station["radio"].InjectAsync(new Reading(21));
        await station["radio"].InjectAsync(1, [40]);
        await station["radio"].InjectAsync(1, [40, 41]);
        await station["radio"].InjectAsync(99, []);
        await station["radio"].InjectLineAsync("hello there");
        await station.Station.SendAsync("radio", new Reading(3));
        await station.RequestAsync("go");
        await station.AdvanceAsync(Seconds(1));
        StationEvent[] events =
        [
            .. station.History, new SettingsReloaded(["port a"], []), new ErrorReported("full"), new RequestDone("ok"),
            new QuestionAsked("radio", "*IDN?", null, Seconds(2)), new SendFinished("a", 0, default) { FrameId = 999 },
        ];

        Assert.InRange(events.DistinctBy(e => e.GetType()).Count(), 13, 99);
        Assert.All(events, e =>
        {
            var (json, akka) = (JsonSerializer.Serialize(e), Sys.Serialization.FindSerializerFor(e));
            Assert.Equal(json, JsonSerializer.Serialize(JsonSerializer.Deserialize<StationEvent>(json)));
            Assert.Equal(json, JsonSerializer.Serialize((StationEvent)akka.FromBinary(akka.ToBinary(e), e.GetType())));
        });
        var text = JsonSerializer.Serialize(station.All<PacketReceived<Reading>>()[0], JsonSerializerOptions.Web);
        var back = JsonSerializer.Deserialize<PacketReceived<Reading>>(text, JsonSerializerOptions.Web);
        Assert.Equal((21, "Reading", events[0].Time), (back.Packet.Value, back.Name, back.Time));
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"$type":"System.Text.StringBuilder"}""")]
    [InlineData("""{"$type":"Capsule.Actors.PacketReceived`1[System.Int32]"}""")]
    public void Only_events_are_read(string json) =>
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<StationEvent>(json));
}
