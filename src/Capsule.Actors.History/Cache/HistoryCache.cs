using Microsoft.Data.Sqlite;

namespace Capsule.Actors.History.Cache;

/// <summary>How much of a run the cache has.</summary>
/// <param name="Id">Its key in the other tables.</param>
/// <param name="Name">The run's id in its files.</param>
/// <param name="Files">The signature of the files that it was read from.</param>
internal sealed record CachedRun(long Id, string Name, string Files)
{
    /// <summary>It has been read up to here.</summary>
    public long Position { get; init; }

    /// <summary>The wall time at which the last chunk that was read begins.</summary>
    public long Reached { get; init; }

    /// <summary>The least time of its samples and events.</summary>
    public long First { get; init; } = long.MaxValue;

    /// <summary>The greatest.</summary>
    public long Last { get; init; }

    public bool IsDone { get; init; }
}

/// <summary>
/// The SQLite file beside the recordings. It holds nothing that they do not, so whatever is wrong with it, it is thrown
/// away. One process has it at a time, and any other makes a temporary one.
/// </summary>
internal sealed class HistoryCache : IDisposable
{
    public const string FileName = "history.sqlite";

    // Raise it whenever the tables, the blobs, the grid or the rules for gaps and the logbook change.
    private const long Version = 1;
    private const int NoSuchTable = 1, Busy = 5, Corrupt = 11, NotADatabase = 26;

    private const string Schema = """
        CREATE TABLE runs (
          id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, files TEXT, position, reached, first, last, is_done);
        CREATE TABLE fields (
          packet TEXT, path TEXT, run INTEGER, series INTEGER, number INTEGER, is_single INTEGER,
          PRIMARY KEY (packet, path, run, series)) WITHOUT ROWID;
        CREATE TABLE series (id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER);
        CREATE TABLE pages (id INTEGER PRIMARY KEY, series INTEGER, level INTEGER, place INTEGER, cells BLOB);
        CREATE INDEX pages_by_place ON pages (series, level, place);
        CREATE TABLE columns (page INTEGER, number INTEGER, summaries BLOB, PRIMARY KEY (page, number));
        CREATE TABLE latest (packet TEXT, run INTEGER, time INTEGER, json BLOB, PRIMARY KEY (packet, run));
        CREATE TABLE log (
          id INTEGER PRIMARY KEY, run INTEGER, type TEXT, time INTEGER, json BLOB,
          request INTEGER, repeats INTEGER DEFAULT 0, last_repeat INTEGER);
        CREATE INDEX log_by_time ON log (type, time);
        CREATE UNIQUE INDEX log_by_request ON log (run, request);
        """;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];
    private readonly string? _path;
    private volatile bool _isCondemned;

    private HistoryCache(string? path, SqliteOpenMode mode = SqliteOpenMode.ReadWriteCreate)
    {
        // SQLite gives an empty name a file that vanishes with the process.
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = path ?? "",
            Mode = mode,
            Pooling = false,
            DefaultTimeout = 1,
        };
        (_path, _connection) = (path, new SqliteConnection(options.ToString()));
    }

    /// <summary>Whoever uses the cache holds this meanwhile, and so sees only whole commits.</summary>
    public Lock Gate { get; } = new();

    public Blobs Blobs { get; } = new();

    public bool IsClosed { get; private set; }

    public bool IsTemporary => _path is null;

    /// <summary>False once it is found damaged, or its file is deleted.</summary>
    public bool IsSound => !_isCondemned && (_path is null || File.Exists(_path));

    /// <param name="folder">Where to keep it if that can be; null for a temporary one.</param>
    /// <param name="warn">Told if it has to be a temporary one.</param>
    public static HistoryCache Open(string? folder, Action<string> warn)
    {
        var path = folder is null ? null : Path.Join(folder, FileName);
        try
        {
            return TryOpen(path) ?? TryOpen(path) ?? throw new IOException("it is damaged, and cannot be replaced");
        }
        catch (Exception fault) when (path is not null && fault is SqliteException or IOException)
        {
            var isBusy = fault is SqliteException { SqliteErrorCode: Busy };
            warn($"history is kept in a temporary file, since {path} "
                + (isBusy ? "is in use by another station or replay" : $"cannot be written: {fault.Message}"));
            return (isBusy ? null : TryCopy(path)) ?? Open(folder: null, warn);
        }
    }

    public static bool IsDamage(Exception fault) => fault is InvalidDataException or InvalidCastException
        or SqliteException { SqliteErrorCode: NoSuchTable or Corrupt or NotADatabase };

    /// <summary>Has the file deleted when it is closed, which the indexer then soon does.</summary>
    public void Condemn() => _isCondemned = true;

    public Dictionary<string, CachedRun> ReadRuns() => Locked(() => Query(
        "SELECT id, name, files, position, reached, first, last, is_done FROM runs",
        row => new CachedRun(row.GetInt64(0), row.GetString(1), row.GetString(2))
        {
            Position = row.GetInt64(3),
            Reached = row.GetInt64(4),
            First = row.GetInt64(5),
            Last = row.GetInt64(6),
            IsDone = row.GetBoolean(7),
        }).ToDictionary(run => run.Name));

    public CachedRun AddRun(string name, string files) => Locked(() => new CachedRun(
        Insert("INSERT INTO runs VALUES (NULL, ?1, ?2, 0, 0, ?3, 0, 0) RETURNING id", name, files, long.MaxValue),
        name,
        files));

    public void Remove(CachedRun run) => Transact(() =>
    {
        const string Pages = "FROM pages WHERE series IN (SELECT id FROM series WHERE run = ?1)";
        Execute($"DELETE FROM columns WHERE page IN (SELECT id {Pages})", run.Id);
        Execute($"DELETE {Pages}", run.Id);
        foreach (var table in (string[])["series", "fields", "latest", "log"])
        {
            Execute($"DELETE FROM {table} WHERE run = ?1", run.Id);
        }

        Execute("DELETE FROM runs WHERE id = ?1", run.Id);
    });

    /// <summary>If the work fails, the cache is to be closed, which undoes it.</summary>
    public void Transact(Action work) => Locked(() =>
    {
        IsClosed = true;
        Execute("BEGIN IMMEDIATE");
        work();
        Execute("COMMIT");
        return IsClosed = false;
    });

    public void Execute(string sql, params ReadOnlySpan<object?> values) => Prepare(sql, values).ExecuteNonQuery();

    public long Insert(string sql, params ReadOnlySpan<object?> values) =>
        Query(sql, row => row.GetInt64(0), values)[0];

    public List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params ReadOnlySpan<object?> values)
    {
        using var rows = Prepare(sql, values).ExecuteReader();
        List<T> results = [];
        while (rows.Read())
        {
            results.Add(Parse(rows, read));
        }

        return results;
    }

    /// <exception cref="InvalidDataException">The row cannot be read.</exception>
    public static T Parse<TRow, T>(TRow row, Func<TRow, T> read)
    {
        try
        {
            return read(row);
        }
        catch (Exception fault) when (
            fault is InvalidOperationException or EndOfStreamException or FormatException or ArgumentException)
        {
            throw new InvalidDataException("the cache has a row that makes no sense", fault);
        }
    }

    public void Dispose() => Locked(() =>
    {
        _commands.Values.ToList().ForEach(command => command.Dispose());
        _connection.Dispose();
        Blobs.Dispose();
        if (_isCondemned && _path is not null)
        {
            Delete(_path);
        }

        return IsClosed = true;
    });

    private static void Delete(string path)
    {
        try
        {
            File.Delete(path);
            File.Delete($"{path}-journal");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Then it cannot be opened either, and a temporary one serves.
        }
    }

    // Null if it was damaged or of another version, and has been deleted.
    private static HistoryCache? TryOpen(string? path)
    {
        var cache = new HistoryCache(path);
        try
        {
            cache.SetUp();
            return cache;
        }
        catch (Exception fault)
        {
            cache._isCondemned = IsDamage(fault);
            cache.Dispose();
            if (cache._isCondemned)
            {
                return null;
            }

            throw;
        }
    }

    // A folder that cannot be written may hold a good cache, as on a card that is locked.
    private static HistoryCache? TryCopy(string path)
    {
        var copy = new HistoryCache(path: null);
        try
        {
            using var original = new HistoryCache(path, SqliteOpenMode.ReadOnly);
            original._connection.Open();
            copy._connection.Open();
            original._connection.BackupDatabase(copy._connection);
            copy.SetUp();
            return copy;
        }
        catch (Exception fault) when (fault is SqliteException or InvalidDataException)
        {
            copy.Dispose();
            return null;
        }
    }

    private void SetUp()
    {
        _connection.Open();
        Execute("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = NORMAL; PRAGMA trusted_schema = OFF");
        Execute("PRAGMA journal_size_limit = 0; PRAGMA auto_vacuum = FULL");
        Transact(() =>
        {
            switch (Query("PRAGMA user_version", row => row.GetInt64(0))[0])
            {
                case 0:
                    Execute(Schema);
                    break;
                case not Version:
                    throw new InvalidDataException("the cache is of another version");
            }

            // A write, so that a file which can only be read fails here.
            Execute($"PRAGMA user_version = {Version}");
        });
    }

    private T Locked<T>(Func<T> work)
    {
        lock (Gate)
        {
            return work();
        }
    }

    private SqliteCommand Prepare(string sql, ReadOnlySpan<object?> values)
    {
        if (!_commands.TryGetValue(sql, out var command))
        {
            _commands[sql] = command = new SqliteCommand(sql, _connection);
        }

        command.Parameters.Clear();
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"?{i + 1}", values[i] ?? DBNull.Value);
        }

        return command;
    }
}
