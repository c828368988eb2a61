using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Checks a <c>[Combine]</c> rule against the type that it is to combine.</summary>
internal static class TupleRules
{
    // In the order of the library's CombineBy, which has FirstFailure after these.
    private static readonly (string Symbol, string Method)[] Operators =
    [
        ("+", WellKnownMemberNames.AdditionOperatorName),
        ("-", WellKnownMemberNames.SubtractionOperatorName),
        ("*", WellKnownMemberNames.MultiplyOperatorName),
        ("/", WellKnownMemberNames.DivisionOperatorName),
        ("|", WellKnownMemberNames.BitwiseOrOperatorName),
        ("&", WellKnownMemberNames.BitwiseAndOperatorName),
    ];

    public static TupleRule Parse(ISymbol member, ITypeSymbol type, int by, bool mayBeEmpty)
    {
        var isBoolean = type.SpecialType == SpecialType.System_Boolean;
        var isInteger = type.SpecialType is >= SpecialType.System_SByte and <= SpecialType.System_UInt64
            or SpecialType.System_IntPtr or SpecialType.System_UIntPtr;
        var hasBits = isInteger || type.TypeKind == TypeKind.Enum;
        if (by < 0 || by >= Operators.Length)
        {
            return isBoolean ? new(null, "!$", "true")
                : hasBits ? new(null, "$ != 0", "default")
                : type.NullableAnnotation == NullableAnnotation.Annotated ? new(null, "$ is not null", "default")
                : throw Mistake("FirstFailure", "the result must be a bool, an integer, an enum or a nullable error");
        }

        var (symbol, method) = Operators[by];
        var isNumber = isInteger || type.SpecialType is >= SpecialType.System_Decimal and <= SpecialType.System_Double;
        var isText = type.SpecialType == SpecialType.System_String;
        var isBuiltIn = symbol is "|" or "&" ? isBoolean || hasBits : isNumber || (isText && symbol == "+");
        if (!isBuiltIn && (type.SpecialType != SpecialType.None || !Declares(type, method)))
            throw Mistake(symbol, $"'{type.ToDisplayString()}' has no such operator");

        var empty = symbol switch
        {
            "+" when isText => "\"\"",
            "+" or "|" when type.IsValueType => "default",
            "*" when isNumber => "1",
            "&" when isBoolean => "true",
            "&" when hasBits => $"unchecked(({type.FullName()})(-1))",
            _ => null,
        };
        return empty is null && mayBeEmpty
            ? throw Mistake(symbol, "an empty tuple would have no result; give [ForTuples] a minimum of 1")
            : new(symbol, null, empty);

        MistakeException Mistake(string rule, string reason) =>
            new(TupleDiagnostics.BadRule, member, member.Name, rule, reason);
    }

    private static bool Declares(ITypeSymbol type, string method) =>
        type.GetMembers(method).Any()
        || (type is ITypeParameterSymbol parameter
            ? parameter.ConstraintTypes.SelectMany(each => each.AllInterfaces.Append(each)).Any(
                each => Declares(each, method))
            : type.BaseType is { } parent && Declares(parent, method));
}
