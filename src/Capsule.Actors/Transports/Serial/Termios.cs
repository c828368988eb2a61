using System.IO.Ports;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Capsule.Actors.Transports.Serial;

/// <summary>Linux's <c>struct termios2</c>: the settings of a serial line, at any baud rate.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct Termios
{
    private const uint IGNBRK = 0x1, IXON = 0x400, IXOFF = 0x1000;
    private const uint CSIZE = 0x30, CSTOPB = 0x40, CREAD = 0x80, PARENB = 0x100, PARODD = 0x200, CLOCAL = 0x800;
    private const uint BOTHER = 0x1000, CMSPAR = 0x4000_0000, CRTSCTS = 0x8000_0000;
    private const int VMIN = 6, VSTART = 8, VSTOP = 9;

    // Receivers sample in the middle of each bit, which forgives about this much.
    private const double BaudTolerance = 0.03;

    // Some drivers, and stty, know only the rates that have a constant: its value is the index here.
    private static readonly int[] LowRates =
        [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];

    private static readonly int[] HighRates =
    [
        0, 57600, 115200, 230400, 460800, 500000, 576000, 921600,
        1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
    ];

    public uint InputFlags;
    public uint OutputFlags;
    public uint ControlFlags;
    public uint LocalFlags;
    public byte Discipline;
    public ControlCharacters Characters;
    public uint InputSpeed;
    public uint OutputSpeed;

    /// <summary>Whether the older calls, which know only the fields before the speeds, can set this rate.</summary>
    public readonly bool HasStandardRate => RateFlags((int)OutputSpeed) != BOTHER;

    private readonly int DataBits => 5 + (int)((ControlFlags & CSIZE) >> 4);

    private readonly int StopBitCount => (ControlFlags & CSTOPB) == 0 ? 1 : 2;

    private readonly string ParityName => (ControlFlags & (PARENB | PARODD | CMSPAR)) switch
    {
        PARENB => "even",
        PARENB | PARODD => "odd",
        PARENB | CMSPAR => "space",
        PARENB | CMSPAR | PARODD => "mark",
        _ => "none",
    };

    private readonly string HandshakeName =>
        (ControlFlags & CRTSCTS) != 0 ? "rts-cts" : (InputFlags & IXON) != 0 ? "xon-xoff" : "none";

    /// <summary>
    /// A raw line: no echo, and no byte changed. <c>HUPCL</c> is off, so that closing leaves DTR and RTS as they are.
    /// Otherwise each reopening would raise DTR anew, which resets an Arduino.
    /// </summary>
    public static Termios For(SerialOptions options)
    {
        var line = new Termios
        {
            InputFlags = IGNBRK | (options.Handshake is Handshake.XOnXOff or Handshake.RequestToSendXOnXOff
                ? IXON | IXOFF
                : 0),
            ControlFlags = CREAD | CLOCAL | RateFlags(options.Baud) | ParityFlags(options.Parity)
                | ((uint)(options.DataBits - 5) << 4)
                | (options.StopBits is StopBits.Two or StopBits.OnePointFive ? CSTOPB : 0)
                | (options.UsesRtsCts ? CRTSCTS : 0),
            InputSpeed = (uint)options.Baud,
            OutputSpeed = (uint)options.Baud,
        };
        (line.Characters[VMIN], line.Characters[VSTART], line.Characters[VSTOP]) = (1, 0x11, 0x13);
        return line;
    }

    /// <summary>Each setting that a driver has not applied as asked, in the words of the settings file.</summary>
    public readonly List<(string Asked, string Given)> Differences(Termios given)
    {
        var isClose = Math.Abs(given.OutputSpeed - (double)OutputSpeed) <= OutputSpeed * BaudTolerance;
        (string Key, object Asked, object Given)[] settings =
        [
            ("baud", OutputSpeed, isClose ? OutputSpeed : given.OutputSpeed),
            ("data-bits", DataBits, given.DataBits),
            ("parity", ParityName, given.ParityName),
            ("stop-bits", StopBitCount, given.StopBitCount),
            ("handshake", HandshakeName, given.HandshakeName),
        ];
        return [.. settings.Where(setting => !setting.Asked.Equals(setting.Given)).Select(setting =>
            (Invariant($"{setting.Key} = {setting.Asked}"), Invariant($"{setting.Key} = {setting.Given}")))];
    }

    private static uint RateFlags(int baud) => Array.IndexOf(LowRates, baud) is > 0 and var index
        ? (uint)index
        : BOTHER | (uint)Math.Max(0, Array.IndexOf(HighRates, baud));

    private static uint ParityFlags(Parity parity) => parity switch
    {
        Parity.Even => PARENB,
        Parity.Odd => PARENB | PARODD,
        Parity.Space => PARENB | CMSPAR,
        Parity.Mark => PARENB | CMSPAR | PARODD,
        _ => 0,
    };

    [InlineArray(19)]
    public struct ControlCharacters
    {
        private byte _first;
    }
}
