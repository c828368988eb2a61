using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;

namespace Capsule.Actors.Commands;

/// <summary>
/// Keeps the emergencies that are under way or latched in a small file, for the station's next start. The file is
/// there only while there are some. It is written off the station's thread, and only the latest state waits.
/// </summary>
internal sealed partial class EmergencyMemory
{
    private const int MaxFileLength = 1 << 20;

    private readonly Channel<List<EmergencyState>> _latest = Channel.CreateBounded<List<EmergencyState>>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly string _path;
    private readonly Action<string> _report;
    private readonly Task _writing;

    public EmergencyMemory(string path, Action<string> report)
    {
        (_path, _report) = (path, report);
        _writing = WriteAllAsync();
    }

    /// <summary>What the last run left. A file that cannot be read is reported: it was there for a reason.</summary>
    public List<EmergencyState> Load()
    {
        try
        {
            return new FileInfo(_path) switch
            {
                { Exists: false } => [],
                { Length: > MaxFileLength } => throw new JsonException("it is too long"),
                _ => JsonSerializer.Deserialize(File.ReadAllBytes(_path), Context.Default.ListEmergencyState) is { } all
                    && all.TrueForAll(state => state is not null) ? all : throw new JsonException("it holds null"),
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            _report($"an emergency may have been unfinished when the station last stopped, but {_path} cannot be read "
                + $"({error.Message}); check the vehicle's state before you command it");
            return [];
        }
    }

    public void Save(List<EmergencyState> emergencies) => _latest.Writer.TryWrite(emergencies);

    /// <summary>Completes when the latest state is on the disk.</summary>
    public Task CloseAsync()
    {
        _latest.Writer.TryComplete();
        return _writing;
    }

    private async Task WriteAllAsync()
    {
        await foreach (var emergencies in _latest.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            try
            {
                Write(emergencies);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                _report($"cannot write {_path}, so a restart may be wrong about emergencies: {error.Message}");
            }
        }
    }

    // Written beside it and renamed, so that a crash leaves the old state or the new.
    private void Write(List<EmergencyState> emergencies)
    {
        if (emergencies.Count == 0)
        {
            if (File.Exists(_path))
            {
                File.Delete(_path);
            }

            return;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(_path)!);
        using (var file = File.Create($"{_path}.new"))
        {
            JsonSerializer.Serialize(file, emergencies, Context.Default.ListEmergencyState);
            file.Flush(flushToDisk: true);
        }

        File.Move($"{_path}.new", _path, overwrite: true);
    }

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true)]
    [JsonSerializable(typeof(List<EmergencyState>))]
    private sealed partial class Context : JsonSerializerContext;
}
