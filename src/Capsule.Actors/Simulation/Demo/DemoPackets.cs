using Capsule.Protocol;

namespace Capsule.Actors.Simulation.Demo;

// The firmware's side of config/demo.h.

internal enum OrderCode : byte
{
    Fill = 1,
    Vent,
    Arm,
    Launch,
    Abort,
}

internal enum Switch : byte
{
    Off = 0x5A,
    On = 0xA5,
}

internal enum FlightState : byte
{
    Idle,
    Armed,
    Boost,
    Coast,
    Descent,
    Landed,
    Aborted,
}

[Packet(1)]
internal readonly partial record struct DemoOrder(OrderCode Order, Switch Value);

[Packet(10)]
internal readonly partial record struct DemoFlight(
    ushort Seq,
    [Bits(18)] uint Altitude,
    [Bits(14)] int Climb,
    short Accel,
    int Lat,
    int Lon,
    [Bits(13)] ushort Battery,
    [Bits(3)] FlightState State);

[Packet(11)]
internal readonly partial record struct DemoPad(
    ushort Seq, Switch Fill, Switch Vent, ushort Pressure, byte Wind, bool Clear);
