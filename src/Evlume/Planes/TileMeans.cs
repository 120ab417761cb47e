namespace Evlume.Planes;

/// <summary>Means over 4x4 pixels, gathered row by row from values that never need a full plane of their own.</summary>
internal sealed class TileMeans(int width, int height)
{
    public const int Octaves = 2;

    private const int Side = 1 << Octaves;

    private readonly Plane _columns = new(width, (height + Side - 1) / Side);

    /// <summary>Complete for a row of tiles once its last row of pixels has been added.</summary>
    public Plane Means { get; } = new((width + Side - 1) / Side, (height + Side - 1) / Side);

    /// <summary>Adds row y. The rows of a tile come in order, from one thread.</summary>
    public void Add(int y, Row values)
    {
        Row columns = _columns[y / Side];
        Wide kept = y % Side == 0 ? 0 : 1;
        for (int x = 0; x < width; x += Wide.Count)
            columns[x] = Wide.MultiplyAdd(columns[x], kept, values[x]);
        if (y % Side != Side - 1 && y != height - 1)
            return;
        columns.ExtendEdges(width);
        Row means = Means[y / Side];
        float share = 1f / (Side * (y % Side + 1));
        for (int x = 0, tiles = Means.Width; x < tiles; x++)
        {
            means.At(x) = (columns.At(Side * x) + columns.At(Side * x + 1)
                + (columns.At(Side * x + 2) + columns.At(Side * x + 3))) * share;
        }
    }
}
