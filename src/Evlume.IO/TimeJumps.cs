namespace Evlume.IO;

/// <summary>What to do when the time of stored events jumps far back.</summary>
public enum TimeJumps
{
    /// <summary>The times are right and the order is not: sort the events.</summary>
    Sort,

    /// <summary>The camera's clock was reset: carry on from the time before the jump.</summary>
    Join,
}
