using Capsule.Headers;
using static Capsule.Generators.Tests.TestHeaders;

namespace Capsule.Generators.Tests;

public sealed class StarterSettingsTests
{
    private const string Header = """
        enum class LinkId : uint8_t {
            CRAFT_TELEMETRY = 4, CRAFT_CMD, PAD_TELEMETRY, GPS_FIX_DATA, TRACKER_POSITION, TRACKER_ANGLES, ABORT_BOARD,
        };
        #define PACKET_SIZE 20
        struct craft_downlink_t { uint32_t packet_nbr; float altitude; };
        struct craft_uplink_t { uint8_t order; };
        struct PacketPAD_downlink { struct { uint16_t seq; } head; float bar; };
        struct GPSFix { float lat, lon; };
        struct tracker_t { float azimuth; };
        struct weather_t { float wind; };
        """;

    [Theory]
    [InlineData("craft_downlink { id = \"LinkId::CRAFT_TELEMETRY\", struct = craft_downlink_t, counter = packet_nbr, stale-after = 2s }")]
    [InlineData("packet_pad_downlink { id = \"LinkId::PAD_TELEMETRY\", struct = PacketPAD_downlink, counter = \"head.seq\", stale-after = 2s }")]
    [InlineData("gpsfix { id = \"LinkId::GPS_FIX_DATA\", struct = GPSFix, stale-after = 2s }")]
    [InlineData("# craft_uplink { ports = [radio], id = \"LinkId::CRAFT_CMD\", struct = craft_uplink_t }")]
    [InlineData("# The id of tracker_t may be \"LinkId::TRACKER_POSITION\", \"LinkId::TRACKER_ANGLES\".")]
    [InlineData("# tracker { id = ?, struct = tracker_t, stale-after = 2s }")]
    [InlineData("# The id of weather_t may be \"LinkId::TRACKER_POSITION\", \"LinkId::TRACKER_ANGLES\", \"LinkId::ABORT_BOARD\".")]
    public void Ids_are_guessed_from_names_or_else_suggested(string line) => Assert.Contains(line, Lines(Header));

    [Fact]
    public void An_id_that_fits_two_structs_is_given_to_neither() => Assert.All(
        Lines("enum { ID_PAD_TELEMETRY }; struct pad_tlm_t { char a; }; struct pad_downlink_t { char a; };")
            .Where(line => line.Contains("struct =")),
        line => Assert.StartsWith("# pad_", line));

    private static IEnumerable<string> Lines(string source) =>
        StarterSettings.Lines(Read(source), new(["t.h"])).Select(line => line.Trim());
}
