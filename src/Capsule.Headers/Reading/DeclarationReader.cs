using Capsule.Protocol;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>Copies all that a compilation declares into a <see cref="FirmwareHeader"/>, which outlives it.</summary>
internal sealed class DeclarationReader
{
    private readonly FirmwareHeader _header;
    private readonly Faults _faults;
    private readonly Cautions _cautions;
    private readonly TypeReader _types;
    private readonly Dictionary<string, Number> _aliases = [];
    private readonly Dictionary<string, string> _refusedConstants = [];

    private DeclarationReader(FirmwareHeader header, Faults faults, Cautions cautions, TypeReader types) =>
        (_header, _faults, _cautions, _types) = (header, faults, cautions, types);

    public static FirmwareHeader Read(Compilation compilation, IEnumerable<CompilerError> errors)
    {
        var macros = new MacroTable(compilation);
        var attributes = new Attributes(compilation, macros);
        var faults = new Faults(compilation, macros, attributes);
        if (faults.Fatal is { } fatal) throw new DefinitionException($"the header does not compile: {fatal}");

        var header = new FirmwareHeader
        {
            Warnings = [.. errors.Select(error => error.ToString())],
            BigEndian = macros.IsDefined("__BIG_ENDIAN__"),
        };
        var cautions = new Cautions(compilation, macros, attributes, faults.MissingLocalFile);
        var types = new TypeReader(faults, isWideCharSigned: !macros.IsDefined("__WCHAR_UNSIGNED__"));
        var reader = new DeclarationReader(header, faults, cautions, types);
        foreach (var declaration in compilation.Declarations()) reader.Add(declaration);
        foreach (var (name, value) in header.DeclaredConstants) reader._aliases[name] = value;
        header.Constants = new Constants(reader._aliases) { Refusals = reader._refusedConstants };
        return header;
    }

    private static unsafe Number? Evaluate(CXCursor variable)
    {
        var result = clang.Cursor_Evaluate(variable);
        if (result is null) return null;

        Number? value = clang.EvalResult_getKind(result) switch
        {
            CXEvalResultKind.CXEval_Int when clang.EvalResult_isUnsignedInt(result) != 0 =>
                Number.Of((Int128)clang.EvalResult_getAsUnsigned(result)),
            CXEvalResultKind.CXEval_Int => Number.Of(clang.EvalResult_getAsLongLong(result)),
            CXEvalResultKind.CXEval_Float => Number.Of(clang.EvalResult_getAsDouble(result)),
            _ => null,
        };
        clang.EvalResult_dispose(result);
        return value;
    }

    private void Add(CXCursor declaration)
    {
        if (declaration.kind == CXCursor_VarDecl)
        {
            if (clang.isConstQualifiedType(declaration.Canonical()) != 0) AddVariable(declaration);
        }
        else if (declaration.kind is CXCursor_TypedefDecl or CXCursor_TypeAliasDecl)
        {
            AddType(declaration);
        }
        else if ((declaration.IsRecord() || declaration.kind == CXCursor_EnumDecl)
            && clang.isCursorDefinition(declaration) != 0)
        {
            if (declaration.Name() != "") AddType(declaration);
            if (declaration.kind == CXCursor_EnumDecl) AddEnumerators(declaration);
        }
    }

    private void AddType(CXCursor declaration)
    {
        var (name, type) = (declaration.FullName(), declaration.Canonical());
        try
        {
            if (_faults.Of(declaration) is { } fault) throw new DefinitionException(fault);
            if (type.kind == CXTypeKind.CXType_Enum) _header.Enums[name] = _types.ReadEnum(type);
            if (type.kind != CXTypeKind.CXType_Record) return;

            _header.Structs[name] = _types.ReadStruct(type);
            if (_cautions.Of(declaration) is { } caution) _header.Cautions[name] = caution;
        }
        catch (DefinitionException e)
        {
            _header.Structs.Remove(name);
            _header.Enums.Remove(name);
            _header.Refusals.TryAdd(name, e.Message);
        }
    }

    private void AddEnumerators(CXCursor declaration)
    {
        var cursors = declaration.Children().Where(child => child.kind == CXCursor_EnumConstantDecl);
        if (_faults.Of(declaration) is { } fault)
        {
            foreach (var cursor in cursors) _refusedConstants[cursor.FullName()] = fault;
            return;
        }

        var type = _types.ReadEnum(declaration.Canonical());
        foreach (var (cursor, member) in cursors.Zip(type.Members))
        {
            _header.DeclaredConstants[cursor.FullName()] = Number.Of(member.Value);
            if (type.Name != "") _aliases[$"{type.Name}::{member.Name}"] = Number.Of(member.Value);
        }
    }

    private void AddVariable(CXCursor declaration)
    {
        var name = declaration.FullName();
        if (name.StartsWith(MacroProbes.Prefix, StringComparison.Ordinal)) name = name[MacroProbes.Prefix.Length..];

        var fault = _faults.Of(declaration);
        if (fault is null && Evaluate(declaration) is { } value)
        {
            _header.DeclaredConstants[name] = value;
            _refusedConstants.Remove(name);
        }
        else if (!_header.DeclaredConstants.ContainsKey(name))
        {
            _refusedConstants[name] = fault ?? "it is not a number that is known when compiling";
        }
    }
}
