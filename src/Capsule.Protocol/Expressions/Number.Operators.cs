namespace Capsule.Protocol;

// The expression compiler binds to these operators, which is how C#'s grammar gets C's rules: truth is an integer,
// signed meets unsigned as unsigned, and an integer meets a real as a real.
internal readonly partial struct Number
{
    public static Number operator +(Number a, Number b) => Arithmetic(a, b, a._bits + b._bits, a.Real + b.Real);

    public static Number operator -(Number a, Number b) => Arithmetic(a, b, a._bits - b._bits, a.Real - b.Real);

    public static Number operator *(Number a, Number b) => Arithmetic(a, b, a._bits * b._bits, a.Real * b.Real);

    public static Number operator /(Number a, Number b) =>
        Common(a, b) == NumberKind.Real ? Arithmetic(a, b, 0, a.Real / b.Real)
        : b._bits == 0 ? Undefined(Common(a, b), a, b)
        : Integral(a, b, (long)(a.As(Common(a, b)).Integer / b.As(Common(a, b)).Integer));

    public static Number operator %(Number a, Number b) =>
        Common(a, b) == NumberKind.Real ? Integral(a, b, 0)
        : b._bits == 0 ? Undefined(Common(a, b), a, b)
        : Integral(a, b, (long)(a.As(Common(a, b)).Integer % b.As(Common(a, b)).Integer));

    public static Number operator &(Number a, Number b) => Integral(a, b, a._bits & b._bits);

    public static Number operator |(Number a, Number b) => Integral(a, b, a._bits | b._bits);

    public static Number operator ^(Number a, Number b) => Integral(a, b, a._bits ^ b._bits);

    public static Number operator <<(Number a, Number b) => Shift(a, b, a._bits << (int)b._bits);

    public static Number operator >>(Number a, Number b) =>
        Shift(a, b, a.Kind == NumberKind.Signed ? a._bits >> (int)b._bits : a._bits >>> (int)b._bits);

    public static Number operator +(Number a) => a;

    public static Number operator -(Number a) =>
        a.IsSingle ? Result(a, a, OfSingle(-a.Real)) : Arithmetic(a, a, -a._bits, -a.Real);

    public static Number operator ~(Number a) => Integral(a, a, ~a._bits);

    public static Number operator !(Number a) => Truth(a, a, a.Real == 0);

    public static Number operator ==(Number a, Number b) => Truth(a, b, Order(a, b) == 0);

    public static Number operator !=(Number a, Number b) => Truth(a, b, Order(a, b) != 0);

    public static Number operator <(Number a, Number b) => Truth(a, b, Order(a, b) < 0);

    public static Number operator >(Number a, Number b) => Truth(a, b, Order(a, b) > 0);

    public static Number operator <=(Number a, Number b) => Truth(a, b, Order(a, b) <= 0);

    public static Number operator >=(Number a, Number b) => Truth(a, b, Order(a, b) >= 0);

    public static bool operator true(Number a) => a.IsTrue;

    public static bool operator false(Number a) => !a.IsTrue;

    /// <summary><c>a &amp;&amp; b</c>: false if either is, even when the other is unknown.</summary>
    public static Number And(Number a, Number b) =>
        (a.IsKnown && !a.IsTrue) || (b.IsKnown && !b.IsTrue) ? Decided(a, b, Of(false)) : Truth(a, b, true);

    /// <summary><c>a || b</c>: true if either is, even when the other is unknown.</summary>
    public static Number Or(Number a, Number b) =>
        a.IsTrue || b.IsTrue ? Decided(a, b, Of(true)) : Truth(a, b, false);

    /// <summary><c>test ? a : b</c>.</summary>
    public static Number Choose(Number test, Number a, Number b) =>
        Decided(a, b, test.IsKnown ? (test.IsTrue ? a : b).As(Common(a, b)) : new(Common(a, b), 0, test.Fault));

    /// <summary>The result of a function of two arguments, which has the worse of their faults.</summary>
    public static Number Result(Number a, Number b, Number result) =>
        new(result.Kind, result._bits, Worse(result.Fault, Worse(a.Fault, b.Fault)), result.IsSingle);

    private Number As(NumberKind kind) =>
        new(kind, kind == NumberKind.Real ? Of(Real)._bits : _bits, Fault, IsSingle);

    private static NumberKind Common(Number a, Number b) => a.Kind > b.Kind ? a.Kind : b.Kind;

    private static NumberFault Worse(NumberFault a, NumberFault b) => a > b ? a : b;

    private static Number Undefined(NumberKind kind, Number a, Number b) => Result(a, b, Unknown(kind));

    private static Number Truth(Number a, Number b, bool value) => Result(a, b, Of(value));

    // An operand that does not decide the result may be unknown, but not ill-typed.
    private static Number Decided(Number a, Number b, Number result) =>
        Worse(a.Fault, b.Fault) == NumberFault.IntegerNeeded ? Result(a, b, result) : result;

    private static Number Arithmetic(Number a, Number b, long integer, double real) =>
        Result(a, b, Common(a, b) == NumberKind.Real ? Of(real) : new(Common(a, b), integer));

    private static Number Integral(Number a, Number b, long bits) =>
        Result(a, b, new(Common(a, b), bits, a.IsInteger && b.IsInteger ? default : NumberFault.IntegerNeeded));

    private static Number Shift(Number a, Number b, long bits) =>
        !a.IsInteger || !b.IsInteger ? Integral(a, b, 0)
        : b._bits is < 0 or > 63 ? Undefined(a.Kind, a, b)
        : Result(a, b, new(a.Kind, bits));

    // Null when either is NaN, which makes every comparison false but !=.
    private static int? Order(Number a, Number b) => Common(a, b) switch
    {
        NumberKind.Signed => a._bits.CompareTo(b._bits),
        NumberKind.Unsigned => ((ulong)a._bits).CompareTo((ulong)b._bits),
        _ when double.IsNaN(a.Real) || double.IsNaN(b.Real) => null,
        _ => a.IsSingle || b.IsSingle ? ((float)a.Real).CompareTo((float)b.Real) : a.Real.CompareTo(b.Real),
    };
}
