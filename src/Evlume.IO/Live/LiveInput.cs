using System.Runtime.ExceptionServices;
using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.Live;
using Evlume.IO.Normalising;
using Evlume.Live;

namespace Evlume.IO;

/// <summary>
/// A camera's stream: AEDAT 4, EVT2, EVT3 or text, from standard input or a TCP server. Threads of its own read it, so the
/// sender is held up only when about two million events are waiting.
/// </summary>
public sealed class LiveInput : IFeed
{
    // A size that is not stated is inferred from this many events, or those of this long.
    private const int SizeSample = 1 << 18;
    private const long SizeSampleUs = 1_000_000;

    private readonly string _address;
    private readonly ReadOptions _options;
    private readonly Inbox _inbox = new();
    private readonly List<IDisposable> _owned = [];
    private readonly TaskCompletionSource<RecordingInfo> _opened = new();
    private StreamClock? _clock;
    private volatile ExceptionDispatchInfo? _failure;
    private volatile bool _isDisposed;
    private bool _announcesFrames;
    private bool? _hasFrames;

    private LiveInput(string address, ReadOptions options)
    {
        HashSet<string> given = [];
        _address = address;
        _options = options with
        {
            Notify = message =>
            {
                lock (given)
                {
                    if (!_isDisposed && given.Add(message))
                        options.Notify?.Invoke(message);
                }
            },
        };
        Own(options.Cancellation.Register(_inbox.Stop));
    }

    /// <summary>The sensor's size and what else the stream states.</summary>
    public RecordingInfo Info => _opened.Task.Result;

    bool IFeed.HasFrames => _hasFrames ??= _announcesFrames && _inbox.AwaitFirstFrame();

    internal Inbox Inbox => _inbox;

    /// <summary>Whether an input names a stream, as <c>-</c> and <c>tcp://host:port</c> do, and not a file.</summary>
    public static bool IsStream(string input) => Connection.IsAddress(input);

    /// <summary>Connects, and waits until the stream has shown its format and its sensor's size.</summary>
    /// <param name="address"><c>-</c> for standard input, or <c>tcp://host:port</c>.</param>
    /// <param name="options">
    /// <see cref="ReadOptions.FramesPath"/> may be a second such address. <see cref="ReadOptions.Cancellation"/> ends the stream.
    /// </param>
    /// <exception cref="EvlumeException">It cannot be reached, is empty, or is in no format that can be streamed.</exception>
    public static LiveInput Open(string address, ReadOptions? options = null) => Open(address, options ?? new(), null);

    /// <summary>Pushes everything that arrives, and returns when the stream ends, breaks or is cancelled.</summary>
    /// <exception cref="EvlumeException">The stream is damaged, or does not suit the reconstruction.</exception>
    public void PumpInto(LiveReconstruction live, CancellationToken cancellation = default)
    {
        using var stop = cancellation.Register(_inbox.Stop);
        _inbox.EventDelayUs = live.Filter.EventDelayUs;
        while (((IFeed)this).TryTake(out var delivery))
        {
            if (delivery.Frame is { } frame)
                live.Push(frame);
            else
                live.Push(delivery.Events.Span);
        }
    }

    /// <summary>Closes the connections, from any thread.</summary>
    public void Dispose()
    {
        _inbox.Stop();
        lock (_owned)
        {
            // The newest first, so that what was dropped is reported before the connections' own ends are silenced.
            for (int i = _owned.Count - 1; i >= 0; i--)
            {
                _isDisposed |= _owned[i] is Connection;
                _owned[i].Dispose();
            }
            _isDisposed = true;
            _owned.Clear();
        }
    }

    bool IFeed.TryTake(out Delivery delivery)
    {
        if (_inbox.TryTake(out delivery))
            return true;
        _failure?.Throw();
        return false;
    }

    /// <summary>As the public one, with a stream that stands in for standard input.</summary>
    internal static LiveInput Open(string address, ReadOptions options, Stream? standardInput)
    {
        options.Validate();
        if (!IsStream(address) || (address == Connection.StandardInput && options.FramesPath == address))
        {
            throw new EvlumeException(
                $"{address} cannot be read as this stream: name - or tcp://HOST:PORT, and give --frames another source.");
        }
        var input = new LiveInput(address, options);
        try
        {
            // Even opening happens on the reading thread, since a read of standard input cannot be cancelled.
            input.Start(() => input.ReadEvents(standardInput), input._inbox.CloseMain);
            input._opened.Task.WaitAsync(options.Cancellation).GetAwaiter().GetResult();
            return input;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    private void Start(Action read, Action close) => new Thread(() =>
    {
        try
        {
            read();
        }
        catch (Exception failure)
        {
            if (failure is InvalidDataException)
                failure = new EvlumeException($"The compressed stream from {_address} is damaged: send it again.", failure);
            if (!_opened.TrySetException(failure))
                _failure ??= ExceptionDispatchInfo.Capture(failure);
        }
        close();
    })
    { IsBackground = true, Name = "Evlume stream" }.Start();

    private T Own<T>(T resource)
        where T : IDisposable
    {
        lock (_owned)
        {
            if (_isDisposed)
                resource.Dispose();
            _owned.Add(resource);
        }
        return resource;
    }

    private void ReadEvents(Stream? standardInput)
    {
        var connection = Own(Connection.Open(_address, standardInput, _options));
        var framesConnection = Connection.IsAddress(_options.FramesPath)
            ? Own(Connection.Open(_options.FramesPath!, standardInput, _options)) : null;
        var clock = _clock = new(connection.Name, _options);
        OpeningRecording? opening = null;
        RawRecording OpenEvents(ReadOptions options) =>
            opening = new(DecodedStream.Open(connection, connection.Name, options,
                frame => _inbox.Add(clock.Follow(frame), isSeparate: false)), options);

        var raw = _options.FramesPath is { } path && framesConnection is null
            ? new FrameFinder(_options).At(path).AddTo(OpenEvents, _options)
            : OpenEvents(_options);
        var (frames, bayer) = framesConnection is not null
            ? DecodedStream.OpenFrames(framesConnection, framesConnection.Name, _options)
            : (raw == opening ? null : raw.ReadFrames(long.MinValue), BayerPattern.None);
        var stream = opening!.Stream;
        var (width, height) = _options.SensorSize ?? stream.Size ?? opening.InferSize(connection.Name, SizeSample, SizeSampleUs);
        if (width is < 1 or > Limits.SensorSide || height is < 1 or > Limits.SensorSide)
        {
            throw new EvlumeException(
                $"{connection.Name}: a sensor of {width}x{height} is outside the limits of 1 to {Limits.SensorSide} a side. "
                + "Pass --sensor-size.");
        }

        _announcesFrames = stream.HasFrames || frames is not null;
        if (frames is not null)
        {
            _inbox.OpenSide(isStored: framesConnection is null);
            Start(() => ReadFrames(frames), EndFrames);
        }

        // A file ends with a table that is of no use here, but whoever pipes it in expects it to be taken.
        var rest = _address == Connection.StandardInput ? connection : Stream.Null;
        var events = opening.ReadAll(atEnd: () => rest.CopyTo(Stream.Null));
        var reader = Own(new SensorBounds(connection.Name, width, height, _options)).Apply(events, fromStart: true);
        _opened.TrySetResult(new(width, height)
        {
            Name = connection.Name,
            Format = stream.Format,
            Bayer = _options.Bayer ?? (stream.Bayer != BayerPattern.None ? stream.Bayer : bayer),
        });
        while (_inbox.Reserve() is { IsEmpty: false } room && reader.Read(room) is > 0 and var count)
        {
            clock.Follow(room[..count]);
            _inbox.Add(count);
        }
    }

    /// <summary>The events may never end, so damage among the frames has to end the run itself.</summary>
    private void EndFrames()
    {
        if (_failure is null)
            _inbox.CloseSide();
        else
            _inbox.Stop();
    }

    private void ReadFrames(IEnumerable<Frame> frames)
    {
        foreach (var frame in frames)
        {
            if (!_inbox.Add(_clock!.Follow(frame), isSeparate: true))
                return;
        }
    }
}
