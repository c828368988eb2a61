using System.Text;
using System.Text.Json;
using Capsule.Protocol;
using static System.FormattableString;

namespace Capsule.Agreement;

/// <summary>
/// Writes a receiver's fixes with our framers and spoils one in five. gpsdecode and we must read the same positions.
/// </summary>
internal static class Gpsd
{
    private const int Fixes = 500;

    public static void Nmea(Random random)
    {
        var nmea = Framings.Named("nmea");
        var rmc = new SniffedPacket("rmc", ColumnGuess.LayoutOfSentence("$GPRMC,")!, [])
        {
            Codec = PayloadFormat.Csv,
            Prefix = "$G?RMC,",
        }.ToDefinition();
        byte[] stream = [.. Enumerable.Range(0, Fixes).SelectMany(second =>
        {
            var (lat, lon) = (3900 + (59 * random.NextDouble()), 800 + (59 * random.NextDouble()));
            var text = Invariant($"$GPRMC,12{second / 60:00}{second % 60:00}.00,A,")
                + Invariant($"{lat:0000.0000},N,{lon:00000.0000},E,1.0,2.0,010625,,,A");
            return Spoil(Peers.Frame(nmea, 0, Encoding.ASCII.GetBytes(text)), 18, random);
        })];

        Compare("NMEA", nmea, stream, rmc, value => Math.Floor(value / 100) + (value % 100 / 60));
    }

    public static void Ubx(Random random)
    {
        const uint NavPvt = 0x0107;
        string[] layout =
        [
            "u32 tow", "u16 year", "u8[5] clock", "u8 valid", "u64 precision", "u8 fix", "u16 flags", "u8 satellites",
            "i32 lon", "i32 lat", "char[60] rest",
        ];
        var (ubx, pvt) = (Framings.Named("ubx"), new SniffedPacket("pvt", layout, []) { Id = NavPvt }.ToDefinition());
        var writer = new PayloadWriter(pvt.Fields!.Codec, Constants.None);
        byte[] stream = [.. Enumerable.Range(0, Fixes).SelectMany(second =>
        {
            object[] values =
            [
                (43_218 + second) * 1000, 2025, $"[6,1,12,{second / 60},{second % 60}]", 7, 0, 3, 1, 9,
                random.Next(-900_000_000, 900_000_000), random.Next(-800_000_000, 800_000_000), "",
            ];
            var payload = writer.Write(
                layout.Zip(values, (item, value) => KeyValuePair.Create(item.Split(' ')[1], Invariant($"{value}"))));
            return Spoil(Peers.Frame(ubx, NavPvt, payload), 30, random);
        })];

        Compare("UBX", ubx, stream, pvt, value => value / 1e7);
    }

    private static byte[] Spoil(byte[] frame, int from, Random random)
    {
        if (random.Next(5) == 0) frame[from + random.Next(8)] ^= 1;
        return frame;
    }

    private static void Compare(
        string name, IFraming framing, byte[] stream, PacketDefinition packet, Func<double, double> toDegrees)
    {
        var ours = Peers.Deframe(framing, stream)
            .Select(payload => Position(Read(payload, "lat"), Read(payload, "lon"))).ToList();
        var theirs = Peers.Run("gpsdecode", "--json", stream).Select(line => JsonElement.Parse(line))
            .Where(report => report.TryGetProperty("lat", out _))
            .Select(report => Position(report.GetProperty("lat").GetDouble(), report.GetProperty("lon").GetDouble()));

        // gpsdecode may report a fix twice, and may spend the first on learning which sentence ends a fix.
        Peers.Agree($"{name} fixes with gpsdecode", ours.Skip(1), theirs.Distinct().SkipWhile(fix => fix == ours[0]));

        double Read(byte[] payload, string field) =>
            packet.TryReadNumber(payload, field, out var value) ? toDegrees(value) : double.NaN;
    }

    private static string Position(double lat, double lon) => Invariant($"{lat:F7} {lon:F7}");
}
