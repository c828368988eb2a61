using System.Linq.Expressions;
using DynamicExpresso;
using DynamicExpresso.Exceptions;

namespace Capsule.Protocol;

/// <summary>A compiled C-like expression over constants and named inputs.</summary>
internal sealed class Formula
{
    private readonly Func<Number[], Number> _evaluate;

    /// <exception cref="DefinitionException">The text is not an expression, or names something unknown.</exception>
    public Formula(string text, Constants constants, Func<string, bool> isInput)
    {
        var source = new ExpressionSource(text, constants, isInput);
        (Text, Inputs, Constants) = (text, source.InputNames, source.UsedConstants);
        (TimeCalls, Literals) = (source.TimeCalls, source.Literals);

        var interpreter = new Interpreter(InterpreterOptions.None)
            .SetFunction(ExpressionSource.TruthFunction, (Number x) => x.IsTrue);
        foreach (var name in source.Functions) interpreter.SetFunction(name, MathFunctions.ByName[name]);
        foreach (var (index, value) in source.Literals.Index()) interpreter.SetVariable($"k{index}", value);
        try
        {
            var tree = interpreter.ParseAsExpression<Func<Number[], Number>>(source.Code, ExpressionSource.Inputs);
            _evaluate = new Logic().VisitAndConvert(tree, null).Compile();
        }
        catch (Exception e) when (e is ParseException or InvalidOperationException or ArgumentException)
        {
            // The compiler's own message speaks of placeholders.
            throw new DefinitionException($"'{text}' is not a whole expression; look for a missing operand or "
                + "operator, or a function with the wrong number of arguments");
        }
    }

    public string Text { get; }

    /// <summary>The names whose values <see cref="Evaluate"/> takes, in order.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>Those of <see cref="Inputs"/> that are calls of a function of time.</summary>
    public IReadOnlyDictionary<string, TimeCall> TimeCalls { get; }

    /// <summary>The numbers and the values of the constants in the text.</summary>
    public IReadOnlyList<Number> Literals { get; }

    /// <summary>The constants that the text uses.</summary>
    public IReadOnlyDictionary<string, Number> Constants { get; }

    public Number Evaluate(Number[] inputs) => _evaluate(inputs);

    /// <summary>The type of the result, given those of the inputs.</summary>
    /// <exception cref="DefinitionException">An operator for integers is applied to a real.</exception>
    public NumberKind Check(IEnumerable<NumberKind> inputs)
    {
        var result = Evaluate([.. inputs.Select(Number.Unknown)]);
        return result.Fault != NumberFault.IntegerNeeded
            ? result.Kind
            : throw new DefinitionException(
                $"'{Text}' applies one of % & | ^ ~ << >> to a value that is not an integer; a scaled field is a real");
    }

    /// <summary>
    /// Gives <c>&amp;&amp;</c>, <c>||</c> and <c>?:</c> their meaning for numbers that may be unknown.
    /// </summary>
    private sealed class Logic : ExpressionVisitor
    {
        protected override Expression VisitBinary(BinaryExpression node) => node.NodeType switch
        {
            ExpressionType.AndAlso => Call(nameof(Number.And), node.Left, node.Right),
            ExpressionType.OrElse => Call(nameof(Number.Or), node.Left, node.Right),
            _ => base.VisitBinary(node),
        };

        protected override Expression VisitConditional(ConditionalExpression node) =>
            Call(nameof(Number.Choose), ((InvocationExpression)node.Test).Arguments[0], node.IfTrue, node.IfFalse);

        private MethodCallExpression Call(string method, params Expression[] operands) =>
            Expression.Call(typeof(Number), method, null, [.. operands.Select(operand => Visit(operand))]);
    }
}
