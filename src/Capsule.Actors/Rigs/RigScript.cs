using Capsule.Actors.Settings;

namespace Capsule.Actors.Rigs;

/// <summary>Reads a rig script. What its steps name is checked later, against a station.</summary>
internal static class RigScript
{
    // Each kind of step, with the other keys that it takes.
    private static readonly OrderedDictionary<string, string[]> Kinds = new()
    {
        ["expect"] = ["within"],
        ["hold"] = ["for", "silence"],
        ["measure"] = ["min", "max", "within"],
        ["command"] = ["values", "confirm", "port", "outcome", "within"],
        ["send"] = ["id", "payload", "text"],
        ["unplug"] = ["for"],
        ["wait"] = [],
    };

    public static Rig Read(Setting root, string defaultName)
    {
        var script = root.Required("rig", "{ steps = [{ wait = 1s }] }")
            .AllowOnly("name", "allow", "steps", "finally");
        var steps = script.Required("steps", "[{ wait = 1s }]");
        var rig = new Rig(script["name"]?.AsString() ?? defaultName);
        script["allow"]?.AsList(name => rig.Allow(new AllowedEmergency(name.AsString(), name)));
        AddAll(
            steps.Items.Count > 0 ? steps : throw steps.Error("there are no steps, so nothing could fail; add one"),
            rig);
        rig.Finally(last => AddAll(script["finally"], last));
        rig.Warnings.AddRange(root.Warnings);
        return rig;
    }

    private static void AddAll(Setting? steps, Rig rig)
    {
        foreach (var step in steps?.Items ?? [])
        {
            var kind = KindOf(step);
            Add(kind, step.AllowOnly([kind.Name, .. Kinds[kind.Name]]), rig).PlaceLast(kind);
        }
    }

    private static Setting KindOf(Setting step) =>
        step.AllowOnly(Kinds.Keys.Concat(Kinds.Values.SelectMany(keys => keys)).Distinct())
            .Children.Where(key => Kinds.ContainsKey(key.Name)).ToList() switch
        {
            [var only] => only,
            [] => throw step.Error($"this step does nothing; add one of: {string.Join(", ", Kinds.Keys)}"),
            var several => throw several[1].KeyPlace.Error(
                $"this step has both '{several[0].Name}' and '{several[1].Name}'; give each its own braces"),
        };

    private static Rig Add(Setting kind, Setting step, Rig rig)
    {
        var within = step["within"]?.AsPositiveDuration();
        return kind.Name switch
        {
            "expect" => rig.Expect(kind.AsString(), within),
            "hold" => rig.Hold(kind.AsString(), Duration(step), step["silence"]?.AsPositiveDuration()),
            "measure" => rig.Measure(kind.AsString(), step["min"]?.AsNumber(), step["max"]?.AsNumber(), within),
            "command" => rig.Command(Request(kind, step), step["outcome"]?.AsEnum<CommandState>(), within),
            "send" when step["text"] is { } text => (step["id"] ?? step["payload"]) is null
                ? rig.SendLine(kind.AsString(), text.AsString())
                : throw text.KeyPlace.Error("'text' takes the place of 'id' and 'payload'; give one or the other"),
            "send" =>
                rig.Add(new SendStep(kind.AsString(), step.Required("id", "1").AsString(), Payload(step["payload"]))),
            "unplug" => rig.Unplug(kind.AsString(), Duration(step)),
            _ => rig.Wait(kind.AsDuration()),
        };
    }

    private static TimeSpan Duration(Setting step) => step.Required("for", "5s").AsPositiveDuration();

    private static CommandRequest Request(Setting name, Setting step) => new(name.AsString())
    {
        Port = step["port"]?.AsString(),
        Confirm = step["confirm"]?.AsBoolean() ?? false,
        Values = new OrderedDictionary<string, string>(
            step["values"]?.Children.Select(value => KeyValuePair.Create(value.Name, value.ToString())) ?? []),
    };

    private static byte[] Payload(Setting? payload) => SavedText.FromHex(payload?.AsString() ?? "")
        ?? throw payload!.Expected("pairs of hex digits in quotes, as in \"01ff\"");
}
