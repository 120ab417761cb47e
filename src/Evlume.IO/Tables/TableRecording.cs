using Evlume.IO.Detection;

namespace Evlume.IO.Tables;

/// <summary>A recording that is one table of events and nothing else.</summary>
internal sealed class TableRecording(string format, INumericTable table, ReadOptions options) : RawRecording
{
    private readonly TableEvents _events = new(table, new(), options);

    public override string Format => format;

    public override (int Width, int Height)? Size => null;

    public override bool ShowsTimeJumps => _events.ShowsTimeJumps;

    public override IEventReader ReadEvents(long fromUs) => _events.Read(fromUs);
}
