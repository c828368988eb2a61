using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Simulation.Demo;

/// <summary>Reads a port's <c>simulate</c>. A station's first rocket stands on its first pad, and so on.</summary>
internal sealed class DemoSettings(List<LaunchSite> sites)
{
    private static readonly TimeSpan FlightPeriod = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan PadPeriod = TimeSpan.FromMilliseconds(200);

    private int _rockets, _pads;

    public TransportKind Kind => new(
        "simulate",
        (port, options) => options.Framing.CreateFramer().MaxId < byte.MaxValue
            ? throw port["framing"]!.Error("the simulated rocket and pad need a binary framing with \"u8 id\"")
            : port["simulate"]!.AsChoice(("rocket", true), ("pad", false))
            ? Rocket(Site(_rockets++), options.Framing)
            : Pad(Site(_pads++), options.Framing));

    private static SimulatedDevice Rocket(LaunchSite site, IFraming framing)
    {
        var (rocket, said) = (new SimulatedDevice("rocket") { Framing = framing }, site.State);
        return rocket.On<DemoOrder>(site.RocketHears).Every(FlightPeriod, () =>
        {
            site.Fly(FlightPeriod.TotalSeconds);
            rocket.Emit(site.ReadFlight());
            if (said != site.State)
            {
                rocket.Print($"flight computer: {said = site.State}");
            }
        });
    }

    private static SimulatedDevice Pad(LaunchSite site, IFraming framing) =>
        new SimulatedDevice("pad") { Framing = framing }
        .On<DemoOrder>(site.PadHears)
        .Every(PadPeriod, () => site.Flow(PadPeriod.TotalSeconds))
        .Every(PadPeriod, site.ReadPad);

    private LaunchSite Site(int index)
    {
        if (index == sites.Count)
        {
            sites.Add(new LaunchSite());
        }

        return sites[index];
    }
}
