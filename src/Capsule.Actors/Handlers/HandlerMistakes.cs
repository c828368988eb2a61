using System.Reflection;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Handlers;

/// <summary>Finds what would leave a handler waiting for events that never come.</summary>
internal static class HandlerMistakes
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance
        | BindingFlags.Static | BindingFlags.DeclaredOnly;

    /// <summary>Refuses a delegate whose one type of packet has not been added.</summary>
    public static void Check(HandlerPlan handler, IReadOnlyList<PacketKind> kinds)
    {
        if (handler.EventType is { } type && MissingPacket(handler, type, kinds) is { } fault)
        {
            throw new PlanException(null, fault);
        }
    }

    /// <summary>What may be meant: a class can serve several stations, and a port can be added later.</summary>
    public static IEnumerable<string> Warnings(
        HandlerPlan handler, IReadOnlyList<PacketKind> kinds, PortMap map, IEnumerable<string> sources) =>
        ParametersOf(handler.RegistryKey).Distinct().Select(type => MissingPacket(handler, type, kinds))
            .OfType<string>().Concat(MissingPorts($"handler {handler.Name}", handler.Options, map, sources));

    public static IEnumerable<string> MissingPorts(
        string who, SubscriptionOptions options, PortMap map, IEnumerable<string> sources) =>
        from port in options.Ports
        where !sources.Contains(port) && !map.IsRemotePort(port)
        select $"{who} listens to port {SavedText.Quote(port)}, which is not there yet"
            + (Suggestion.Nearest(port, sources) is { } meant ? $"; did you mean '{meant}'?" : "");

    private static string? MissingPacket(HandlerPlan handler, Type taken, IReadOnlyList<PacketKind> kinds) =>
        taken.IsConstructedGenericType && taken.GetGenericTypeDefinition() == typeof(PacketReceived<>)
        && taken.GenericTypeArguments is [{ IsGenericParameter: false } packet]
        && !kinds.Any(kind => kind.GetType().GenericTypeArguments.Contains(packet))
            ? $"handler {handler.Name} takes PacketReceived<{packet.Name}>, but none can arrive; "
                + $"call AddPacket<{packet.Name}>() on the builder"
            : null;

    // The compiler keeps lambdas, such as those given to Receive, as methods of the class or of nested ones.
    private static IEnumerable<Type> ParametersOf(Type? type) => type is null ? [] : type
        .GetNestedTypes(BindingFlags.NonPublic).Where(nested => nested.Name.StartsWith('<')).Append(type)
        .SelectMany(owner => owner.GetMethods(Declared)).SelectMany(method => method.GetParameters())
        .Select(parameter => parameter.ParameterType);
}
