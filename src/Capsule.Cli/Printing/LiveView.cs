using Capsule.Actors;
using Capsule.Cli.Shell;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Capsule.Cli.Printing;

/// <summary>For a terminal: the board is redrawn in place, and whatever is not a packet scrolls by above it.</summary>
internal sealed class LiveView : IEventView
{
    private const int MostLinesPerRedraw = 100;
    private const string EraseBelow = "\e[0J";

    private static readonly TimeSpan RedrawEvery = TimeSpan.FromMilliseconds(250);

    private readonly object _gate = new();
    private readonly List<string> _lines = [];
    private readonly Station _station;
    private readonly LiveBoard _board;
    private readonly Thread _drawing;
    private int _leftOut;
    private bool _ended;

    public LiveView(Station station)
    {
        (_station, _board) = (station, new LiveBoard(station.Time));
        if (!Console.IsErrorRedirected)
        {
            ErrorLog.Instance.Sink = text => Array.ForEach(text.Split('\n'), line => Add(Output.Printable(line), true));
        }

        _drawing = new Thread(Draw) { Name = "capsule-draw", IsBackground = true };
        _drawing.Start();
    }

    /// <summary>Whether standard output is a terminal that can move its cursor.</summary>
    public static bool IsPossible => !Console.IsOutputRedirected && AnsiConsole.Profile.Capabilities.Ansi;

    public void Show(StationEvent happened)
    {
        lock (_gate)
        {
            _board.Note(happened);
        }

        if (happened is not PacketReceived && EventText.Line(happened) is { } line)
        {
            Add(line, important: !happened.IsTraffic);
        }
    }

    public void Flush()
    {
    }

    public void Show(StationStats stats)
    {
        Dispose();
        Output.Line(string.Join('\n', EventText.Lines(stats)));
    }

    public void Dispose()
    {
        ErrorLog.Instance.Sink = Output.Log;
        lock (_gate)
        {
            _ended = true;
            Monitor.Pulse(_gate);
        }

        _drawing.Join();
    }

    // A chatty device must not crowd out the news that a port went down.
    private void Add(string line, bool important)
    {
        lock (_gate)
        {
            if (_lines.Count < MostLinesPerRedraw * (important ? 20 : 1))
            {
                _lines.Add(line);
            }
            else
            {
                _leftOut++;
            }
        }
    }

    private void Draw()
    {
        try
        {
            var display = AnsiConsole.Live(Text.Empty)
                .Overflow(VerticalOverflow.Ellipsis)
                .Cropping(VerticalOverflowCropping.Bottom);
            display.Start(live =>
            {
                while (Redraw(live))
                {
                }
            });
        }
        catch (IOException)
        {
            // The terminal has gone, and the station is worth more than its picture.
        }
    }

    private bool Redraw(LiveDisplayContext live)
    {
        string news;
        IRenderable board;
        bool ended;
        lock (_gate)
        {
            ended = _ended || Monitor.Wait(_gate, RedrawEvery);
            news = string.Concat(_lines.Select(line => line + "\n"))
                + (_leftOut > 0 ? $"({_leftOut} more lines; --json shows all)\n" : "");
            _lines.Clear();
            _leftOut = 0;

            board = _board.Render(_station.Stats);
        }

        // Outside the lock, because a terminal that is held with Ctrl+S blocks it.
        live.UpdateTarget(board);

        // News is written where the board stood, and the board again below it.
        if (news.Length > 0)
        {
            AnsiConsole.Write(new ControlCode(EraseBelow + news));
        }

        return !ended;
    }
}
