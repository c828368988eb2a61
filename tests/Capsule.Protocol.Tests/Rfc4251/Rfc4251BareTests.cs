using System.Buffers;
using System.Numerics;

namespace Capsule.Protocol.Tests.Rfc4251;

public sealed partial class Rfc4251BareTests
{
    [Fact]
    public void Numbers_strings_and_lists_need_no_type_around_them()
    {
        Check(699921578u, "29b7f4aa");
        Check((short)-2, "fffe");
        Check(true, "01");
        Check((nuint)5, "00000005");
        Check("testing", "0000000774657374696e67");
        Check(new BigInteger(-0x1234), "00000002edcc");
        Check<byte[]>([1, 2], "000000020102");
        Check<List<string>>(["a", ""], "00000009000000016100000000");
        Check<ushort[][]>([[1], []], "0000000a00000002000100000000");
        Check<Sized[]>([new(7)], "0000000400000007");
    }

    [Fact]
    public void What_has_no_form_is_refused()
    {
        Assert.Contains(
            "System.Uri", Assert.Throws<NotSupportedException>(() => Rfc4251Serializer.Serialize(new List<Uri>())).Message);
        Assert.Equal(Rfc4251Error.TrailingData, Fault(() => Rfc4251Serializer.Deserialize<byte>([1, 2])));
        Assert.Equal(Rfc4251Error.Overflow, Fault(() => Rfc4251Serializer.Serialize(new Sized(nuint.MaxValue))));
        Assert.Equal(Rfc4251Error.Overflow, Fault(() => Rfc4251Serializer.Deserialize<Sized>([0, 0x10, 0, 0])));

        static Rfc4251Error Fault(Func<object> act) => Assert.Throws<Rfc4251Exception>(act).Error;
    }

    private static void Check<T>(T value, string hex)
    {
        var buffer = new ArrayBufferWriter<byte>(initialCapacity: 1);
        Rfc4251Serializer.Serialize(value, buffer);

        Assert.Equal(hex, Convert.ToHexStringLower(Rfc4251Serializer.Serialize(value)));
        Assert.Equal(hex, Convert.ToHexStringLower(buffer.WrittenSpan));
        Assert.Equal(value, Rfc4251Serializer.Deserialize<T>(Convert.FromHexString(hex)));
    }

    [Rfc4251]
    private sealed partial record Sized(nuint Length);
}
