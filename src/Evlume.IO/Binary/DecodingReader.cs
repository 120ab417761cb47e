namespace Evlume.IO.Binary;

/// <summary>The events of a stream that holds nothing but one decoder's words.</summary>
internal sealed class DecodingReader(ByteWindow input, EventDecoder decoder, string name, Action<string>? notify) : IEventReader
{
    public double? Progress => input.Progress;

    /// <summary>Reads a stream through for the sake of the triggers that its decoders add to a list.</summary>
    public static IEnumerable<Trigger> CollectTriggers(Func<List<Trigger>, IEventReader> open)
    {
        var triggers = new List<Trigger>();
        using var reader = open(triggers);
        var events = new Event[1 << 12];
        for (bool more = true; more; triggers.Clear())
        {
            more = reader.Read(events) > 0;
            foreach (var trigger in triggers)
                yield return trigger;
        }
    }

    public int Read(Span<Event> buffer)
    {
        // Starting with what is already buffered keeps a live stream from waiting while events are held back.
        for (int wanted = 0; ; wanted = 1)
        {
            var bytes = input.Peek(wanted).Span;
            if (bytes.Length < wanted)
            {
                if (decoder.IsInsideWord)
                    notify?.Invoke(Damage.CutOff(name));
                return 0;
            }
            int count = decoder.Decode(bytes, buffer, out int consumed);
            input.Skip(consumed);
            if (count > 0)
                return count;
        }
    }

    public void Dispose() => input.Dispose();
}
