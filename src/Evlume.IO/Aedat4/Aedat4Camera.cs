using Evlume.IO.Binary;

namespace Evlume.IO.Aedat4;

/// <summary>The streams of one camera.</summary>
internal sealed record Aedat4Camera(Aedat4Stream Events, Aedat4Stream? Frames, Aedat4Stream? Triggers)
{
    public static Aedat4Camera Choose(Aedat4Header header, string name, ReadOptions options)
    {
        List<Aedat4Stream> OfType(string type) => [.. header.Streams.Where(stream => stream.Type == type)];

        // The camera's name is enough, unless it has several such streams: raw and filtered events, say.
        string NameOf(Aedat4Stream stream) =>
            OfType(stream.Type).Count(other => other.Source == stream.Source) == 1 && stream.Source != ""
            ? stream.Source : $"{stream.Source}/{stream.Module}/{stream.Output}/{stream.Id}".TrimStart('/');

        if (OfType(Aedat4Stream.Events) is not { Count: > 0 } cameras)
            throw new EvlumeException($"{name} has no stream of events: check that it is the right file.");
        var events = Choice.Camera(name, cameras, NameOf, options.Camera);
        var triggers = OfType(Aedat4Stream.Triggers).Find(stream => stream.Source == events.Source);
        var all = OfType(Aedat4Stream.Frames);
        if (Choice.WantsNoFrames(options))
            return new(events, null, triggers);
        if (options.FrameTopic is not null)
            return new(events, Choice.Frames(name, all, NameOf, options.FrameTopic), triggers);

        var own = all.FindAll(stream => stream.Source == events.Source);
        if (own.Count > 1 && own.FindAll(stream => stream.Module == events.Module) is [var direct])
            own = [direct];
        if (own.Count == 0 && all.Count > 0)
            options.Notify?.Invoke($"{name} has frames only from another source: pass --frame-topic {NameOf(all[0])} to use them.");
        return new(events, own.Count == 0 ? null : Choice.Frames(name, own, NameOf, null), triggers);
    }
}
