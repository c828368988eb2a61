using System.Buffers;

namespace Capsule.Protocol;

/// <summary>A formula whose names and calls are bound to inputs. It keeps no state, so threads can share it.</summary>
internal sealed class BoundFormula
{
    private readonly Formula _formula;
    private readonly Input[] _inputs;

    /// <exception cref="DefinitionException">An operator does not suit its operands.</exception>
    public BoundFormula(Formula formula, Input[] inputs)
    {
        (_formula, _inputs) = (formula, inputs);
        Kind = formula.Check(inputs.Select(input => input.Kind));
        AllInputs = [.. inputs.SelectMany(input => ((input as MemoryInput)?.Argument.AllInputs ?? []).Append(input))];
        Calls = [.. AllInputs.OfType<MemoryInput>()];
        FieldPackets =
            [.. AllInputs.OfType<FieldInput>().Select(input => input.Packet).OfType<PacketDefinition>().Distinct()];
    }

    public Formula Formula => _formula;

    public NumberKind Kind { get; }

    public IReadOnlyList<Input> Inputs => _inputs;

    /// <summary>Its inputs and those of the calls' arguments, each call after its argument's.</summary>
    public Input[] AllInputs { get; }

    /// <summary>The calls that have a memory, innermost first.</summary>
    public MemoryInput[] Calls { get; }

    /// <summary>The other packets whose fields it reads.</summary>
    public PacketDefinition[] FieldPackets { get; }

    public Number Evaluate(in EvaluationContext context)
    {
        var values = ArrayPool<Number>.Shared.Rent(_inputs.Length);
        for (var i = 0; i < _inputs.Length; i++) values[i] = _inputs[i].Read(context);
        var result = _formula.Evaluate(values);
        ArrayPool<Number>.Shared.Return(values);
        return result;
    }
}
