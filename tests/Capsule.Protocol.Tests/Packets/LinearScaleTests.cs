namespace Capsule.Protocol.Tests.Packets;

public sealed class LinearScaleTests
{
    [Theory]
    [InlineData(3, 0.1, 0, 0.3)]
    [InlineData(-82899971, 1e-7, 0, -8.2899971)]
    [InlineData(29315, 0.01, -273.15, 20)]
    [InlineData(80671, 0.00048828125, 0, 39.39013671875)]
    [InlineData(3, 1 / 3.0, 0, 1)]
    [InlineData(2, 1e300, 0, 2e300)]
    public void A_scaled_value_is_the_one_on_paper(double raw, double scale, double offset, double value) =>
        Assert.Equal(value, LinearScale.Of(scale, offset).Apply(raw));
}
