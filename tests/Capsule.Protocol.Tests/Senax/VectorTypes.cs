using System.Collections.Immutable;
using System.Text;
using System.Text.Json;

namespace Capsule.Protocol.Tests.Senax;

[Senax] internal sealed partial record User(uint Id, string Name);

[Senax]
internal sealed partial record UserV2(string Name, ulong Id, string? Email, [SenaxField(Default = true)] uint Score);

[Senax]
internal sealed partial record Renamed(
    [SenaxField(Rename = "id")] uint Key, [SenaxField(Rename = "name")] string Label);

[Senax] internal readonly partial record struct Point(float X, double Y);

[Senax]
internal sealed partial record Ids(
    [SenaxField(Id = 1)] byte A,
    [SenaxField(Id = 250)] byte B,
    [SenaxField(Id = 251)] byte C,
    [property: SenaxField(Id = 0x1234567890)] byte D);

[Senax]
internal sealed partial record Opts(
    [SenaxField(Id = 1)] uint? A, [SenaxField(Id = 2)] SenaxOption<uint?> B, [SenaxField(Id = 3)] List<uint?> C);

[Senax]
internal sealed partial record Sparse(
    [SenaxField(Id = 1, SkipDefault = true)] int N,
    [SenaxField(Id = 2, SkipDefault = true)] string S,
    [SenaxField(Id = 3, SkipDefault = true)] double F,
    [SenaxField(Id = 4, SkipDefault = true)] (byte, bool) T,
    [SenaxField(Id = 5, SkipDefault = true)] Level E,
    [SenaxField(Id = 6, SkipDefault = true)] Keep K);

[Senax]
internal sealed partial record Skips(
    [SenaxField(Id = 1)] byte A,
    [SenaxField(Id = 2, SkipEncode = true, Default = true)] byte B,
    [SenaxField(Id = 3, SkipDecode = true)] byte C);

[Senax] internal sealed partial record Keep([SenaxField(Id = 1)] byte A);

[Senax(Form = SenaxForm.Named)] internal sealed partial record Blank;

[Senax] internal sealed partial record Marker;

[Senax(Form = SenaxForm.Tuple)] internal sealed partial record Pair(byte First, string Second);

[Senax] internal sealed partial record Team(User Lead, ImmutableArray<User> Members, Shape Shape);

[Senax] internal sealed partial record Node(int V, [SenaxField(RustType = "Option<Box<Node>>")] Node? Next);

[Senax] internal sealed partial record Raw(byte Type);

[Senax]
internal sealed partial record Mixed(
    [SenaxField(Length = 2)] byte[] A,
    (byte, string) B,
    SortedDictionary<string, uint[]> C,
    [SenaxField(RustType = "std::string::String")] string D,
    ValueTuple E,
    ValueTuple<byte> F,
    [SenaxField(RustType = "Vec<(u8,[i8;1])>")] List<(byte, sbyte[])> G,
    DateTimeOffset H);

[Senax]
internal sealed partial record Wide(
    [SenaxField(RustType =
        "std::collections::BTreeMap<std::string::String, std::collections::BTreeMap<std::string::String, Vec<u8>>>")]
    SortedDictionary<string, SortedDictionary<string, byte[]>> M);

[Senax]
internal abstract partial record Shape
{
    public sealed record Empty : Shape;

    [SenaxVariant(Form = SenaxForm.Tuple)] public sealed record Circle(uint Radius) : Shape;

    public sealed record Rect(uint W, uint H) : Shape;
}

internal enum Level
{
    [SenaxVariant(Id = 1, Default = true)] Low = 7,
    [SenaxVariant(Id = 300)] High,
    [SenaxVariant(Rename = "Mid")] Medium,
}

[Senax] internal abstract partial record Msg;

[SenaxVariant(Id = 1, Form = SenaxForm.Tuple)] internal sealed record Data(byte Number, string Text) : Msg;

[SenaxVariant(Id = 2)]
internal sealed record Note([SenaxField(Id = 1)] string Text, [SenaxField(Id = 2)] byte? Code) : Msg;

/// <summary>The vectors' other types, each as a message of its own.</summary>
internal static partial class Bare
{
    private const SenaxForm Alone = SenaxForm.Transparent;

    [Senax(Form = Alone, Name = "bool")] public partial record struct OfBool(bool Value);
    [Senax(Form = Alone, Name = "u8")] public partial record struct OfU8(byte Value);
    [Senax(Form = Alone, Name = "u16")] public partial record struct OfU16(ushort Value);
    [Senax(Form = Alone, Name = "u32")] public partial record struct OfU32(uint Value);
    [Senax(Form = Alone, Name = "u64")] public partial record struct OfU64(ulong Value);
    [Senax(Form = Alone, Name = "u128")] public partial record struct OfU128(UInt128 Value);
    [Senax(Form = Alone, Name = "usize")] public partial record struct OfUsize(nuint Value);
    [Senax(Form = Alone, Name = "isize")] public partial record struct OfIsize(nint Value);
    [Senax(Form = Alone, Name = "i8")] public partial record struct OfI8(sbyte Value);
    [Senax(Form = Alone, Name = "i16")] public partial record struct OfI16(short Value);
    [Senax(Form = Alone, Name = "i32")] public partial record struct OfI32(int Value);
    [Senax(Form = Alone, Name = "i64")] public partial record struct OfI64(long Value);
    [Senax(Form = Alone, Name = "i128")] public partial record struct OfI128(Int128 Value);
    [Senax(Form = Alone, Name = "char")] public partial record struct OfChar(Rune Value);
    [Senax(Form = Alone, Name = "f32")] public partial record struct OfF32(float Value);
    [Senax(Form = Alone, Name = "f64")] public partial record struct OfF64(double Value);
    [Senax(Form = Alone, Name = "String")] public partial record struct OfString(string Value);
    [Senax(Form = Alone, Name = "Bytes")] public partial record struct OfBytes(ReadOnlyMemory<byte> Value);
    [Senax(Form = Alone, Name = "Vec<u8>")] public partial record struct OfVecU8(byte[] Value);
    [Senax(Form = Alone, Name = "Vec<i8>")] public partial record struct OfVecI8(sbyte[] Value);
    [Senax(Form = Alone, Name = "Vec<u32>")] public partial record struct OfVecU32(List<uint> Value);
    [Senax(Form = Alone, Name = "Vec<String>")] public partial record struct OfVecString(ImmutableArray<string> Value);
    [Senax(Form = Alone, Name = "Vec<Vec<i32>>")] public partial record struct OfVecVecI32(List<int[]> Value);
    [Senax(Form = Alone, Name = "Vec<f64>")] public partial record struct OfVecF64(double[] Value);
    [Senax(Form = Alone, Name = "Vec<f32>")] public partial record struct OfVecF32(float[] Value);
    [Senax(Form = Alone, Name = "[u8;3]")]
    public partial record struct OfArrayU8x3([SenaxField(Length = 3)] byte[] Value);
    [Senax(Form = Alone, Name = "[u8;2]")]
    public partial record struct OfArrayU8x2([SenaxField(Length = 2)] List<byte> Value);
    [Senax(Form = Alone, Name = "[u16;6]")]
    public partial record struct OfArrayU16x6([SenaxField(Length = 6)] ushort[] Value);
    [Senax(Form = Alone, Name = "Option<u32>")] public partial record struct OfOptionU32(uint? Value);
    [Senax(Form = Alone, Name = "Option<Option<u8>>")]
    public partial record struct OfOptionOptionU8(SenaxOption<byte?> Value);
    [Senax(Form = Alone, Name = "Option<f32>")] public partial record struct OfOptionF32(float? Value);
    [Senax(Form = Alone, Name = "BTreeSet<i32>")] public partial record struct OfBTreeSetI32(SortedSet<int> Value);
    [Senax(Form = Alone, Name = "HashSet<String>")]
    public partial record struct OfHashSetString(HashSet<string> Value);
    [Senax(Form = Alone, Name = "BTreeMap<String,u32>")]
    public partial record struct OfBTreeMapStringU32(SortedDictionary<string, uint> Value);
    [Senax(Form = Alone, Name = "HashMap<u8,bool>")]
    public partial record struct OfHashMapU8Bool(Dictionary<byte, bool> Value);
    [Senax(Form = Alone, Name = "BTreeMap<String,u8>")]
    public partial record struct OfBTreeMapStringU8(SortedDictionary<string, byte> Value);
    [Senax(Form = Alone, Name = "BTreeMap<u8,u8>")]
    public partial record struct OfBTreeMapU8U8(SortedDictionary<byte, byte> Value);
    [Senax(Form = Alone, Name = "()")] public partial record struct OfUnit(ValueTuple Value);
    [Senax(Form = Alone, Name = "(u8,)")] public partial record struct OfTupleU8(ValueTuple<byte> Value);
    [Senax(Form = Alone, Name = "(u8,u8)")] public partial record struct OfTupleU8U8((byte, byte) Value);
    [Senax(Form = Alone, Name = "(u8,f32)")] public partial record struct OfTupleU8F32((byte, float) Value);
    [Senax(Form = Alone, Name = "(i32,String,bool)")]
    public partial record struct OfTupleI32StringBool((int, string, bool) Value);
    [Senax(Form = Alone, Name = "(u8,u8,u8,u8,u8,u8,u8,u8,u8,u8,u8,u8)")]
    public partial record struct OfDozen(
        (byte, byte, byte, byte, byte, byte, byte, byte, byte, byte, byte, byte) Value);
    [Senax(Form = Alone, Name = "Box<u32>")] public partial record struct OfBoxU32(uint Value);
    [Senax(Form = Alone, Name = "Level")] public partial record struct OfLevel(Level Value);
    [Senax(Form = Alone, Name = "DateTime<Utc>")] public partial record struct OfDateTimeUtc(SenaxInstant Value);
    [Senax(Form = Alone, Name = "NaiveDateTime")] public partial record struct OfNaiveDateTime(DateTime Value);
    [Senax(Form = Alone, Name = "NaiveDate")] public partial record struct OfNaiveDate(DateOnly Value);
    [Senax(Form = Alone, Name = "NaiveTime")] public partial record struct OfNaiveTime(TimeOnly Value);
    [Senax(Form = Alone, Name = "Decimal")] public partial record struct OfDecimal(decimal Value);
    [Senax(Form = Alone, Name = "BigDecimal")] public partial record struct OfBigDecimal(SenaxBigDecimal Value);
    [Senax(Form = Alone, Name = "Uuid")] public partial record struct OfUuid(Guid Value);
    [Senax(Form = Alone, Name = "Ulid")] public partial record struct OfUlid(SenaxUlid Value);
    [Senax(Form = Alone, Name = "Value")] public partial record struct OfValue(JsonElement Value);
    [Senax(Form = Alone, Name = "Box<RawValue>")] public partial record struct OfBoxRawValue(SenaxRawJson Value);
}
