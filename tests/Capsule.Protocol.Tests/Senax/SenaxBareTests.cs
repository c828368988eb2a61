using System.Reflection;

namespace Capsule.Protocol.Tests.Senax;

public sealed class SenaxBareTests
{
    [Fact]
    public void A_bare_value_is_written_and_read_as_the_vectors_say()
    {
        var check = typeof(SenaxBareTests).GetMethod(nameof(Agrees), BindingFlags.NonPublic | BindingFlags.Static);
        var agreed = 0;
        foreach (var vector in SenaxVector.All.Where(each => each["check"] == "roundtrip"))
        {
            // The vectors' bare values are held in transparent types. A fixed array or a string? has no bare form.
            var wrapper = vector.Value();
            if (wrapper.GetType().GetCustomAttribute<SenaxAttribute>()?.Form != SenaxForm.Transparent) continue;

            var field = wrapper.GetType().GetProperties().Single();
            if (vector["type"][0] == '[') continue;
            if (new NullabilityInfoContext().Create(field).ReadState == NullabilityState.Nullable
                && !field.PropertyType.IsValueType) continue;
            object[] arguments = [field.GetValue(wrapper), vector];
            agreed += (bool)check.MakeGenericMethod(field.PropertyType).Invoke(null, arguments) ? 1 : 0;
        }

        // The others are of types that need a wrapper, such as dates and tuples.
        Assert.Equal(304, agreed);
    }

    [Fact]
    public void Collections_nest_and_hold_generated_types()
    {
        var map = new Dictionary<string, List<Keep>> { ["a"] = [new(5)], ["b"] = [] };

        Assert.Equal(map, SenaxSerializer.Deserialize<Dictionary<string, List<Keep>>>(SenaxSerializer.Serialize(map)));
    }

    [Fact]
    public void Zero_empty_and_none_are_defaults()
    {
        Assert.All(
            [SenaxSerializer.IsDefault(0), SenaxSerializer.IsDefault(-0.0), SenaxSerializer.IsDefault(""),
             SenaxSerializer.IsDefault(new List<int>()), SenaxSerializer.IsDefault<int?>(null)],
            Assert.True);
        Assert.All(
            [SenaxSerializer.IsDefault(1u), SenaxSerializer.IsDefault(double.NaN), SenaxSerializer.IsDefault(" "),
             SenaxSerializer.IsDefault(new[] { 0 }), SenaxSerializer.IsDefault<int?>(0)],
            Assert.False);
    }

    [Fact]
    public void What_has_no_form_is_refused()
    {
        Assert.Contains("[Senax]", Assert.Throws<NotSupportedException>(() => SenaxSerializer.Serialize(new Uri[1])).Message);
        Assert.Contains("SenaxOption", Assert.Throws<ArgumentException>(() => SenaxSerializer.Serialize(new string[1])).Message);
        Assert.Throws<SenaxException>(() => SenaxSerializer.Deserialize<List<byte>>(SenaxSerializer.Serialize(new[] { 300 })));
    }

    private static bool Agrees<T>(T value, SenaxVector vector)
    {
        if (Record.Exception(SenaxShapes.Of<T>) is NotSupportedException) return false;

        Assert.Equal(vector.Bytes, SenaxSerializer.Serialize(value, vector.Format));
        Assert.Equal(
            vector.Bytes, SenaxSerializer.Serialize(SenaxSerializer.Deserialize<T>(vector.Bytes, vector.Format), vector.Format));
        return true;
    }
}
