using Evlume.IO.Aedat3;
using Evlume.IO.Binary;
using Evlume.IO.Prophesee;
using Evlume.IO.Ros.Bags;
using Evlume.IO.Ros.Messages;

namespace Evlume.IO.Ros;

/// <summary>The events of one topic, through one decoder whose state carries from message to message.</summary>
internal sealed class BagEventReader(Bag bag, EventTopic source, long fromNs, Action<string>? notify) : IEventReader
{
    private readonly IEnumerator<BagMessage> _messages = bag.Read([source.Topic], fromNs).GetEnumerator();
    private readonly EventDecoder? _decoder = CreateDecoder(bag, source);
    private EventMessage _current = source.First with { Bytes = default, Sequence = null };
    private int _position;

    /// <summary>Where to add the triggers that pass by.</summary>
    public List<Trigger>? Triggers { init => _decoder?.Triggers = value; }

    public double? Progress { get; private set; } = 0;

    public int Read(Span<Event> buffer)
    {
        do
        {
            int count, consumed;
            if (_decoder is null)
                consumed = count = EventArrayDecoder.Decode(_current, _position, buffer);
            else
                count = _decoder.Decode(_current.Bytes.Span[_position..], buffer, out consumed);
            _position += consumed;
            if (count > 0)
                return count;
        }
        while (MoveNext());
        return 0;
    }

    public void Dispose() => _messages.Dispose();

    /// <returns>Null for an array, which needs none.</returns>
    private static EventDecoder? CreateDecoder(Bag bag, EventTopic source) => source.First.Encoding switch
    {
        EventMessage.Ros1Array or EventMessage.CdrArray or EventMessage.BigEndianCdrArray => null,
        "evt3" => new Evt3Decoder(),
        "evt2" => new Evt2Decoder(),
        "mono" or "trigger" => new MonoDecoder(source.HoldsOnlyTriggers),
        "libcaer" => new LibcaerDecoder(),
        "libcaer_cmp" => new CompactLibcaerDecoder(),
        var other =>
            throw new EvlumeException($"{source.Topic.Name} in {bag.Name} is encoded as {other}: republish it as mono or evt3."),
    };

    private bool MoveNext()
    {
        (_current, _position) = (_current with { Bytes = default }, 0);
        if (!_messages.MoveNext())
            return false;
        var next = bag.Parse(_messages.Current, source.Parse);
        if (next.Encoding != _current.Encoding)
            throw Damage.At(bag.Name, source.Topic.Name, "its messages change their encoding");
        if (next.Sequence - _current.Sequence > 1)
            notify?.Invoke($"{bag.Name}: some packets of {source.Topic.Name} were lost while it was recorded.");
        (_current, Progress) = (next, _messages.Current.Progress);
        long baseUs = MessageReader.Microseconds(next.TimeBaseNs);
        (_decoder as MonoDecoder)?.BaseNs = next.TimeBaseNs;
        (_decoder as LibcaerDecoder)?.Begin(baseUs);
        (_decoder as CompactLibcaerDecoder)?.Begin(baseUs);
        return true;
    }
}
