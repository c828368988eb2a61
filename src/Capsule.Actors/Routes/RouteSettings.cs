using Capsule.Actors.Packets;
using Capsule.Actors.Ports;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Routes;

/// <summary>Reads the <c>routes</c> list.</summary>
internal static class RouteSettings
{
    public static List<Route> Read(Setting? routes, PacketCatalog catalog, PortMap map) => routes?.AsList(node =>
    {
        node.AllowOnly("from", "to", "ids");
        var from = node.Required("from", "radio").AsStrings();
        var route = new Route(
            from, node.Required("to", "[gui]").AsStrings(), node["ids"]?.AsList(id => catalog.ReadId(id, from)));
        return node.Locate(() => route.Checked(map));
    }) ?? [];
}
