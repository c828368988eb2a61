namespace Capsule.Actors.Transports;

/// <summary>How a UART's RTS line switches an RS-485 transceiver between sending and listening.</summary>
public enum Rs485Direction
{
    /// <summary>The driver is left as it is: for plain serial, and adapters that switch by themselves.</summary>
    None,

    /// <summary>RTS is on while a frame is sent.</summary>
    RtsHigh,

    /// <summary>RTS is off while a frame is sent.</summary>
    RtsLow,
}
