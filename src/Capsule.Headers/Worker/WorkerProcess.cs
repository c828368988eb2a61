using System.ComponentModel;
using System.Diagnostics;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>Runs a <see cref="Worker"/>. Whatever befalls that process is only an exception in this one.</summary>
internal static class WorkerProcess
{
    // The worker keeps to its own budget. This is for one that cannot, as when it has been stopped.
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(10);

    /// <exception cref="DefinitionException">The headers are refused, or are beyond a limit.</exception>
    public static FirmwareHeader Read(ProcessStartInfo launch, HeaderOptions options)
    {
        using var worker = Start(launch);
        using var input = worker.StandardInput.BaseStream;
        using var output = worker.StandardOutput;
        using var errors = worker.StandardError;
        using var timeout = new Timer(_ => Kill(worker), null, Timeout, Timeout);

        // A thread of its own, since the caller may be blocking the last one of the pool.
        var complaint = Task.Factory.StartNew(
            () => FirstLine(errors), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            using var request = new MessageWriter(input);
            request.Write(options);

            // On Windows the pipe has a buffer of its own.
            request.Flush();
            using var answer = new MessageReader(new BufferedStream(output.BaseStream));
            return answer.ReadAnswer();
        }
        catch (IOException)
        {
            throw new DefinitionException(
                $"the compiler crashed on {string.Join(", ", options.Files)}{complaint.Result}; {Worker.Hint}");
        }
        finally
        {
            Kill(worker);
            complaint.Wait();
        }
    }

    private static Process Start(ProcessStartInfo launch)
    {
        try
        {
            return Process.Start(launch)!;
        }
        catch (Exception cause) when (cause is Win32Exception or IOException)
        {
            throw new DefinitionException($"headers are read in a child process, which did not start: {cause.Message}");
        }
    }

    private static void Kill(Process worker)
    {
        try
        {
            worker.Kill();
        }
        catch (Exception cause) when (cause is InvalidOperationException or Win32Exception)
        {
            // It has ended already.
        }
    }

    private static string FirstLine(StreamReader errors)
    {
        var line = errors.ReadLine();
        errors.BaseStream.CopyTo(Stream.Null);
        return string.IsNullOrWhiteSpace(line) ? "" : $" ({line.Trim()})";
    }
}
