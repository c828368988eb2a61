using Capsule.Protocol;

namespace Capsule.Actors;

/// <summary>A command, as whoever offers it to an operator needs to know it.</summary>
public sealed class CommandDescription
{
    internal CommandDescription(string name) => Name = name;

    /// <summary>The name by which it is requested.</summary>
    public string Name { get; }

    /// <summary>The ports on which it is written.</summary>
    public IReadOnlyList<string> Ports { get; internal init; } = [];

    /// <summary>Whether each request must be confirmed.</summary>
    public bool IsHazardous { get; internal init; }

    /// <summary>Whether it cancels and shuts out all else on its ports.</summary>
    public bool IsEmergency { get; internal init; }

    /// <summary>The expression that telemetry must meet before it goes.</summary>
    public string? Requires { get; internal init; }

    /// <summary>The expression that telemetry must meet afterwards.</summary>
    public string? Verify { get; internal init; }

    /// <summary>The fields whose values a request gives.</summary>
    public IReadOnlyList<ArgumentDescription> Arguments { get; internal init; } = [];
}

/// <summary>A field of a command whose value a request gives. Its limits and default are in converted units.</summary>
public sealed class ArgumentDescription
{
    internal ArgumentDescription(FieldDescription field, double? min, double? max, string? defaultValue) =>
        (Field, Min, Max, Default) = (field, min, max, defaultValue);

    /// <summary>Its name, type and unit.</summary>
    public FieldDescription Field { get; }

    /// <summary>The least value that is accepted.</summary>
    public double? Min { get; }

    /// <summary>The greatest value that is accepted.</summary>
    public double? Max { get; }

    /// <summary>The value of a request that gives none.</summary>
    public string? Default { get; }
}
