namespace Evlume.Rigs;

/// <summary>A place in an image. Whole numbers are pixel centres; x runs right and y down.</summary>
internal readonly record struct Position(double X, double Y)
{
    /// <summary>Where a mapping sends what the other camera cannot see.</summary>
    public static Position Nowhere => new(double.NaN, double.NaN);

    public double DistanceTo(Position other) => Math.Sqrt((X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y));
}

/// <summary>The columns and rows of a sensor.</summary>
internal readonly record struct GridSize(int Width, int Height)
{
    public static GridSize Of(RecordingInfo info) => new(info.Width, info.Height);

    public static GridSize Of(Frame frame) => new(frame.Width, frame.Height);

    public Position Centre() => new((Width - 1) / 2.0, (Height - 1) / 2.0);

    /// <summary>True when a position falls on one of the pixels.</summary>
    public bool Contains(Position at) => at.X >= -0.5 && at.Y >= -0.5 && at.X <= Width - 0.5 && at.Y <= Height - 0.5;

    public override string ToString() => $"{Width}x{Height}";
}
