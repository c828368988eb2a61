using System.Globalization;
using System.Numerics;
using System.Text;

namespace Capsule.Protocol.Tests.Senax;

public sealed class SenaxFloatTests
{
    [Fact]
    public void Singles_get_the_shortest_closest_digits_with_ties_upwards()
    {
        var random = new Random(1);
        for (var i = 0; i < 20_000; i++) Check(BitConverter.Int32BitsToSingle(random.Next(1, 0x7F800000)));
        for (var power = -149; power < 128; power++) Check(float.ScaleB(1, power));
    }

    [Fact]
    public void Doubles_get_the_shortest_closest_digits_with_ties_upwards()
    {
        var random = new Random(2);
        for (var i = 0; i < 1000; i++) Check(BitConverter.Int64BitsToDouble(random.NextInt64(1, 0x7FF0000000000000)));
        for (var i = 0; i < 3000; i++) Check(random.NextInt64(1L << 50, 1L << 53) / (double)(1 << random.Next(1, 6)));
        for (var power = -1074; power < 1024; power++) Check(double.ScaleB(1, power));
    }

    /// <summary>Searches the value's decimal expansion for the first length at which a neighbour reads back.</summary>
    private static void Check<T>(T value)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        var exact = double.CreateTruncating(value).ToString("E40", CultureInfo.InvariantCulture).Split('E');
        var (digits, exponent) = (exact[0].Replace(".", ""), int.Parse(exact[1], CultureInfo.InvariantCulture));
        var expected = Enumerable.Range(1, 17).SelectMany(length =>
        {
            var down = ulong.Parse(digits[..length], CultureInfo.InvariantCulture);
            ulong[] nearestFirst = digits[length] >= '5' ? [down + 1, down] : [down, down + 1];
            return nearestFirst.Select(each => Spell($"{each}", exponent - length));
        }).First(text => T.Parse(text, CultureInfo.InvariantCulture) == value);

        var actual = new byte[SenaxFloatText.MaxLength];
        Assert.Equal(expected, Encoding.ASCII.GetString(actual, 0, SenaxFloatText.Format(value, actual)));
    }

    private static string Spell(string digits, int exponent) =>
        FormattableString.Invariant($"{digits.Insert(1, ".").TrimEnd('0').TrimEnd('.')}e{exponent + digits.Length}");
}
