using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Reads a <c>[ForTuples]</c> interface into a model.</summary>
internal sealed class TupleParser(INamedTypeSymbol type, int min, INamedTypeSymbol? constraint)
{
    public const string TypeAttribute = "Capsule.Protocol.ForTuplesAttribute";
    private const int MaxSize = 32;

    public static TupleModel? Parse(INamedTypeSymbol type, AttributeData options)
    {
        var sizes = options.ConstructorArguments.Select(size => size.Value).OfType<int>().ToList();
        if (sizes.Count == 0 || type.TypeKind != TypeKind.Interface) return null;
        var (min, max) = (sizes.Count > 1 ? sizes[0] : 0, sizes[sizes.Count - 1]);
        if (min < 0 || min > max
            || max > MaxSize) throw new MistakeException(TupleDiagnostics.BadSizes, type, type.Name);

        var (given, isFree) = (options.Named("Constraint"), options.IsSet("Unconstrained"));
        if (given is not null
            && (isFree || given is not INamedTypeSymbol { TypeKind: TypeKind.Interface, IsUnboundGenericType: false }))
        {
            throw new MistakeException(TupleDiagnostics.BadConstraint, type, type.Name);
        }

        var parser = new TupleParser(type, min, isFree ? null : given as INamedTypeSymbol ?? type);
        var all = MembersOf(type).ToList();
        var members = all.Where(member => member.IsAbstract || member.IsVirtual)
            .Select(parser.Member).OfType<TupleMember>()
            .GroupBy(member => (member.Name, member.TypeParameters.Count, Signature(member))).Select(
                same => same.First());
        var (access, name) = Placement(type);
        return new(
            PartialType.From(type).FileName,
            type.ContainingNamespace.IsGlobalNamespace ? null : type.ContainingNamespace.ToDisplayString(),
            access,
            name,
            type.FullName().Split('<')[0],
            new(type.TypeParameters.Select(parameter => (parameter.Name, parser.Role(parameter)))),
            Constraints(type.TypeParameters.Where(parameter => parser.Role(parameter) == TupleRole.Shared)),
            isFree ? "" : (given as ITypeSymbol)?.FullName(),
            min,
            max,
            !all.Any(member => member.IsStatic && member.IsAbstract),
            new(members));

        static string Signature(TupleMember member) =>
            string.Concat(member.Parameters.Select(parameter => $"{parameter.Passed}{parameter.Type.Name},"));
    }

    private static IEnumerable<ISymbol> MembersOf(INamedTypeSymbol type) =>
        type.AllInterfaces.Prepend(type).SelectMany(each => each.GetMembers())
            .Where(member => member is not (IMethodSymbol { AssociatedSymbol: not null } or ITypeSymbol));

    /// <summary>
    /// Extension methods must be at the top level, so a nested interface's get the names of the types around it.
    /// </summary>
    private static (string Access, string Name) Placement(INamedTypeSymbol type)
    {
        var hasPrefix = type.Name.Length > 1 && type.Name[0] == 'I' && char.IsUpper(type.Name[1]);
        var (isPublic, name) = (true, hasPrefix ? type.Name.Substring(1) : type.Name);
        for (var each = type; each is not null; each = each.ContainingType)
        {
            var isOuter = !SymbolEqualityComparer.Default.Equals(each, type);
            if (each.IsFileLocal || (isOuter && each.Arity > 0) || !IsOpen(each))
                throw Unsupported(type, "it is private, or inside a private or generic type; move it out");
            isPublic &= each.DeclaredAccessibility == Accessibility.Public;
            if (isOuter) name = each.Name + name;
        }

        return (isPublic ? "public" : "internal", name);
    }

    private TupleMember? Member(ISymbol symbol)
    {
        var combine = symbol.Attribute("Capsule.Protocol.CombineAttribute")?.ConstructorArguments.FirstOrDefault()
            .Value as int?;
        var helperName = symbol.Attribute("Capsule.Protocol.EachElementAttribute")
            ?.ConstructorArguments.FirstOrDefault().Value as string;
        var (method, property) = (symbol as IMethodSymbol, symbol as IPropertySymbol);
        var task = TaskOf(method);
        var result = task is null ? method?.ReturnType ?? property?.Type : task.TypeArguments.FirstOrDefault();
        var parameters = method?.Parameters ?? [];
        var hasResult = result is not null && (method is { ReturnsVoid: false } || property?.GetMethod is not null);
        var canAwait = task is null
            || parameters.All(each => each is { RefKind: RefKind.None, Type.IsRefLikeType: false });
        var needsRule = hasResult && combine is null && Role(result!) == TupleRole.Shared;
        var canCall = helperName is not null || (constraint is not null && MembersOf(constraint).Any(other =>
            other.Name == symbol.Name && other.IsStatic == symbol.IsStatic && other.Kind == symbol.Kind
            && ((other as IMethodSymbol)?.Parameters.Length ?? 0) == parameters.Length));
        var isPlain = method is { MethodKind: MethodKind.Ordinary, RefKind: RefKind.None }
            || property is { IsIndexer: false, RefKind: RefKind.None, SetMethod: not { IsInitOnly: true } };

        // A member with a body keeps it, unless the tuple can pass it on or is told to.
        if (!symbol.IsAbstract && combine is null && helperName is null
            && (needsRule || !canCall || !isPlain || !canAwait)) return null;
        if (!isPlain) throw Unsupported(symbol, "only methods and properties that return by value can be passed on");
        if (!canAwait) throw Unsupported(symbol, "an async method cannot take a span, or a parameter by reference");
        if (!canCall) throw new MistakeException(TupleDiagnostics.NothingToCall, Place(symbol), symbol.Name);
        if (needsRule) throw new MistakeException(TupleDiagnostics.NoRule, Place(symbol), symbol.Name);
        if (combine is not null && (!hasResult || Role(result!) != TupleRole.Shared))
            throw Unsupported(symbol, "[Combine] needs a result of one type for all elements; remove it");
        if (helperName is not null && property?.SetMethod is not null)
            throw Unsupported(symbol, "[EachElement] cannot set a property; use a method");

        return new(
            Symbols.Identifier(symbol.Name),
            symbol.IsStatic,
            result is null ? new("void", TupleRole.Shared) : Type(result, symbol),
            task is null ? null : $"global::{task.PlainName()}",
            combine is { } by ? TupleRules.Parse(symbol, result!, by, mayBeEmpty: min == 0) : null,
            new(method?.TypeParameters.Select(parameter => parameter.Name) ?? []),
            Constraints(method?.TypeParameters ?? []),
            new(parameters.Select(Parameter)),
            property is null ? null : (property.GetMethod is not null, property.SetMethod is not null),
            helperName is null ? null : Helper(symbol, helperName, method?.Arity ?? 0, parameters.Length));
    }

    private static INamedTypeSymbol? TaskOf(IMethodSymbol? method) =>
        method?.ReturnType is INamedTypeSymbol { NullableAnnotation: not NullableAnnotation.Annotated } result
        && result.PlainName() is "System.Threading.Tasks.Task" or "System.Threading.Tasks.ValueTask"
            ? result
            : null;

    private (string Name, string Passed) Helper(ISymbol member, string name, int arity, int parameters)
    {
        var helper = MembersOf(type).OfType<IMethodSymbol>().FirstOrDefault(each =>
            each is { IsStatic: true, IsAbstract: false, IsVirtual: false } && IsOpen(each) && each.Name == name
            && each.Arity == arity + 1 && each.Parameters.Length == parameters + (member.IsStatic ? 0 : 1));
        var takes = member.IsStatic ? "the member's arguments" : "the element and then the member's arguments";
        return helper is null
            ? throw new MistakeException(TupleDiagnostics.BadHelper, Place(member), member.Name, name, takes)
            : (Symbols.Identifier(name), member.IsStatic ? "" : Passed(helper.Parameters[0]));
    }

    private TupleParameter Parameter(IParameterSymbol parameter)
    {
        var (parameterType, passed) = (Type(parameter.Type, parameter.ContainingSymbol), Passed(parameter));
        if (parameter.RefKind == RefKind.Out && parameterType.Role == TupleRole.Shared)
            throw Unsupported(
                parameter.ContainingSymbol, "each element would overwrite an out parameter; use ref or [PerElement]");
        var declared = (parameter.IsParams ? "params " : "")
            + (parameter.ScopedKind != ScopedKind.None && parameter.RefKind != RefKind.Out ? "scoped " : "")
            + (parameter.RefKind == RefKind.RefReadOnlyParameter ? "ref readonly " : passed);
        return new(Symbols.Identifier(parameter.Name), parameterType, declared, passed);
    }

    private TupleType Type(ITypeSymbol used, ISymbol member) =>
        Role(used) != TupleRole.Shared ? new(used.Name, Role(used))
        : used.ToDisplayParts().Any(part => part.Symbol is ITypeSymbol inner && Role(inner) != TupleRole.Shared)
            ? throw Unsupported(
                member, $"'{used.ToDisplayString()}' holds a type that differs by element; use that type alone")
            : new(used.FullName(), TupleRole.Shared);

    private TupleRole Role(ITypeSymbol used)
    {
        if (used is not ITypeParameterSymbol { TypeParameterKind: TypeParameterKind.Type } parameter)
            return TupleRole.Shared;
        if (parameter.ConstraintTypes.Contains(type, SymbolEqualityComparer.Default)) return TupleRole.Self;
        if (parameter.Attribute("Capsule.Protocol.PerElementAttribute") is null) return TupleRole.Shared;
        return Constraints([parameter]) == ""
            ? TupleRole.PerElement
            : throw Unsupported(
                type, $"the [PerElement] type '{parameter.Name}' stands for a tuple, so it cannot have constraints");
    }

    private static string Constraints(IEnumerable<ITypeParameterSymbol> parameters) =>
        string.Concat(parameters.Select(Constraint));

    private static string Constraint(ITypeParameterSymbol parameter)
    {
        var isNullable = parameter.ReferenceTypeConstraintNullableAnnotation == NullableAnnotation.Annotated;
        var kind = parameter.HasUnmanagedTypeConstraint ? "unmanaged"
            : parameter.HasValueTypeConstraint ? "struct"
            : parameter.HasReferenceTypeConstraint ? isNullable ? "class?" : "class"
            : parameter.HasNotNullConstraint ? "notnull"
            : null;
        string?[] all =
        [
            kind,
            .. parameter.ConstraintTypes.Select(each => each.FullName()),
            parameter.HasConstructorConstraint ? "new()" : null,
            parameter.AllowsRefLikeType ? "allows ref struct" : null,
        ];
        return all.Any(each => each is not null)
            ? $" where {parameter.Name} : {string.Join(", ", all.OfType<string>())}"
            : "";
    }

    private static string Passed(IParameterSymbol parameter) => parameter.RefKind switch
    {
        RefKind.None => "",
        RefKind.Ref => "ref ",
        RefKind.Out => "out ",
        _ => "in ",
    };

    private static bool IsOpen(ISymbol symbol) => symbol.DeclaredAccessibility
        is Accessibility.Public or Accessibility.Internal or Accessibility.ProtectedOrInternal;

    /// <summary>A member inherited from another assembly has no source to point at.</summary>
    private ISymbol Place(ISymbol member) => member.Locations.Any(location => location.IsInSource) ? member : type;

    private static MistakeException Unsupported(ISymbol at, string reason) =>
        new(TupleDiagnostics.Unsupported, at, at.Name, reason);
}
