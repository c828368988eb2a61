using System.Collections;
using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace Capsule.Protocol.Tests.Senax;

/// <summary>Turns the vectors' notation into values, and values into text, without any senax code.</summary>
internal static class VectorValues
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static object From(JsonElement json, Type type) => json.ValueKind switch
    {
        _ when type.DeclaringType == typeof(Bare) => Build(type, [json]),
        JsonValueKind.Null => Is(type, typeof(SenaxOption<>)) ? Activator.CreateInstance(type) : null,
        JsonValueKind.String => FromText(json.GetString(), type),
        JsonValueKind.Number => json.GetInt64(),
        JsonValueKind.Object => FromObject(json, type),
        JsonValueKind.Array => FromArray(json, type),
        _ => json.GetBoolean(),
    };

    /// <summary>Text that differs whenever two values do, down to a zero's sign and a decimal's scale.</summary>
    public static string Describe(object value) => value switch
    {
        null => "null",
        string text => $"'{text}'",
        DateTime or DateTimeOffset or TimeOnly => ((IFormattable)value).ToString("O", Invariant),
        IFormattable scalar => scalar.ToString(null, Invariant),
        bool => value.ToString(),
        JsonElement json => JsonSerializer.Serialize(json),
        ReadOnlyMemory<byte> bytes => Convert.ToHexString(bytes.Span),
        ITuple tuple => Describe(Enumerable.Range(0, tuple.Length).Select(i => tuple[i]).ToList()),
        IEnumerable items when items.Cast<object>().Select(Describe) is var all =>
            $"[{string.Join(", ", items is IList ? all : all.Order(StringComparer.Ordinal))}]",
        _ => value.GetType().Name + Describe(value.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Select(property => property.GetValue(value)).ToList()),
    };

    private static bool Is(Type type, Type generic) => type.Name == generic.Name;

    private static object FromObject(JsonElement json, Type type)
    {
        if (json.TryGetProperty("some", out var some))
        {
            var inner = Nullable.GetUnderlyingType(type) ?? type;
            return Is(type, typeof(SenaxOption<>)) ? Build(type, [some]) : From(some, inner);
        }

        if (json.TryGetProperty("variant", out var name))
        {
            if (type.IsEnum) return Enum.Parse(type, name.GetString());
            var variant = type.Assembly.GetTypes().Single(each => each.BaseType == type && name.ValueEquals(each.Name));
            return json.TryGetProperty("fields", out var fields) ? From(fields, variant) : Build(variant, []);
        }

        var members = json.EnumerateObject()
            .ToDictionary(each => each.Name.Replace("r#", ""), each => each.Value, StringComparer.OrdinalIgnoreCase);
        return Build(type, [.. type.GetConstructors()[0].GetParameters().Select(each => members[each.Name])]);
    }

    private static object FromArray(JsonElement json, Type type)
    {
        if (!type.IsAssignableTo(typeof(IEnumerable))) return Build(type, [.. json.EnumerateArray()]);
        if (type.GenericTypeArguments is [var key, var value])
        {
            var map = (IDictionary)Activator.CreateInstance(type);
            foreach (var pair in json.EnumerateArray()) map.Add(From(pair[0], key), From(pair[1], value));
            return map;
        }

        var itemType = type.GetElementType() ?? type.GenericTypeArguments[0];
        var items = Array.CreateInstance(itemType, json.GetArrayLength());
        for (var i = 0; i < items.Length; i++) items.SetValue(From(json[i], itemType), i);
        return type.IsArray ? items
            : Is(type, typeof(ImmutableArray<>)) ? ImmutableArray.CreateRange((dynamic)items)
            : Activator.CreateInstance(type, [items]);
    }

    private static object Build(Type type, JsonElement[] parts) => parts.Length == 0
        ? Activator.CreateInstance(type)
        : type.GetConstructors()[0].Invoke([.. type.GetConstructors()[0].GetParameters().Select((each, i) =>
            each.Name == "rest" ? Build(each.ParameterType, parts[i..]) : From(parts[i], each.ParameterType))]);

    private static object FromText(string text, Type type) => type.Name switch
    {
        nameof(String) => text,
        nameof(Single) when text == "NaN" => float.CopySign(float.NaN, 1),
        nameof(Double) when text == "NaN" => double.CopySign(double.NaN, 1),
        nameof(Rune) => new Rune(Convert.ToInt32(text[2..], 16)),
        nameof(BigInteger) => BigInteger.Parse(text, Invariant),
        nameof(JsonElement) => JsonElement.Parse(text),
        nameof(SenaxRawJson) => new SenaxRawJson(text),
        nameof(SenaxUlid) => SenaxUlid.Parse(text),
        nameof(SenaxInstant) when text.TrimEnd('Z').Split('.') is var parts => new SenaxInstant(
            DateTimeOffset.Parse(parts[0] + "Z", Invariant).ToUnixTimeSeconds(),
            uint.Parse(parts.ElementAtOrDefault(1)?.PadRight(9, '0') ?? "0", Invariant)),
        "ReadOnlyMemory`1" => new ReadOnlyMemory<byte>(Convert.FromHexString(text)),
        _ => type.GetMethod("Parse", [typeof(string), typeof(IFormatProvider)]).Invoke(null, [text, Invariant]),
    };
}
