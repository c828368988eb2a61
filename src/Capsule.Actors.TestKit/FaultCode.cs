using static System.FormattableString;

namespace Capsule.Actors.TestKit;

/// <summary>Writes a port's faults as the C# that sets them.</summary>
internal static class FaultCode
{
    public static string Of(string port, FaultOptions options)
    {
        var plain = new FaultOptions();
        var members =
            from property in typeof(FaultOptions).GetProperties()
            let code = Code(property.GetValue(options))
            where code != Code(property.GetValue(plain))
            select $"    {property.Name} = {code},\n";
        return $"station[\"{port}\"].Faults.Options = new()\n{{\n{string.Concat(members)}}};";

        string Code(object? value) => value switch
        {
            null => "null",
            Enum choice => $"{choice.GetType().Name}.{choice}",
            TimeSpan time => Invariant($"TimeSpan.FromMilliseconds({time.TotalMilliseconds})"),
            Outage outage => $"new({Code(outage.Every)}, {Code(outage.For)})",
            AimedFault aimed => Invariant($"new({Code(aimed.Fault)}, Nth: {aimed.Nth})")
                + With(Along(aimed.Direction), aimed.Draws.Count > 0 ? $"Draws = {Code(aimed.Draws)}" : null),
            AimedByte aimed => Invariant($"new({aimed.Offset}{(aimed.FlipBit is { } bit ? $", FlipBit: {bit}" : "")})")
                + With(Along(aimed.Direction)),
            System.Collections.IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Code))}]",
            _ => Invariant($"{value}"),
        };

        string? Along(FaultDirection direction) =>
            direction == options.Direction ? null : $"Direction = {Code(direction)}";
    }

    private static string With(params string?[] members) =>
        string.Join(", ", members.OfType<string>()) is [_, ..] set ? $" {{ {set} }}" : "";
}
