using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Ros.Bags;
using Evlume.IO.Ros.Messages;
using Evlume.IO.Text;

namespace Evlume.IO.Ros;

/// <summary>One camera's events, frames and triggers in a bag, which it takes over.</summary>
internal sealed class BagRecording : RawRecording
{
    private const sbyte DvRising = 1, DvFalling = 2, DvPulse = 3, DvExposureStart = 8, DvExposureEnd = 9;
    private const long SeekMarginUs = 1_000_000;

    private readonly Bag _bag;
    private readonly CameraTopics _topics;
    private readonly Action<string>? _notify;
    private readonly ImageDecoder? _images;

    /// <summary>The mosaic of a separate frame camera, which the events do not share.</summary>
    private readonly BayerPattern _framesOnlyMosaic;

    public BagRecording(Bag bag, ReadOptions options)
    {
        (_bag, _topics, _notify) = (bag, new(bag, options), options.Notify);
        Size = _topics.Events.First is { Width: > 0, Height: > 0 } first ? (first.Width, first.Height) : null;
        foreach (var message in bag.Read(Present(_topics.Images)).Take(1))
        {
            var image = bag.Parse(message, ImageMessage.Parse);
            _images = bag.Parse(message, _ => new ImageDecoder(image, $"{message.Topic.Name} in {bag.Name}", _notify));
            var frame = bag.Parse(message, _ => _images.Decode(image));
            if (frame.Channels == 1 && _topics.ImagesAreOwn && (Size is null || Size == (frame.Width, frame.Height)))
                Bayer = image.Bayer;
            else if (frame.Channels == 1)
                _framesOnlyMosaic = image.Bayer;
            ExplainFrameTimes();
        }
    }

    public override string Format => _bag.Format;

    public override (int Width, int Height)? Size { get; }

    public override BayerPattern Bayer { get; }

    public override IEventReader ReadEvents(long fromUs)
    {
        var source = _topics.Events;
        long fromNs = source.IsSensorStream ? long.MinValue : Seek(source.Topic, fromUs, FirstEventUs);
        return new BagEventReader(_bag, source, fromNs, _notify);
    }

    public override IEnumerable<Frame> ReadFrames(long fromUs)
    {
        if (_topics.Images is not { } images || _images is null)
            yield break;
        bool atStart = _topics.ImagesAreStampedAtStart;
        var timing = atStart ? _topics.DvTriggers : _topics.Exposures;
        long? FirstStampUs(long ns) => _bag.Read([images], ns).Select(first => (long?)ParseImage(first).StampUs).FirstOrDefault();
        long fromNs = Seek(images, fromUs, FirstStampUs);
        var pairing = new ExposurePairing(atStart);
        long? openedUs = null;
        foreach (var message in _bag.Read(Present(images, timing), fromNs))
        {
            long receivedUs = MessageReader.Microseconds(message.ReceivedNs);
            if (message.Topic.Name == images.Name)
            {
                if (ParseImage(message) is var image && image.StampUs + (atStart ? SeekMarginUs : 0) >= fromUs)
                    pairing.AddFrame(atStart ? image.StampUs : receivedUs, Decode(message, image));
            }
            else if (!atStart)
            {
                pairing.AddExposure(receivedUs, _bag.Parse(message, ParseExposureUs));
            }
            else if (_bag.Parse(message, ParseDvTrigger) is (DvExposureStart or DvExposureEnd, _) edge)
            {
                if (edge.Kind == DvExposureEnd && openedUs is { } startUs)
                    pairing.AddExposure(startUs, edge.TimeUs - startUs);
                openedUs = edge.Kind == DvExposureStart ? edge.TimeUs : null;
            }
            foreach (var frame in pairing.TakeSettled(isAtEnd: timing is null))
                yield return frame;
        }
        foreach (var frame in pairing.TakeSettled(isAtEnd: true))
            yield return frame;
    }

    public override IEnumerable<Trigger> ReadTriggers()
    {
        var packed = _topics.TriggerPackets.Concat(_topics.Events.IsSensorStream ? [_topics.Events] : [])
            .SelectMany(source => DecodingReader.CollectTriggers(
                found => new BagEventReader(_bag, source, long.MinValue, _notify) { Triggers = found }));
        var plain = _bag.Read(Present(_topics.DvTriggers)).Select(message => _bag.Parse(message, ParseDvTrigger))
            .Where(trigger => trigger.Kind is DvRising or DvFalling or DvPulse)
            .Select(trigger => new Trigger(trigger.TimeUs, 0, trigger.Kind != DvFalling));
        return packed.Concat(plain);
    }

    public override void Dispose()
    {
        _bag.Dispose();
        base.Dispose();
    }

    private static IEnumerable<Topic> Present(params Topic?[] topics) => topics.OfType<Topic>();

    /// <summary>The driver sent milliseconds as a float for a few months of 2017, and microseconds since.</summary>
    private static long ParseExposureUs(BagMessage message) => message.Topic.Type == "std_msgs/Float32"
        ? int.CreateSaturating(Math.Round(new MessageReader(message).Read<float>() * 1000.0))
        : new MessageReader(message).Read<int>();

    private static (sbyte Kind, long TimeUs) ParseDvTrigger(BagMessage message)
    {
        var fields = new MessageReader(message);
        return (fields.Read<sbyte>(), fields.ReadTimeUs());
    }

    private void ExplainFrameTimes()
    {
        if (_topics is { ImagesAreStampedAtStart: true, DvTriggers: null })
            _notify?.Invoke($"{_bag.Name} has no triggers topic to give the exposures: each frame is placed where its own starts.");
        if (_topics.Events is { IsSensorStream: true, First.StampUs: > 0 and var hostUs }
            && FirstEventUs(long.MinValue) is { } sensorUs)
        {
            _notify?.Invoke($"{_bag.Name}: the events keep the sensor's clock, which by their first packet's stamp is about "
                + $"{TimeUnits.Seconds(hostUs - sensorUs)} s behind the host's.");
        }
    }

    private long? FirstEventUs(long fromNs)
    {
        using var reader = new BagEventReader(_bag, _topics.Events, fromNs, notify: null);
        Span<Event> first = stackalloc Event[1];
        return reader.Read(first) > 0 ? first[0].TimeUs : null;
    }

    private ImageMessage ParseImage(BagMessage message)
    {
        // Zero means "not stamped", except in a simulator's bag, whose clocks start there.
        var image = _bag.Parse(message, ImageMessage.Parse);
        if (image.StampUs != 0 || message.ReceivedNs < 1000 * SeekMarginUs
            || _topics.Events.First.StampUs is > 0 and < SeekMarginUs)
            return image;
        _notify?.Invoke($"{_bag.Name}: images on {message.Topic.Name} have no stamp, so their times are when they were received.");
        return image with { StampUs = MessageReader.Microseconds(message.ReceivedNs) };
    }

    private Frame Decode(BagMessage message, ImageMessage image)
    {
        var frame = _bag.Parse(message, _ => _images!.Decode(image));
        return _framesOnlyMosaic == BayerPattern.None || frame.Channels != 1
            ? frame
            : Demosaicing.Bilinear(frame, _framesOnlyMosaic);
    }

    /// <summary>
    /// A receive time from which a topic holds everything stamped at or after a time. The index knows only receive times,
    /// and the stamps may be on any clock, so the first message gives a guess, which stands only if what is there is earlier.
    /// </summary>
    private long Seek(Topic topic, long fromUs, Func<long, long?> firstStampFrom)
    {
        const long LongestBagUs = 1L << 40;
        if (fromUs == long.MinValue || firstStampFrom(long.MinValue) is not { } firstUs)
            return long.MinValue;
        long firstNs = _bag.Read([topic]).First().ReceivedNs;
        long intoUs = fromUs > firstUs ? Math.Min(fromUs - firstUs, LongestBagUs) : 0;
        for (long marginUs = 2 * SeekMarginUs; marginUs < intoUs; marginUs *= 4)
        {
            long guessNs = firstNs + 1000 * (intoUs - marginUs);
            long? foundUs = firstStampFrom(guessNs);

            // A stamp that is far too early is from after a clock reset, which must not be skipped unseen.
            if (foundUs < firstUs + intoUs - marginUs - SeekMarginUs)
                break;
            if (foundUs <= fromUs - SeekMarginUs)
                return guessNs;
        }
        return long.MinValue;
    }
}
