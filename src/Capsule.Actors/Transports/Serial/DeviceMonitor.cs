using System.IO.Ports;
using static System.FormattableString;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Watches an open serial device for what is wrong though it works, and keeps the port's warning and error counters.
/// It has no timer: it looks when bytes are read, and when someone asks for the stats.
/// </summary>
internal sealed class DeviceMonitor
{
    // Ten framing errors, in at least one byte of a hundred, are more than noise. An FTDI counts one in 62 at most.
    private const int FewestFramingErrors = 10, BytesPerError = 100, WindowBytes = 1000;
    private const int FewestStolenReads = 3, CheckEveryMilliseconds = 1000;

    private readonly Lock _gate = new();
    private readonly string _path;
    private readonly SerialOptions _options;
    private readonly PortDiagnostics _diagnostics;
    private readonly Func<LineErrors?> _count;
    private List<DeviceUser> _otherUsers = [];
    private LineErrors? _counted;
    private long _windowBytes;
    private long _windowErrors;
    private long _nextCheck;
    private int _stolenReads;
    private bool _suspectsBaud;
    private bool _isStopped;

    private DeviceMonitor(string path, SerialOptions options, PortDiagnostics diagnostics, Func<LineErrors?> count) =>
        (_path, _options, _diagnostics, _count, _counted) = (path, options, diagnostics, count, count());

    /// <summary><paramref name="count"/> reads the driver's counters, which started long before we opened it.</summary>
    public static DeviceMonitor Start(
        string path, SerialOptions options, PortDiagnostics diagnostics, Func<LineErrors?> count)
    {
        var monitor = new DeviceMonitor(path, options, diagnostics, count);
        diagnostics.Refresh = monitor.Check;
        monitor.Check();
        return monitor;
    }

    public void OnRead(int count)
    {
        if (_counted is null)
        {
            return;
        }

        Interlocked.Add(ref _windowBytes, count);
        if (Environment.TickCount64 >= _nextCheck)
        {
            _nextCheck = Environment.TickCount64 + CheckEveryMilliseconds;
            Check();
        }
    }

    /// <summary>The kernel said that bytes had come, and then had none. Another reader has taken them.</summary>
    public void OnStolenRead()
    {
        if (_stolenReads < FewestStolenReads && ++_stolenReads == FewestStolenReads)
        {
            Check();
        }
    }

    public void OnOtherUsers(List<DeviceUser> users)
    {
        lock (_gate)
        {
            _otherUsers = users;
            Check();
        }
    }

    /// <summary>Call it before the device is closed.</summary>
    public void Stop()
    {
        lock (_gate)
        {
            Check();
            _isStopped = true;
        }
    }

    private void Check()
    {
        lock (_gate)
        {
            if (_isStopped)
            {
                return;
            }

            if (_counted is { } before && _count() is { } now)
            {
                _counted = now;
                _diagnostics.Add(now - before);
                JudgeBaud((now - before).Framing);
            }

            if (_otherUsers.RemoveAll(user => !user.StillHasIt) > 0)
            {
                _stolenReads = 0;
            }

            _diagnostics.Warn(string.Join("; also, ", Warnings()) is { Length: > 0 } warning ? warning : null);
        }
    }

    private void JudgeBaud(long framingErrors)
    {
        var (errors, bytes) = (_windowErrors += framingErrors, Volatile.Read(ref _windowBytes));
        var areMany = errors >= FewestFramingErrors && errors * BytesPerError >= bytes;
        if (areMany || bytes >= WindowBytes)
        {
            (_suspectsBaud, _windowErrors) = (areMany, 0);
            Interlocked.Add(ref _windowBytes, -bytes);
        }
    }

    private IEnumerable<string> Warnings()
    {
        if (_otherUsers.Count > 0)
        {
            var names = string.Join(" and ", _otherUsers.Select(user => user.Name).Distinct().Take(3));
            yield return $"{_path} is also open in {names}, which may take its data; close that program";
        }
        else if (_stolenReads >= FewestStolenReads)
        {
            yield return $"another program is taking data from {_path}; find it with `sudo fuser -v {_path}`";
        }

        if (_suspectsBaud)
        {
            yield return Invariant($"{_path} has many framing errors; check that the device uses {_options.Baud} baud");
        }

        if (_options is { StopBits: StopBits.OnePointFive, DataBits: > 5 })
        {
            yield return "stop-bits = 1.5 sends 2 on Linux, which any receiver accepts; set stop-bits = 2";
        }
    }
}
