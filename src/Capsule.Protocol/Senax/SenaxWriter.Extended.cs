using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json;

namespace Capsule.Protocol;

public ref partial struct SenaxWriter
{
    /// <summary>Writes a <c>DateTime&lt;Utc&gt;</c>.</summary>
    public void WriteInstant(SenaxInstant value) => WriteMoment(SenaxTag.Instant, value);

    /// <summary>Writes a <c>DateTime&lt;Utc&gt;</c>. The offset is not stored.</summary>
    public void WriteDateTimeOffset(DateTimeOffset value) => WriteInstant(SenaxInstant.From(value));

    /// <summary>Writes a <c>NaiveDateTime</c>: the clock reading, whatever its kind.</summary>
    public void WriteDateTime(DateTime value)
    {
        if (!_format.IsCurrent) throw NotInVersion("date-time without zone");
        WriteMoment(SenaxTag.DateTime, SenaxInstant.From(new DateTimeOffset(value.Ticks, TimeSpan.Zero)));
    }

    /// <summary>Writes a <c>NaiveDate</c>.</summary>
    public void WriteDate(DateOnly value)
    {
        _output.Write(SenaxTag.Date);
        WriteInteger(value.DayNumber - SenaxInstant.EpochDayNumber);
    }

    /// <summary>Writes a <c>NaiveTime</c>.</summary>
    public void WriteTime(TimeOnly value)
    {
        _output.Write(SenaxTag.Time);
        WriteInteger(value.Ticks / TimeSpan.TicksPerSecond);
        WriteInteger(value.Ticks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick);
    }

    /// <summary>Writes a <c>Decimal</c>, keeping its trailing zeros.</summary>
    public void WriteDecimal(decimal value)
    {
        if (_format.IsCurrent)
        {
            Span<byte> text = stackalloc byte[32];
            value.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture);
            WriteUtf8(text[..length]);
            return;
        }

        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        _output.Write(SenaxTag.Decimal);
        WriteInteger((Int128)new decimal(bits[0], bits[1], bits[2], value < 0, scale: 0));
        WriteUnsigned(value.Scale);
    }

    /// <summary>Writes a <c>BigDecimal</c>.</summary>
    public void WriteBigDecimal(SenaxBigDecimal value)
    {
        if (!_format.IsCurrent) throw NotInVersion("big decimal");
        WriteString(value.ToString());
    }

    /// <summary>Writes a <c>Uuid</c>.</summary>
    public void WriteGuid(Guid value)
    {
        Span<byte> bytes = stackalloc byte[16];
        value.TryWriteBytes(bytes, bigEndian: true, out _);
        WriteUlid(new(BinaryPrimitives.ReadUInt128BigEndian(bytes)));
    }

    /// <summary>Writes a <c>Ulid</c>.</summary>
    public void WriteUlid(SenaxUlid value)
    {
        if (IsPacked && !_format.IsOldest && value.Value == 0) WriteNone();
        else WriteWide(SenaxTag.Uuid, value.Value);
    }

    /// <summary>Writes a <c>Box&lt;RawValue&gt;</c>.</summary>
    public void WriteRawJson(SenaxRawJson value) => WriteString(value.Text);

    /// <summary>Writes a JSON <c>Value</c>, with sorted keys. An undefined element is written as null.</summary>
    public void WriteJson(JsonElement value)
    {
        Enter();
        switch (value.ValueKind)
        {
            case JsonValueKind.True or JsonValueKind.False:
                _output.Write(SenaxTag.JsonBoolean);
                WriteBoolean(value.GetBoolean());
                break;
            case JsonValueKind.Number:
                WriteJsonNumber(value);
                break;
            case JsonValueKind.String:
                _output.Write(SenaxTag.JsonString);
                WriteString(value.GetString()!);
                break;
            case JsonValueKind.Array:
                _output.Write(SenaxTag.JsonArray);
                WriteUnsigned((uint)value.GetArrayLength());
                foreach (var item in value.EnumerateArray()) WriteJson(item);
                break;
            case JsonValueKind.Object:
                WriteJsonObject(value);
                break;
            default:
                _output.Write(SenaxTag.JsonNull);
                break;
        }

        _depth--;
    }

    private void WriteJsonObject(JsonElement value)
    {
        var members = new SortedDictionary<string, JsonElement>(SenaxOrder.Of<string>());
        foreach (var member in value.EnumerateObject()) members[member.Name] = member.Value;
        _output.Write(SenaxTag.JsonObject);
        WriteUnsigned((uint)members.Count);
        foreach (var (name, member) in members)
        {
            WriteString(name);
            WriteJson(member);
        }
    }

    private void WriteJsonNumber(JsonElement value)
    {
        _output.Write(SenaxTag.JsonNumber);
        if (value.TryGetUInt64(out var natural))
        {
            _output.Write(SenaxTag.JsonUnsigned);
            WriteUnsigned(natural);
        }
        else if (value.TryGetInt64(out var negative) && negative < 0)
        {
            _output.Write(SenaxTag.JsonSigned);
            WriteInteger(negative);
        }
        else
        {
            var number = value.GetDouble();
            if (!double.IsFinite(number)) throw new ArgumentException("A JSON number is too large for an f64.");
            _output.Write(SenaxTag.JsonFloat);

            // Of all the versions, only 0.1.16 packs this number.
            var wasPacked = IsPacked;
            IsPacked &= _format.Version == SenaxVersion.V0_1_16;
            WriteDouble(number);
            IsPacked = wasPacked;
        }
    }

    private void WriteMoment(byte tag, SenaxInstant value)
    {
        if (IsPacked && _format.IsCurrent && value == default)
        {
            WriteNone();
            return;
        }

        if (!IsPacked || !_format.IsOldest) _output.Write(tag);
        WriteInteger(value.Seconds);
        WriteUnsigned(value.Nanoseconds);
    }
}
