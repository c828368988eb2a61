namespace Capsule.Generators;

/// <summary>Writes the struct that implements an interface for tuples of one size.</summary>
internal sealed class TupleEmitter(SourceWriter source, TupleModel model, int size)
{
    private readonly string _field = model.Members.Any(member => member.Name == "Elements")
        ? "TupleElements"
        : "Elements";

    private IEnumerable<int> Positions => Enumerable.Range(1, size);

    private IEnumerable<string> ElementTypes => Positions.Select(ElementType);

    /// <summary>The interface's own type parameters: shared ones once, and the others for each element.</summary>
    private IEnumerable<string> OtherTypes => model.TypeParameters.SelectMany(parameter => parameter.Role switch
    {
        TupleRole.Shared => [parameter.Name],
        TupleRole.PerElement => Positions.Select(position => Own(parameter.Name, position)),
        _ => [],
    });

    private string Self => $"{model.Name}Tuple{Angled(ElementTypes.Concat(OtherTypes))}";

    private string Interface =>
        model.Interface + Angled(model.TypeParameters.Select(parameter => Spell(new(parameter.Name, parameter.Role))));

    private string Constraints => model.SharedConstraints + (model.Constraint == ""
        ? ""
        : string.Concat(Positions.Select(at => $" where {ElementType(at)} : {model.Constraint ?? InterfaceOf(at)}")));

    public static (string FileName, string Source) Emit(TupleModel model)
    {
        var source = new SourceWriter();
        source.Line("#nullable disable warnings");
        source.Line("#pragma warning disable CS1998 // An empty tuple has nothing to await.");
        if (model.Namespace is not null) source.Line($"namespace {model.Namespace};");
        var sizes = Enumerable.Range(model.Min, model.Max - model.Min + 1)
            .Select(size => new TupleEmitter(source, model, size)).ToList();
        foreach (var size in sizes) size.EmitStruct();

        source.Line();
        source.Line("/// <summary>Makes one implementer of a tuple of them.</summary>");
        using (source.Block($"{model.Access} static class {model.Name}Tuples"))
        {
            foreach (var size in sizes) size.EmitFactories();
        }

        return ($"{model.FileName}.Tuples.g.cs", source.ToString());
    }

    private static string ElementType(int position) => $"TElement{position}";

    private static string Own(string typeParameter, int position) => $"{typeParameter}Of{position}";

    private static string Angled(IEnumerable<string> types) => types.Any() ? $"<{string.Join(", ", types)}>" : "";

    private string Tuple(IEnumerable<string> types) =>
        size < 2 ? "global::System.ValueTuple" + Angled(types) : $"({string.Join(", ", types)})";

    private string InterfaceOf(int position) => model.Interface + Angled(model.TypeParameters.Select(parameter =>
        parameter.Role switch
        {
            TupleRole.Shared => parameter.Name,
            TupleRole.PerElement => Own(parameter.Name, position),
            _ => ElementType(position),
        }));

    private string Spell(TupleType type) => type.Role switch
    {
        TupleRole.Shared => type.Name,
        TupleRole.PerElement => Tuple(Positions.Select(position => Own(type.Name, position))),
        _ => Self,
    };

    private string ShareOf(string value, TupleType type, int position) => type.Role switch
    {
        TupleRole.Shared => value,
        TupleRole.PerElement => $"{value}.Item{position}",
        _ => $"{value}.{_field}.Item{position}",
    };

    private void EmitStruct()
    {
        var tuple = Tuple(ElementTypes);
        source.Line();
        source.Line(
            $"/// <summary>A tuple of {size} as one implementer. Each call goes to every element, in order.</summary>");
        using var block = source.Block($"{model.Access} struct {Self}({tuple} elements) : {Interface}{Constraints}");
        source.Line("/// <summary>The elements. Those that are structs change in place.</summary>");
        source.Line($"public {tuple} {_field} = elements;");
        source.Line("/// <summary>Wraps a tuple.</summary>");
        source.Line($"public static implicit operator {Self}({tuple} elements) => new(elements);");
        foreach (var member in model.Members) EmitMember(member);
    }

    private void EmitFactories()
    {
        Factory(ElementTypes, ElementTypes.Concat(OtherTypes), Constraints);

        // C# infers nothing from constraints, so a generic interface's type arguments need elements of its own type.
        if (size > 0 && model.HasInterfaceOverloads)
        {
            Factory(Positions.Select(InterfaceOf), OtherTypes, model.SharedConstraints);
        }

        void Factory(IEnumerable<string> elements, IEnumerable<string> typeParameters, string constraints)
        {
            source.Line("/// <summary>Makes one implementer that calls these elements in order.</summary>");
            source.Line($"public static {model.Name}Tuple{Angled(elements.Concat(OtherTypes))} "
                + $"As{model.Name}{Angled(typeParameters)}(this {Tuple(elements)} elements)"
                + $"{constraints} => new(elements);");
        }
    }

    private void EmitMember(TupleMember member)
    {
        var result = member.Task is null ? Spell(member.Result)
            : $"async {member.Task}{(member.Result.Name == "void" ? "" : $"<{Spell(member.Result)}>")}";
        var head = $"public {(member.IsStatic ? "static " : "")}{result} {member.Name}";
        source.Line("/// <inheritdoc/>");
        if (member.Accessors is { } accessors)
        {
            using var property = source.Block(head);
            if (accessors.Get)
            {
                using (source.Block("get")) EmitResult(member);
            }

            if (!accessors.Set) return;
            using var setter = source.Block("set");
            foreach (var at in Positions) source.Line($"{Call(member, at)} = {ShareOf("value", member.Result, at)};");
            return;
        }

        var parameters = member.Parameters.Select(each => $"{each.Declared}{Spell(each.Type)} {each.Name}");
        using var method = source.Block(
            $"{head}{Angled(member.TypeParameters)}({string.Join(", ", parameters)}){member.Constraints}");
        foreach (var parameter in member.Parameters.Where(each => each.Passed == "out "))
            source.Line($"{parameter.Name} = default;");
        if (member.Result.Name != "void") EmitResult(member);
        else foreach (var at in Positions) source.Line($"{Call(member, at)};");
    }

    private void EmitResult(TupleMember member)
    {
        var calls = Positions.Select(position => Call(member, position)).ToList();
        if (member.Rule is not { } rule)
        {
            var results = size == 0 ? "default" : $"{(size == 1 ? "new" : "")}({string.Join(", ", calls)})";
            source.Line(
                $"return {(member.Result.Role == TupleRole.Self && size > 0 ? $"new {Self}({results})" : results)};");
            return;
        }

        // The name is one that no parameter has.
        const string Result = "__result";
        source.Line($"{member.Result.Name} {Result} = {calls.FirstOrDefault() ?? rule.Empty};");
        foreach (var call in calls.Skip(1))
        {
            if (rule.Failed is not null) source.Line($"if ({rule.Failed.Of(Result)}) return {Result};");
            source.Line(
                rule.Failed is not null ? $"{Result} = {call};" : $"checked {{ {Result} {rule.Operator}= {call}; }}");
        }

        source.Line($"return {Result};");
    }

    // Without ConfigureAwait, so that every element starts in the caller's context, as the first one does.
    private string Call(TupleMember member, int position) =>
        (member.Task is null ? "" : "await ") + Invocation(member, position);

    private string Invocation(TupleMember member, int position)
    {
        var element = member.IsStatic ? ElementType(position) : $"this.{_field}.Item{position}";
        var arguments = member.Parameters.Select(each => each.Passed + ShareOf(each.Name, each.Type, position));
        if (member.Helper is { } helper)
        {
            if (!member.IsStatic) arguments = arguments.Prepend(helper.Passed + element);
            var types = Angled(member.TypeParameters.Prepend(ElementType(position)));
            return $"{Interface}.{helper.Name}{types}({string.Join(", ", arguments)})";
        }

        return $"{element}.{member.Name}"
            + (member.Accessors is null ? $"{Angled(member.TypeParameters)}({string.Join(", ", arguments)})" : "");
    }
}
