using Capsule.Actors.Ports;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Merges;

/// <summary>Reads the <c>merge</c> section.</summary>
internal static class MergeSettings
{
    public static PortMap Read(Setting? merges, PortMap map)
    {
        foreach (var merge in merges?.Children ?? [])
        {
            var ports = merge.AllowOnly("ports", "window").Required("ports", "[radio, sdr]").AsStrings();
            var window = merge["window"]?.AsPositiveDuration() ?? Merge.DefaultWindow;
            map = merge.Locate(() => map.Add(new Merge(merge.Name, ports, window)));
        }

        return map;
    }
}
