using System.Buffers;
using System.Collections.Immutable;
using System.Globalization;
using System.Text;
using CsCheck;
using static Capsule.Protocol.SenaxSerializer;
using static Capsule.Protocol.Tests.Senax.VectorValues;

namespace Capsule.Protocol.Tests.Senax;

public sealed partial class SenaxTests
{
    private static readonly IEnumerable<SenaxFormat> Formats =
        from mode in Enum.GetValues<SenaxMode>()
        from version in Enum.GetValues<SenaxVersion>()
        select new SenaxFormat(mode, version);

    private static readonly Gen<string> Text = Gen.OneOf(Gen.Int[0, 0xD7FF], Gen.Int[0xE000, 0x10FFFF]).Array[0, 20]
        .Select(all => string.Concat(all.Select(each => new Rune(each))));

    private static readonly Gen<Shape> AnyShape = Gen.Select(Gen.UInt, Gen.UInt, (a, b) =>
        (a % 3) switch { 0 => new Shape.Empty(), 1 => new Shape.Circle(b), _ => (Shape)new Shape.Rect(a, b) });

    [Fact]
    public void Random_values_come_back_in_every_mode_and_version() => Seeded.Check(
        Gen.Select(
            Gen.Select(Gen.Long, Gen.ULong, (high, low) => ((Int128)high << 64) | low),
            Gen.Select(Gen.SByte, Gen.Double.Where(each => each != 0), Gen.Guid, Gen.Decimal),
            Gen.Dictionary(Text, Gen.Short.Nullable().List[0, 8])[0, 4],
            Gen.Byte.Array[0, 300],
            AnyShape.Array[0, 7],
            Gen.DateTime.Select(each => new DateTimeOffset(each.Ticks, TimeSpan.Zero)),
            Gen.DateOnly,
            Gen.TimeOnly,
            (wide, tuple, map, bytes, shapes, instant, date, time) =>
                new Everything(wide, tuple, map, [.. bytes], shapes, instant) { Date = date, Time = time }),
        value => Assert.All(Formats, format =>
            Assert.Equal(Describe(value), Describe(Deserialize<Everything>(Serialize(value, format), format)))),
        count: 100);

    [Fact]
    public void Absent_fields_get_their_types_defaults_and_defaults_are_not_written()
    {
        var value = Deserialize<Defaults>([0xB7, 0]);

        Assert.Equal((DateTimeOffset.UnixEpoch, new DateOnly(1970, 1, 1)), (value.When, value.Day));
        Assert.Equal([0, 0], value.Two);
        Assert.Equal((new Mode.Idle(0), new User(0, "")), (value.Mode, value.Owner));
        Assert.Equal("5AA5B700", Convert.ToHexString(Serialize(value)));
        Assert.Equal("5AA5B701BA0101010000", Convert.ToHexString(Serialize(value with { Mode = new Mode.Idle(1) })));
    }

    [Fact]
    public void A_type_can_implement_the_interface_itself_and_stand_in_a_generic_record()
    {
        var bytes = Serialize(new Tagged<Millivolts>(new(3300)));

        Assert.Equal("5AA5B70184E40C00", Convert.ToHexString(bytes));
        Assert.Equal(3300, Deserialize<Tagged<Millivolts>>(bytes).Value.Count);
    }

    [Fact]
    public void Sorted_collections_keep_rusts_order_in_any_culture()
    {
        var backwards = Comparer<(string, int)>.Create((x, y) => -string.CompareOrdinal(x.Item1, y.Item1));
        var keys = new Keys(new([("a", 1), ("Z", 1), ("ä", 1), ("b", 1), ("a\0", 1)], backwards));

        Assert.Equal(["Z", "a", "a\0", "b", "ä"], Deserialize<Keys>(Serialize(keys)).All.Select(key => key.Item1));
    }

    [Fact]
    public void The_locale_changes_nothing()
    {
        var (value, culture) = (new Numbers(-1.5e-7, -123.450m, new(-123450, 7)), CultureInfo.CurrentCulture);
        var expected = Serialize(value);
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };
        try
        {
            Assert.Equal(expected, Serialize(value));
            Assert.Equal(value, Deserialize<Numbers>(expected));
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Fact]
    public void A_short_span_is_told_the_length_and_a_buffer_grows()
    {
        var user = new User(1, new string('x', 1000));
        var buffer = new ArrayBufferWriter<byte>(4);

        Assert.False(TrySerialize(user, new byte[10], out var length));
        Serialize(user, buffer);

        Assert.Equal(length, buffer.WrittenCount);
        Assert.Equal(user, Deserialize<User>(buffer.WrittenSpan));
    }

    [Fact]
    public void Values_that_have_no_bytes_are_refused()
    {
        var old = new SenaxFormat(SenaxMode.Encode, SenaxVersion.V0_1_16);

        Assert.Throws<EncoderFallbackException>(() => Serialize(new User(1, "\ud800")));
        Assert.Throws<ArgumentNullException>(() => Serialize(new User(1, null)));
        Assert.Throws<ArgumentException>(() => Serialize(new Sparse(0, "", 0, default, (Level)99, new(0))));
        Assert.Throws<ArgumentException>(() => Serialize(Deserialize<Defaults>([0xB7, 0]) with { Two = [1] }));
        Assert.Throws<NotSupportedException>(() => Serialize(new Numbers(0, 0, default), old));
    }

    [Fact]
    public void An_error_names_the_field_and_the_place() => Assert.Equal(
        "Cannot read User: the field id is missing (at byte 4).",
        Assert.Throws<SenaxException>(() => Deserialize<User>([0x5A, 0xA5, 0xB7, 0])).Message);

    [Fact]
    public void A_packet_is_one_whole_payload_that_fits_a_frame()
    {
        var payload = new byte[300];
        var length = new Status("ok").Write(payload);

        Assert.Equal((0x31, "DADA08070605040302018D6F6B"), (Status.PacketId, Convert.ToHexString(payload, 0, length)));
        Assert.True(Status.TryRead(payload.AsSpan(0, length), out var status));
        Assert.Equal("ok", status.Text);
        Assert.False(Status.TryRead(payload.AsSpan(0, length + 1), out _));
        var tooLong = Assert.Throws<ArgumentException>(() => new Status(new('x', 250)).Write(payload));
        Assert.Contains("takes 263 bytes", tooLong.Message);
    }

    [Senax]
    private sealed partial record Everything(
        Int128 Wide,
        (sbyte, double, Guid, decimal) Tuple,
        IReadOnlyDictionary<string, List<short?>> Map,
        ImmutableArray<byte> Bytes,
        IReadOnlyList<Shape> Shapes,
        DateTimeOffset Instant)
    {
        public required DateOnly Date { get; init; }

        public TimeOnly Time { get; set; }

        public int Computed => Bytes.Length;
    }

    [Senax]
    private sealed partial record Defaults(
        [SenaxField(SkipDefault = true, Id = 1)] Mode Mode,
        [SenaxField(SkipDefault = true)] DateTimeOffset When,
        [SenaxField(SkipDefault = true)] DateOnly Day,
        [SenaxField(SkipDefault = true, Length = 2)] int[] Two,
        [SenaxField(SkipDefault = true)] Dictionary<int, int> Map,
        [SenaxField(SkipDefault = true)] System.Text.Json.JsonElement Extra,
        [SenaxField(SkipEncode = true, Default = true)] User Owner);

    [Senax]
    private abstract partial record Mode
    {
        [SenaxVariant(Id = 1, Default = true)] public sealed record Idle([SenaxField(Id = 1)] int Seconds) : Mode;
    }

    [Senax]
    private sealed partial record Tagged<T>([SenaxField(Id = 1)] T Value)
        where T : ISenax<T>;

    [Senax] private sealed partial record Keys(SortedSet<(string, int)> All);

    [Senax] private sealed partial record Numbers(double Float, decimal Exact, SenaxBigDecimal Big);

    [Senax(PacketId = 0x31, Mode = SenaxMode.Pack, Hash = 0x0102030405060708)]
    private sealed partial record Status(string Text);

    private readonly record struct Millivolts(int Count) : ISenax<Millivolts>
    {
        public static Millivolts ReadSenax(ref SenaxReader reader) => new(reader.ReadInteger<int>());

        public void WriteSenax(ref SenaxWriter writer) => writer.WriteInteger(Count);
    }
}
