using Capsule.Actors.Packets;
using Capsule.Actors.Settings;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Routes;

/// <summary>Reads the <c>routes</c> list.</summary>
internal static class RouteSettings
{
    public static void Read(SettingsNode? routes, PacketCatalog catalog, StationPlan plan)
    {
        foreach (var node in routes?.Items ?? [])
        {
            node.AllowOnly("from", "to", "ids");
            var route = new Route(
                node.Required("from", "radio").AsStrings(),
                node.Required("to", "[gui]").AsStrings(),
                node["ids"]?.AsList(catalog.ReadId));
            node.Apply(() => route.AddTo(plan));
        }
    }
}
