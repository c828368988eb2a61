using System.Reflection;
using System.Text.Json;

namespace Capsule.Protocol.Tests.Senax;

/// <summary>One line of the vectors, with the generated type that it is about.</summary>
internal sealed class SenaxVector(JsonElement json)
{
    private static readonly Dictionary<string, Type> Types = typeof(User).Assembly.GetTypes()
        .Where(type => type.IsDefined(typeof(SenaxAttribute)) && !type.IsNestedPrivate)
        .ToDictionary(type => type.GetCustomAttribute<SenaxAttribute>().Name ?? type.Name);

    public static SenaxVector[] All { get; } =
        [.. TestData.JsonLines("vectors/senax.jsonl").Select(line => new SenaxVector(line))];

    public byte[] Bytes { get; } = Convert.FromHexString(json.GetProperty("hex").GetString());

    public SenaxFormat Format => new(
        Enum.Parse<SenaxMode>(this["mode"], ignoreCase: true),
        Enum.Parse<SenaxVersion>("V" + this["version"].Replace('.', '_')));

    public string this[string key] => json.TryGetProperty(key, out var value) ? value.ToString() : null;

    public object Value(string key = "value") =>
        json.TryGetProperty(key, out var value) ? VectorValues.From(value, Types[this["type"]]) : null;

    public byte[] Write(object value) => Bind<Func<object, SenaxFormat, byte[]>>(nameof(WriteAs))(value, Format);

    public Outcome Read(byte[] bytes, SenaxFormat? format = null) =>
        Bind<Func<byte[], SenaxFormat, Outcome>>(nameof(ReadAs))(bytes, format ?? Format);

    public override string ToString() => this["name"];

    private static byte[] WriteAs<T>(object value, SenaxFormat format)
        where T : ISenax<T> => SenaxSerializer.Serialize((T)value, format);

    private static Outcome ReadAs<T>(byte[] bytes, SenaxFormat format)
        where T : ISenax<T>
    {
        var reader = new SenaxReader(bytes, format);
        return new(reader.Read<T>(), reader.Error, reader.Remaining);
    }

    private TDelegate Bind<TDelegate>(string method)
        where TDelegate : Delegate => GetType().GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)
            .MakeGenericMethod(Types[this["type"]]).CreateDelegate<TDelegate>();

    internal sealed record Outcome(object Value, SenaxError Error, int Unread);
}
