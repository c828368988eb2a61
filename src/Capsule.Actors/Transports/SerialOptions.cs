using System.IO.Ports;

namespace Capsule.Actors.Transports;

/// <summary>How a serial line is set up. The default is 115200 baud, 8N1, without flow control.</summary>
public sealed record SerialOptions
{
    /// <summary>Bits a second: any rate that the adapter can make.</summary>
    public int Baud { get; init => field = Within(value, 1, int.MaxValue, nameof(Baud)); } = 115200;

    /// <summary>From 5 to 8.</summary>
    public int DataBits { get; init => field = Within(value, 5, 8, nameof(DataBits)); } = 8;

    /// <summary>The parity bit.</summary>
    public Parity Parity { get; init; }

    /// <summary>The stop bits.</summary>
    public StopBits StopBits { get; init; } = StopBits.One;

    /// <summary>Flow control. XON/XOFF takes the bytes 0x11 and 0x13 out of frames.</summary>
    public Handshake Handshake { get; init; }

    /// <summary>The DTR line, which resets many boards. Null leaves it as opening the device set it.</summary>
    public bool? Dtr { get; init; }

    /// <summary>The RTS line. Null leaves it as opening the device set it.</summary>
    public bool? Rts { get; init; }

    /// <summary>Has the driver switch an RS-485 transceiver with RTS. Linux only.</summary>
    public Rs485Direction Rs485 { get; init; }

    internal bool UsesRtsCts => Handshake is Handshake.RequestToSend or Handshake.RequestToSendXOnXOff;

    private static int Within(int value, int min, int max, string name)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(value, min, name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, max, name);
        return value;
    }
}
