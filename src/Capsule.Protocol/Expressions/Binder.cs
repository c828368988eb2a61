namespace Capsule.Protocol;

/// <summary>Compiles an expression and binds its names. A fault throws <see cref="DefinitionException"/>.</summary>
/// <param name="constants">These keep their meaning over a bare field of the same name.</param>
/// <param name="packets">Their fields are named as <c>packet.field</c>.</param>
internal sealed class Binder(Constants constants, IEnumerable<PacketDefinition> packets)
{
    private static readonly TimeSpan LongestHold = TimeSpan.FromDays(30);

    private int _calls;

    /// <summary>The packet or command whose fields may be named bare.</summary>
    public FieldModel? Own { get; init; }

    /// <summary>The name by which its own fields may be qualified too, if they are a packet's.</summary>
    public string? OwnName { get; init; }

    /// <summary>Gives the input for one of its own fields, if that is not the converted value.</summary>
    public Func<string, Input>? BindOwn { get; init; }

    /// <summary>The type of <c>raw</c>, where there is one.</summary>
    public NumberKind? RawKind { get; init; }

    /// <summary>Formulas by their text, since compiling is slow and every element of an array has the same.</summary>
    public Dictionary<string, Formula> Compiled { get; init; } = [];

    public BoundFormula Bind(string text)
    {
        var formula = Compiled.GetValueOrDefault(text) ?? (Compiled[text] = new Formula(text, constants, IsInput));
        return new BoundFormula(formula, [.. formula.Inputs.Select(
            name => formula.TimeCalls.TryGetValue(name, out var call) ? BindCall(name, call) : BindName(name))]);
    }

    private bool IsInput(string name) => name.Contains('.') || (name == Field.Raw && OwnName is not null)
        || (Own?.Has(name) == true && !constants.Declares(name));

    private Input BindName(string name)
    {
        if (name == Field.Raw && RawKind is { } kind) return new RawInput(kind);

        var (first, rest) = name.Split('.', 2) is [var head, var tail] ? (head, tail) : (name, null);
        var packet = rest is null || first == OwnName ? null : packets.FirstOrDefault(packet => packet.Name == first);
        if (packet is not null)
        {
            var fields = packet.Fields ?? throw new DefinitionException($"packet '{first}' describes no fields");
            return new FieldInput(name, packet, fields.GetNumeric(rest!));
        }

        var path = first == OwnName && rest is not null ? rest
            : Own?.Has(first) == true || Own?.Has(name) == true ? name
            : rest is null ? throw new DefinitionException($"only a field of the payload has a '{Field.Raw}' value")
            : throw NoSuchPacket(first);
        return BindOwn?.Invoke(path) ?? new FieldInput(name, null, Own!.GetNumeric(path));
    }

    private Input BindCall(string text, TimeCall call)
    {
        var (name, wanted) = (call.Name, call.Name switch
        {
            "age" or "stale" => ["flight"],
            "mean" => ["tank.bar", "10"],
            "held" => ["tank.bar > 80", "300ms"],
            _ => (string[])["tank.bar"],
        });
        if (call.Arguments.Count != wanted.Length)
            throw new DefinitionException(
                $"'{text}' has the wrong arguments; write it like {name}({string.Join(", ", wanted)})");
        if (name is "age" or "stale") return BindAge(text, call.Arguments[0], asksIfStale: name == "stale");

        var argument = Bind(call.Arguments[0]);
        var number = wanted.Length == 2 ? Constant(call.Arguments[1]) : Number.Of(1L);
        return name switch
        {
            "held" when number.IsWithin(0, LongestHold.TotalSeconds) => new HeldInput(
                text, argument, TimeSpan.FromMicroseconds(Math.Round(number.Real * 1e6)), _calls++, Own?.StaleAfter),
            "held" => throw new DefinitionException($"'{text}' needs a duration of up to 30 days, such as 300ms"),
            _ when !number.IsInteger || !number.IsWithin(1, FunctionMemory.MaxMeanCount) =>
                throw new DefinitionException($"'{text}' needs a count from 1 to {FunctionMemory.MaxMeanCount}"),
            "prev" or "highest" or "lowest" => new SampledInput(text, name, argument.Kind, argument, _calls++, 1),
            _ => new SampledInput(text, name, NumberKind.Real, argument, _calls++, (int)number.Real),
        };
    }

    private AgeInput BindAge(string text, string name, bool asksIfStale)
    {
        var packet = packets.FirstOrDefault(packet => packet.Name == name) ?? throw NoSuchPacket(name);
        return asksIfStale && packet.StaleAfter is null
            ? throw new DefinitionException($"'{text}' could never be true; give packet '{name}' a stale-after")
            : new AgeInput(text, packet, asksIfStale);
    }

    private Number Constant(string text) => Bind(text) is { Inputs.Count: 0 } constant
        ? constant.Evaluate(default)
        : throw new DefinitionException($"'{text}' must be a number or a constant");

    private DefinitionException NoSuchPacket(string name) =>
        new($"no packet is named '{name}'{NearestName.Hint(name, packets.Select(packet => packet.Name))}");
}
