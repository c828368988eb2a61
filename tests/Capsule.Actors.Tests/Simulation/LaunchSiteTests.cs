using Capsule.Actors.Simulation.Demo;

namespace Capsule.Actors.Tests.Simulation;

public sealed class LaunchSiteTests
{
    [Theory]
    [InlineData(0, 150, 600)]
    [InlineData(30, 700, 3000)]
    public void A_flight_goes_through_its_states_higher_on_a_fuller_tank(
        int fillSeconds, int lowestApogee, int highestApogee)
    {
        var site = new LaunchSite();
        site.PadHears(new(OrderCode.Fill, Switch.On));
        Enumerable.Range(0, 5 * fillSeconds).ToList().ForEach(_ => site.Flow(0.2));
        site.RocketHears(new(OrderCode.Launch, Switch.On));
        Assert.Equal(FlightState.Idle, site.State);
        site.RocketHears(new(OrderCode.Arm, Switch.On));
        site.RocketHears(new(OrderCode.Launch, Switch.On));

        var flight = Enumerable.Range(0, 3000).Select(_ =>
        {
            site.Fly(0.1);
            return site.ReadFlight();
        }).ToList();

        Assert.Equal(
            [FlightState.Boost, FlightState.Coast, FlightState.Descent, FlightState.Landed, FlightState.Idle],
            flight.Select(packet => packet.State).Distinct());
        Assert.InRange(flight.Max(packet => packet.Altitude) / 10.0, lowestApogee, highestApogee);
        Assert.InRange(flight.Last(packet => packet.State == FlightState.Descent).Climb / 10.0, -10, -8);
    }
}
