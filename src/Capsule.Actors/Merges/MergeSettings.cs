using Capsule.Actors.Settings;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Merges;

/// <summary>Reads the <c>merge</c> section.</summary>
internal static class MergeSettings
{
    public static void Read(SettingsNode? merges, StationPlan plan)
    {
        foreach (var merge in merges?.Children ?? [])
        {
            var ports = merge.AllowOnly("ports", "window").Required("ports", "[radio, sdr]").AsStrings();
            var window = merge["window"]?.AsPositiveDuration() ?? Merge.DefaultWindow;
            merge.Apply(() => new Merge(merge.Name, ports, window).AddTo(plan));
        }
    }
}
