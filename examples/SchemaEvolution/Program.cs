using Capsule.Actors;
using Capsule.Actors.Transports;
using Capsule.Protocol;
using SchemaEvolution;

// Two boards with different firmware talk to one station, which knows only the newer schema.
using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
var oldBoard = Board<BlinkV1>("old");
var newBoard = Board<Blink>("new");

await using var station = await new StationBuilder()
    .AddPort("old", oldBoard)
    .AddPort("new", newBoard)
    .AddPacket<Status>()
    .StartAsync(patience.Token);
await station.WaitUntilOpenAsync("old", patience.Token);
await station.WaitUntilOpenAsync("new", patience.Token);

var statuses = station.ReadAllAsync<Status>(patience.Token);
oldBoard.EmitBytes(Frame(new StatusV1(Uptime: 600, Millivolts: 3700, DebugCode: -3)));
newBoard.EmitBytes(Frame(new Status(UptimeSeconds: 90_000, Millivolts: 4100, Celsius: 21, Resets: 2)));

await foreach (var status in statuses.Take(2))
{
    Console.WriteLine($"The station reads from the {status.Port} board: {status.Packet}");
    if (await station.SendAsync(status.Port, new Blink(Times: 3, Colour: "green")) is { IsSent: false } result)
    {
        Console.Error.WriteLine(result.Reason);
        return 1;
    }
}

return 0;

// Stands in for firmware: it decodes what the station writes with the schema that it was built with.
static MemoryDevice Board<TOrder>(string name)
    where TOrder : ISenax<TOrder>
{
    var board = new MemoryDevice();
    var decoder = new FrameDecoder((_, payload) =>
        Console.WriteLine($"The {name} board reads: {SenaxSerializer.Deserialize<TOrder>(payload)}"));
    board.Written += frame => decoder.Feed(frame);
    return board;
}

static byte[] Frame<T>(T packet)
    where T : IPacket<T>, ISenax<T> => FrameEncoder.Encode(T.PacketId, SenaxSerializer.Serialize(packet));
