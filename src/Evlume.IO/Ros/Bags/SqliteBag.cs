using System.Buffers.Binary;
using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Microsoft.Data.Sqlite;

namespace Evlume.IO.Ros.Bags;

/// <summary>A ROS 2 .db3 file: a table of topics and a table of messages.</summary>
internal sealed class SqliteBag : IBagFile
{
    private const int Corrupt = 11;

    private readonly string _path, _name;
    private readonly Dictionary<long, Topic> _topics = [];
    private readonly bool _isCut;
    private readonly long _lastRow;

    public SqliteBag(string path, string name, ReadOptions options, Func<string> newScratchFile)
    {
        (_path, _name) = (path, name);
        var (pageBytes, declaredBytes) = DeclaredSize(path);
        long length = new FileInfo(path).Length;
        _isCut = length < declaredBytes && !HasLog;
        if (_isCut)
            options.Notify?.Invoke(Damage.CutOff(name));
        if (_isCut && length % pageBytes != 0)
        {
            // SQLite would fill the cut page with zeros, and pass them off as data.
            File.Copy(path, _path = newScratchFile());
            File.SetAttributes(_path, FileAttributes.Normal);
            using var copy = File.OpenWrite(_path);
            copy.SetLength(length - length % pageBytes);
        }

        var tables = Query("SELECT name FROM sqlite_master").Select(row => Text(row, 0)).ToHashSet();
        if (!tables.IsSupersetOf(["topics", "messages"]))
            throw new EvlumeException($"{name} is a database without tables of topics and messages: name a ROS 2 bag.");
        var definitions = new Dictionary<string, string>();
        if (tables.Contains("message_definitions"))
        {
            foreach (var row in Query(
                "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = 'ros2msg'"))
                definitions[Text(row, 0)] = Text(row, 1);
        }
        foreach (var row in Query("SELECT ifnull(id, 0), name, type FROM topics WHERE serialization_format = 'cdr'"))
            _topics[row.GetInt64(0)] = new(
                Text(row, 1), Text(row, 2), IsCdr: true, definitions.GetValueOrDefault(Text(row, 2), ""));
        _lastRow = Query("SELECT ifnull(max(rowid), 0) FROM messages").Select(row => row.GetInt64(0)).FirstOrDefault();
    }

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    public string Format => "ROS 2 bag (SQLite)";

    public IEnumerable<Topic> Topics => _topics.Values;

    /// <summary>After a crash the last messages are in a write-ahead log beside the file.</summary>
    private bool HasLog => new FileInfo(_path + "-wal") is { Exists: true, Length: > 0 };

    public IEnumerable<BagMessage> Read(IReadOnlyCollection<string> topics, long fromNs)
    {
        string ids = string.Join(',', _topics.Where(topic => topics.Contains(topic.Value.Name)).Select(topic => topic.Key));

        // Walking the table reads no payload that is not wanted, and needs no index, which a crash may have lost.
        string sql = $"""
            SELECT rowid, topic_id, timestamp, ifnull(length(data), 0),
                CASE WHEN length(data) <= {Limits.PacketBytes} THEN data END
            FROM messages NOT INDEXED WHERE topic_id IN ({ids}) AND timestamp >= {Math.Max(fromNs, -long.MaxValue)}
            """;
        byte[] buffer = [];
        foreach (var row in Query(sql))
        {
            var payload = SQLitePCL.raw.sqlite3_column_blob(row.Handle, 4);
            int length = payload.Length;
            if (length != row.GetInt64(3) || !_topics.TryGetValue(row.GetInt64(1), out var topic))
                throw Damage.At(
                    _name, $"message {row.GetInt64(0)}", $"it is no message, or past the limit of {Limits.PacketBytes >> 20} MiB");
            if (length > buffer.Length)
                buffer = new byte[Math.Max(length, 2 * buffer.Length)];
            payload.CopyTo(buffer);
            double progress = _lastRow > 0 ? (double)row.GetInt64(0) / _lastRow : 0;
            yield return new(topic, row.GetInt64(2), buffer.AsMemory(0, length), progress);
        }
    }

    private static string Text(SqliteDataReader row, int column) => row.IsDBNull(column) ? "" : row.GetString(column);

    private static (int PageBytes, long FileBytes) DeclaredSize(string path)
    {
        using var input = ByteWindow.Open(path);
        if (!input.TryTake(32, out var header))
            return (1, 0);
        int pageBytes = BinaryPrimitives.ReadUInt16BigEndian(header.Span[16..]) is > 1 and var stated ? stated : 1 << 16;
        return (pageBytes, (long)pageBytes * BinaryPrimitives.ReadUInt32BigEndian(header.Span[28..]));
    }

    /// <summary>The rows of a query, on a connection of their own. In a cut file they end where the damage starts.</summary>
    private IEnumerable<SqliteDataReader> Query(string sql)
    {
        // An immutable database needs no lock files, so it opens in a folder that cannot be written.
        string escaped = Uri.EscapeDataString(Path.GetFullPath(_path).Replace(Path.DirectorySeparatorChar, '/'));
        var source = new SqliteConnectionStringBuilder
        {
            DataSource = $"file:{escaped}?immutable={(HasLog ? 0 : 1)}",
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        using var connection = new SqliteConnection(source.ToString());
        using var command = connection.CreateCommand();

        // Without this pragma SQLite refuses the whole of a file that is shorter than its header says.
        command.CommandText = (_isCut ? "PRAGMA writable_schema = ON; " : "") + sql;
        SqliteDataReader? rows = null;
        while (true)
        {
            try
            {
                connection.Open();
                rows ??= command.ExecuteReader();
                if (!rows.Read())
                    break;
            }
            catch (SqliteException error) when (_isCut && error.SqliteErrorCode == Corrupt)
            {
                break;
            }
            catch (SqliteException error)
            {
                throw Damage.At(_name, "its tables", error.Message, error);
            }
            yield return rows;
        }
    }
}
