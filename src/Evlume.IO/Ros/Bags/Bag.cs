using Evlume.IO.Binary;
using Evlume.IO.Detection;
using ZstdSharp;

namespace Evlume.IO.Ros.Bags;

/// <summary>The files of one recording as a single run of messages, with ROS 2's compression undone.</summary>
internal sealed class Bag : IDisposable
{
    /// <summary>The most that a compressed file may grow by, beyond <see cref="Limits.PacketBytes"/>.</summary>
    private const int LargestExpansion = 1000;

    private readonly List<IBagFile> _files = [];
    private DirectoryInfo? _scratch;

    public Bag(string name, IReadOnlyList<string> paths, ReadOptions options)
    {
        Name = name;
        try
        {
            foreach (string path in paths)
                _files.Add(
                    OpenFile(Probe.Of(path).StartsWith(Expander.ZstdMagic) ? Unpack(path, options) : path, path, options));
        }
        catch
        {
            Dispose();
            throw;
        }
        Topics = [.. _files.SelectMany(file => file.Topics).DistinctBy(topic => topic.Name)];
    }

    public string Name { get; }

    public string Format => _files[0].Format;

    public IReadOnlyList<Topic> Topics { get; }

    /// <summary>Whether a file is a bag, as it is or once decompressed.</summary>
    public static bool Recognises(Probe probe)
    {
        if (!probe.StartsWith(Expander.ZstdMagic))
            return IsBag(probe.Head.Span);
        using var plain = new DecompressionStream(File.OpenRead(probe.Path), leaveOpen: false);
        Span<byte> head = stackalloc byte[SqliteBag.Magic.Length];
        try
        {
            plain.ReadExactly(head);
            return IsBag(head);
        }
        catch (Exception error) when (error is ZstdException or EndOfStreamException)
        {
            return false;
        }
    }

    /// <summary>An independent cursor over some topics' messages, less those received before a time.</summary>
    public IEnumerable<BagMessage> Read(IEnumerable<Topic> topics, long fromNs = long.MinValue)
    {
        string[] names = [.. topics.Select(topic => topic.Name)];
        var expander = new Expander();
        for (int i = 0; i < _files.Count && names.Length > 0; i++)
        {
            foreach (var message in _files[i].Read(names, fromNs))
            {
                // CDR starts with a zero, so a message that rosbag2 compressed shows it without the metadata.
                bool isPacked = message.Topic.IsCdr && message.Payload.Span.StartsWith(Expander.ZstdMagic);
                var payload = isPacked ? Parse(message, packed => expander.Expand("zstd", packed.Payload)) : message.Payload;
                yield return message with { Payload = payload, Progress = (i + message.Progress) / _files.Count };
            }
        }
    }

    /// <summary>Runs a parser, and names the message if it finds it damaged.</summary>
    public T Parse<T>(BagMessage message, Func<BagMessage, T> parser)
    {
        try
        {
            return parser(message);
        }
        catch (InvalidDataException error)
        {
            throw Damage.At(Name, $"the message on {message.Topic.Name} received at {message.ReceivedNs / 1e9m:0.000000} s",
                error.Message, error);
        }
    }

    public void Dispose()
    {
        _scratch?.Delete(recursive: true);
        _scratch = null;
    }

    private static bool IsBag(ReadOnlySpan<byte> head) =>
        head.StartsWith(Ros1Bag.Magic) || head.StartsWith(McapBag.Magic) || head.StartsWith(SqliteBag.Magic);

    private IBagFile OpenFile(string path, string name, ReadOptions options)
    {
        var probe = Probe.Of(path);
        return probe.StartsWith(Ros1Bag.Magic) ? new Ros1Bag(path, name, options)
            : probe.StartsWith(McapBag.Magic) ? new McapBag(path, name, options)
            : probe.StartsWith(SqliteBag.Magic) ? new SqliteBag(path, name, options, NewScratchFile)
            : throw Damage.At(name, "its start", "it is neither a bag, MCAP nor SQLite");
    }

    /// <summary>Both containers need to seek, so a file that was compressed whole is expanded on disk, as rosbag2 does.</summary>
    private string Unpack(string path, ReadOptions options)
    {
        string unpacked = NewScratchFile();
        long limit = Limits.PacketBytes + LargestExpansion * new FileInfo(path).Length;
        using var plain = new DecompressionStream(File.OpenRead(path), checkEndOfStream: false, leaveOpen: false);
        using var output = File.Create(unpacked);
        byte[] buffer = new byte[1 << 17];
        try
        {
            for (int read; (read = plain.Read(buffer)) > 0; output.Write(buffer, 0, read))
            {
                options.Cancellation.ThrowIfCancellationRequested();
                if (output.Position > limit)
                    throw new EvlumeException(
                        $"{path} expands over {LargestExpansion} times, past the limit: decompress it with zstd first.");
            }
        }
        catch (ZstdException error)
        {
            throw Damage.At(path, $"plain byte {output.Position}", error.Message, error);
        }
        return unpacked;
    }

    private string NewScratchFile() =>
        Path.Combine((_scratch ??= Directory.CreateTempSubdirectory("evlume-")).FullName, Path.GetRandomFileName());
}
