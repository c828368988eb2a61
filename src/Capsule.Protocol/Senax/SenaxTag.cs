namespace Capsule.Protocol;

/// <summary>The first byte of a senax value.</summary>
internal static class SenaxTag
{
    public const byte None = 0x80, Some = 0x81;
    public const byte U8 = 0x83, U16 = 0x84, U32 = 0x85, U64 = 0x86, U128 = 0x87, Negative = 0x88;
    public const byte F32 = 0x89, F64 = 0x8A;
    public const byte ShortString = 0x8B, LongString = 0xB4, Binary = 0xB5;
    public const byte UnitStruct = 0xB6, NamedStruct = 0xB7, TupleStruct = 0xB8;
    public const byte UnitVariant = 0xB9, NamedVariant = 0xBA, TupleVariant = 0xBB;
    public const byte ShortSequence = 0xBC, LongSequence = 0xC2, Tuple = 0xC3, Map = 0xC4;
    public const byte Instant = 0xC5, Date = 0xC6, Time = 0xC7, Decimal = 0xC8, Uuid = 0xC9, DateTime = 0xD0;
    public const byte JsonNull = 0xCA, JsonBoolean = 0xCB, JsonNumber = 0xCC, JsonString = 0xCD;
    public const byte JsonArray = 0xCE, JsonObject = 0xCF;

    /// <summary>What follows <see cref="JsonNumber"/>.</summary>
    public const byte JsonUnsigned = 0, JsonSigned = 1, JsonFloat = 2;

    /// <summary>Ids up to <see cref="MaxShortId"/> are one byte; the rest follow <see cref="LongId"/>.</summary>
    public const byte EndOfFields = 0, MaxShortId = 250, LongId = 0xFF;

    public static ReadOnlySpan<byte> EncodeMagic => [0x5A, 0xA5];

    public static ReadOnlySpan<byte> PackMagic => [0xDA, 0xDA];

    public static byte OfStruct(SenaxForm form) => form switch
    {
        SenaxForm.Named => NamedStruct,
        SenaxForm.Tuple => TupleStruct,
        SenaxForm.Unit => UnitStruct,
        _ => throw new ArgumentOutOfRangeException(nameof(form), form, "This form has no header."),
    };

    public static byte OfVariant(SenaxForm form) => (byte)(OfStruct(form) + (UnitVariant - UnitStruct));
}
