using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Aedat4;

/// <summary>iniVation's AEDAT 4, as DV, dv-processing and jAER write it.</summary>
internal sealed class Aedat4Format : IRecordingFormat
{
    public bool Recognises(Probe probe) => probe.StartsWith(Aedat4Header.Magic);

    public RawRecording Open(Probe probe, ReadOptions options) => new Aedat4Recording(probe.Path, options);

    private sealed class Aedat4Recording : RawRecording
    {
        private readonly string _path;
        private readonly Action<string>? _notify;
        private readonly Aedat4Header _header;
        private readonly Aedat4Camera _camera;
        private readonly Aedat4Index? _index;
        private readonly long _firstPacket;
        private readonly Lazy<int> _wideFullScale;

        public Aedat4Recording(string path, ReadOptions options)
        {
            (_path, _notify) = (path, options.Notify);
            using var input = ByteWindow.Open(path);
            _header = Aedat4Header.Read(input, path);
            _firstPacket = input.Position;
            _camera = Aedat4Camera.Choose(_header, path, options);
            _index = Aedat4Index.Read(path, _header, _firstPacket);
            _wideFullScale = new(FindWideFullScale);
            ShowsTimeJumps = _index?.ShowsTimeJumps(_camera.Events.Id) ?? false;
            if (_camera.Events is { IsFromJaer: true, Bayer: not BayerPattern.None } && options.Bayer is null)
                _notify?.Invoke($"{path} is from a colour sensor, but jAER does not record its mosaic: pass --bayer for colour.");
        }

        public override string Format => "AEDAT 4";

        public override (int Width, int Height)? Size => _camera.Events.Size;

        public override BayerPattern Bayer => _camera.Events.IsFromJaer ? BayerPattern.None
            : _camera.Events.Bayer is not BayerPattern.None and var own ? own : _camera.Frames?.Bayer ?? BayerPattern.None;

        public override bool ShowsTimeJumps { get; }

        public override IEventReader ReadEvents(long fromUs) => new Aedat4EventReader(Packets(_camera.Events, fromUs), _camera.Events);

        public override IEnumerable<Frame> ReadFrames(long fromUs) => Frames(fromUs, _wideFullScale.Value);

        public override IEnumerable<Trigger> ReadTriggers() =>
            Decode(_camera.Triggers, long.MinValue, Aedat4Content.Triggers).SelectMany(triggers => triggers);

        private IEnumerable<Frame> Frames(long fromUs, int wideFullScale) =>
            Decode(_camera.Frames, fromUs, packet => Aedat4Content.Frame(packet, _camera.Frames!, wideFullScale));

        // jAER stores its 10-bit values unscaled in 16.
        private int FindWideFullScale() => _camera.Frames switch
        {
            { } frames when frames.Number(Aedat4Stream.FullScaleKey) is > 0 and <= ushort.MaxValue and var stated => stated,
            { IsFromJaer: true } when Frames(long.MinValue, ushort.MaxValue).Take(16)
                .All(frame => !frame.Samples.Span.ContainsAnyExceptInRange((ushort)0, (ushort)1023)) => 1023,
            _ => ushort.MaxValue,
        };

        private Aedat4Packets Packets(Aedat4Stream stream, long fromUs) =>
            new(ByteWindow.Open(_path, _firstPacket), _header, _path, _notify) { Route = _index?.Route(stream.Id, fromUs) };

        private IEnumerable<T> Decode<T>(Aedat4Stream? stream, long fromUs, Func<ReadOnlyMemory<byte>, T?> decode)
        {
            if (stream is null)
                yield break;
            using var packets = Packets(stream, fromUs);
            while (packets.MoveNext())
            {
                if (packets.StreamId != stream.Id || !packets.TryDecode(decode, out var content))
                    continue;
                if (content is null)
                    _notify?.Invoke($"{_path} has frames that software made from the events: they are no exposures, and are left out.");
                else
                    yield return content;
            }
        }
    }
}
