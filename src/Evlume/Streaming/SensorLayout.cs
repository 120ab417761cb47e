using Evlume.Planes;
using Evlume.Threading;

namespace Evlume.Streaming;

/// <summary>
/// How the sensor is divided for filtering: into layers, one for a plain sensor or one for each site of a colour mosaic,
/// and each layer into bands of rows whose state fits a core's cache.
/// </summary>
internal sealed record SensorLayout(int SensorWidth, int SensorHeight, bool IsMosaic)
{
    public const int BandRows = Workers.StripRows;

    /// <summary>A sensor coordinate, shifted right by this, is a layer coordinate.</summary>
    public int Shift => IsMosaic ? 1 : 0;

    public int Layers => IsMosaic ? 4 : 1;

    public int Width => (SensorWidth + Shift) >> Shift;

    public int Height => (SensorHeight + Shift) >> Shift;

    public int Bands => (Height + BandRows - 1) / BandRows;

    /// <summary>The floats that a band spans in a plane.</summary>
    public uint BandPixels => (uint)(BandRows * Plane.StrideOf(Width));

    public int LayerOf(int x, int y) => (y & Shift) * 2 + (x & Shift);

    /// <summary>The rows [first, end) of a band.</summary>
    public (int First, int End) RowsOf(int band) => (band * BandRows, Math.Min(Height, (band + 1) * BandRows));

    public Plane NewPlane(float value = 0) => new(Width, Height, value);
}
