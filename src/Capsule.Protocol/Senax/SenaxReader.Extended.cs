using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Capsule.Protocol;

public ref partial struct SenaxReader
{
    /// <summary>Turning digits into a big integer takes more than linear time.</summary>
    private const int MaxBigDecimalLength = 10_000;

    /// <summary>Reads a <c>DateTime&lt;Utc&gt;</c> exactly.</summary>
    public SenaxInstant ReadInstant() => ReadMoment(SenaxTag.Instant, "expected an instant");

    /// <summary>Reads a <c>DateTime&lt;Utc&gt;</c>, rounded down to 100 ns.</summary>
    public DateTimeOffset ReadDateTimeOffset() => ToDateTimeOffset(ReadInstant());

    /// <summary>Reads a <c>NaiveDateTime</c>, rounded down to 100 ns. Its kind is unspecified.</summary>
    public DateTime ReadDateTime() =>
        ToDateTimeOffset(ReadMoment(SenaxTag.DateTime, "expected a date-time without zone")).DateTime;

    /// <summary>Reads a <c>NaiveDate</c>.</summary>
    public DateOnly ReadDate()
    {
        Expect(SenaxTag.Date, "expected a date");
        var day = (Int128)ReadInteger<long>() + SenaxInstant.EpochDayNumber;
        return day >= 0 && day <= DateOnly.MaxValue.DayNumber
            ? DateOnly.FromDayNumber((int)day)
            : Refuse<DateOnly>("a date is outside the years 1 to 9999");
    }

    /// <summary>Reads a <c>NaiveTime</c>, rounded down to 100 ns.</summary>
    public TimeOnly ReadTime()
    {
        Expect(SenaxTag.Time, "expected a time of day");
        var (seconds, nanoseconds) = (ReadInteger<uint>(), ReadInteger<uint>());
        return seconds < TimeSpan.SecondsPerDay && SenaxInstant.IsValid(seconds, nanoseconds)
            ? new TimeOnly((seconds * TimeSpan.TicksPerSecond) + (nanoseconds / TimeSpan.NanosecondsPerTick))
            : Refuse<TimeOnly>("a time of day is out of range");
    }

    /// <summary>Reads a <c>Decimal</c>, or an integer as one.</summary>
    public decimal ReadDecimal()
    {
        if (AtInteger) return ToDecimal(ReadInteger<Int128>(), 0);
        if (Accept(SenaxTag.Decimal)) return ToDecimal(ReadInteger<Int128>(), ReadInteger<uint>());
        var text = ReadStringBytes();
        return !text.ContainsAnyExcept(SenaxFloatText.NumberCharacters)
            && decimal.TryParse(text, SenaxFloatText.Plain, CultureInfo.InvariantCulture, out var value)
                ? value
                : Refuse<decimal>("a decimal is not a plain number of 96 bits");
    }

    /// <summary>Reads a <c>BigDecimal</c>, or an integer as one.</summary>
    public SenaxBigDecimal ReadBigDecimal()
    {
        if (AtInteger) return new(ReadInteger<Int128>(), 0);
        var text = ReadStringBytes();
        if (text.Length > MaxBigDecimalLength)
            return Refuse<SenaxBigDecimal>("a big decimal is over 10,000 characters", SenaxError.LimitExceeded);
        if (!SenaxBigDecimal.TryParse(text, out var value)) Fail("a big decimal is not a number");
        return value;
    }

    /// <summary>Reads a <c>Uuid</c>.</summary>
    public Guid ReadGuid()
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, ReadUlid().Value);
        return new Guid(bytes, bigEndian: true);
    }

    /// <summary>Reads a <c>Ulid</c>.</summary>
    public SenaxUlid ReadUlid()
    {
        if (IsPacked && !_format.IsOldest && Accept(SenaxTag.None)) return default;
        Expect(SenaxTag.Uuid, "expected a UUID or ULID");
        return new(BinaryPrimitives.ReadUInt128LittleEndian(TakeOrZeros(16)));
    }

    /// <summary>Reads a <c>Box&lt;RawValue&gt;</c>.</summary>
    public SenaxRawJson ReadRawJson() =>
        ReadUtf8() is var text && SenaxRawJson.IsValid(text)
            ? new(Encoding.UTF8.GetString(text))
            : Refuse<SenaxRawJson>("raw JSON is not valid");

    /// <summary>Reads a JSON <c>Value</c>. A repeated key keeps its last value.</summary>
    public JsonElement ReadJson()
    {
        if (ReadJsonNode() is not { } node || Failed) return JsonElement.Parse("null"u8);
        var text = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(text)) node.WriteTo(json);
        return JsonElement.Parse(text.WrittenSpan, new JsonDocumentOptions { MaxDepth = MaxDepth });
    }

    private JsonNode? ReadJsonNode()
    {
        var node = (Enter() ? Next() : SenaxTag.JsonNull) switch
        {
            SenaxTag.JsonNull => null,
            SenaxTag.JsonBoolean => ReadBoolean(),
            SenaxTag.JsonNumber => ReadJsonNumber(),
            SenaxTag.JsonString => ReadString(),
            SenaxTag.JsonArray => ReadJsonArray(),
            SenaxTag.JsonObject => ReadJsonObject(),
            _ => Refuse<JsonNode>("expected a JSON value"),
        };
        _depth--;
        return node;
    }

    private JsonArray ReadJsonArray()
    {
        var items = new JsonArray();
        for (var left = Admit(ReadCount()); left > 0 && !Failed; left--) items.Add(ReadJsonNode());
        return items;
    }

    private JsonObject ReadJsonObject()
    {
        var members = new JsonObject();
        for (var left = Admit(ReadCount()); left > 0 && !Failed; left--) members[ReadString()] = ReadJsonNode();
        return members;
    }

    private JsonNode? ReadJsonNumber()
    {
        var marker = Next();
        if (marker == SenaxTag.JsonUnsigned) return ReadInteger<ulong>();
        if (marker == SenaxTag.JsonSigned) return ReadInteger<long>();
        if (marker != SenaxTag.JsonFloat) return Refuse<JsonNode>("a JSON number has an unknown marker");

        var isBare = IsPacked && _format.Version == SenaxVersion.V0_1_16;
        var number = isBare ? ReadBinaryDouble() : ReadEncodedFloat<double>();
        if (!double.IsFinite(number)) return 0;

        // "R" is a digit short for a few powers of two. The point keeps a whole number a float when written again.
        var text = number.ToString("R", CultureInfo.InvariantCulture);
        if (!double.Parse(text, CultureInfo.InvariantCulture).Equals(number))
            text = number.ToString("G17", CultureInfo.InvariantCulture);
        return JsonNode.Parse(text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0");
    }

    private SenaxInstant ReadMoment(byte tag, string expected)
    {
        if (IsPacked && _format.IsCurrent && Accept(SenaxTag.None)) return default;
        if (!IsPacked || !_format.IsOldest) Expect(tag, expected);
        var (seconds, nanoseconds) = (ReadInteger<long>(), ReadInteger<uint>());
        return SenaxInstant.IsValid(seconds, nanoseconds)
            ? new(seconds, nanoseconds)
            : Refuse<SenaxInstant>("a time is out of range");
    }

    private DateTimeOffset ToDateTimeOffset(SenaxInstant value) =>
        value.FitsDateTime ? value.ToDateTimeOffset() : Refuse<DateTimeOffset>("a time is outside the years 1 to 9999");

    private decimal ToDecimal(Int128 mantissa, uint scale)
    {
        var bits = (UInt128)(mantissa < 0 ? -mantissa : mantissa);
        return bits >> 96 == 0 && scale <= 28
            ? new decimal((int)bits, (int)(bits >> 32), (int)(bits >> 64), mantissa < 0, (byte)scale)
            : Refuse<decimal>("a decimal is out of range");
    }
}
