namespace Capsule.Actors.Simulation.Demo;

/// <summary>The physics of a small hybrid rocket and the pad that fills it. It has no clock: it is stepped.</summary>
internal sealed class LaunchSite
{
    private const double Gravity = 9.81, Drag = 0.0006, ThrustPerBar = 1.3, BurnBarPerSecond = 7, FlameOutBar = 10;
    private const double DeliveredBar = 35, BottleBar = 56, DrogueSpeed = 35, MainSpeed = 9, MainAltitude = 60;
    private const double SiteLat = 39.39, SiteLon = -8.29, DegreesPerMetre = 9e-6, SecondsToNextRocket = 10;

    private readonly Random _noise = new(1);
    private double _altitude, _climb, _accel, _drift, _onGroundFor, _age;
    private double _pressure = DeliveredBar;
    private ushort _flightSeq, _padSeq;
    private bool _filling, _venting;

    public FlightState State { get; private set; }

    private double Wind => 4 + (1.5 * Math.Sin(_age / 7));

    public void RocketHears(DemoOrder order)
    {
        State = (order.Order, order.Value, State) switch
        {
            (OrderCode.Arm, Switch.On, FlightState.Idle) => FlightState.Armed,
            (OrderCode.Arm, Switch.Off, FlightState.Armed) => FlightState.Idle,
            (OrderCode.Launch, Switch.On, FlightState.Armed) when _pressure > FlameOutBar => FlightState.Boost,
            (OrderCode.Abort, _, _) => FlightState.Aborted,
            _ => State,
        };
        _filling &= State <= FlightState.Armed;
    }

    public void PadHears(DemoOrder order) => (_filling, _venting) = order.Order switch
    {
        OrderCode.Fill => (order.Value == Switch.On && State <= FlightState.Armed, _venting),
        OrderCode.Vent => (_filling, order.Value == Switch.On),
        OrderCode.Abort => (false, true),
        _ => (_filling, _venting),
    };

    public void Fly(double seconds)
    {
        var before = _climb;
        var thrust = State == FlightState.Boost ? ThrustPerBar * _pressure : 0;
        _climb += (thrust - Gravity - (Drag * _climb * Math.Abs(_climb))) * seconds;
        _climb = Math.Max(
            _climb, Math.Min(before + (4 * Gravity * seconds), _altitude > MainAltitude ? -DrogueSpeed : -MainSpeed));
        _altitude = Math.Max(0, _altitude + (_climb * seconds));
        _climb = _altitude > 0 ? _climb : 0;
        _accel = 1 + ((_climb - before) / seconds / Gravity);
        _drift += _altitude > 0 ? Wind * seconds : 0;
        _pressure -= State == FlightState.Boost ? BurnBarPerSecond * seconds : 0;
        _onGroundFor = State >= FlightState.Landed && _altitude == 0 ? _onGroundFor + seconds : 0;
        State = State switch
        {
            FlightState.Boost when _pressure <= FlameOutBar => FlightState.Coast,
            FlightState.Coast when _climb <= 0 => FlightState.Descent,
            FlightState.Descent when _altitude == 0 => FlightState.Landed,
            _ => State,
        };
        if (_onGroundFor >= SecondsToNextRocket)
        {
            (State, _pressure, _drift, _venting) = (FlightState.Idle, DeliveredBar, 0, false);
        }
    }

    public void Flow(double seconds)
    {
        _age += seconds;
        _pressure += ((_filling ? BottleBar - _pressure : 0) - (_venting ? _pressure / 2 : 0)) * seconds;
    }

    public DemoFlight ReadFlight() => new(
        _flightSeq++,
        Altitude: (uint)(10 * (_altitude + Math.Abs(Noise(0.4)))),
        Climb: (int)(10 * (_climb + Noise(0.2))),
        Accel: (short)(100 * (_accel + Noise(0.02))),
        Lat: (int)(1e7 * (SiteLat + (Noise(1) * DegreesPerMetre))),
        Lon: (int)(1e7 * (SiteLon + ((_drift + Noise(1)) * DegreesPerMetre))),
        Battery: (ushort)(500 * ((State == FlightState.Boost ? 7.9 : 8.2) + Noise(0.01))),
        State);

    public DemoPad ReadPad() => new(
        _padSeq++,
        Fill: _filling ? Switch.On : Switch.Off,
        Vent: _venting ? Switch.On : Switch.Off,
        Pressure: (ushort)(10 * Math.Max(0, _pressure + Noise(0.15))),
        Wind: (byte)(10 * (Wind + Noise(0.3))),
        Clear: true);

    private double Noise(double most) => most * ((2 * _noise.NextDouble()) - 1);
}
