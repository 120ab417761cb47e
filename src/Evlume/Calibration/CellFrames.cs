namespace Evlume.Calibration;

/// <summary>
/// The frames of the calibration stretch at a sample of 2x2 cells. A cell averages out some noise, and holds a whole
/// mosaic.
/// </summary>
internal sealed class CellFrames
{
    public const int CellPixels = 4;

    private CellFrames(IReadOnlyList<Frame> frames, Pixel[] corners, float[][] light) =>
        (Frames, Corners, Light) = (frames, corners, light);

    public IReadOnlyList<Frame> Frames { get; }

    /// <summary>Each cell's top-left pixel.</summary>
    public Pixel[] Corners { get; }

    /// <summary>
    /// For each frame, the irradiance of pixel p of cell c at p x cells + c, as recorded; NaN where it is not measured.
    /// </summary>
    public float[][] Light { get; }

    /// <summary>Up to so many cells, spread evenly.</summary>
    public static CellFrames Sample(IReadOnlyList<Frame> frames, FrameSensor sensor, int cells)
    {
        int across = frames[0].Width / 2, total = across * (frames[0].Height / 2), count = Math.Min(total, cells);
        var corners = new Pixel[count];
        for (int cell = 0; cell < count; cell++)
        {
            int index = (int)((long)cell * total / count);
            corners[cell] = new(index % across * 2, index / across * 2);
        }
        return new(frames, corners, [.. frames.Select(frame => Read(frame, sensor, corners))]);
    }

    /// <summary>The mean irradiance of a cell in frame k; NaN unless all of it is measured.</summary>
    public float Mean(int k, int cell)
    {
        var (light, cells) = (Light[k], Corners.Length);
        return 0.25f * (light[cell] + light[cells + cell] + light[2 * cells + cell] + light[3 * cells + cell]);
    }

    /// <summary>The cells that change most, which say the most about the events.</summary>
    public CellFrames MostActive(int count)
    {
        var stillness = new float[Corners.Length];
        for (int k = 1; k < Frames.Count; k++)
        {
            float scale = Frames[k].ScaleTo(Frames[k - 1]);
            for (int cell = 0; cell < stillness.Length; cell++)
            {
                float before = Mean(k - 1, cell), after = Mean(k, cell) * scale;
                float change = MathF.Abs(after - before) / (after + before + 0.1f);
                stillness[cell] -= float.IsNaN(change) ? 0 : MathF.Min(change, 0.15f);
            }
        }
        int[] order = [.. Enumerable.Range(0, stillness.Length)];
        Array.Sort(stillness, order);
        int[] chosen = order[..Math.Min(count, order.Length)];
        Array.Sort(chosen);
        return new(Frames, [.. chosen.Select(cell => Corners[cell])], [.. Light.Select(light => Gather(light, chosen))]);
    }

    /// <summary>The first so many frames.</summary>
    public CellFrames Take(int frames) => new([.. Frames.Take(frames)], Corners, Light[..frames]);

    private static float[] Read(Frame frame, FrameSensor sensor, Pixel[] corners)
    {
        var light = new float[CellPixels * corners.Length];
        for (int cell = 0; cell < corners.Length; cell++)
        {
            for (int pixel = 0; pixel < CellPixels; pixel++)
            {
                var (irradiance, reading) = sensor.Read(frame, corners[cell].X + (pixel & 1), corners[cell].Y + (pixel >> 1));
                light[pixel * corners.Length + cell] = reading == Reading.Measured ? irradiance : float.NaN;
            }
        }
        return light;
    }

    private float[] Gather(float[] light, int[] chosen)
    {
        var gathered = new float[CellPixels * chosen.Length];
        for (int pixel = 0; pixel < CellPixels; pixel++)
        {
            for (int cell = 0; cell < chosen.Length; cell++)
                gathered[pixel * chosen.Length + cell] = light[pixel * Corners.Length + chosen[cell]];
        }
        return gathered;
    }
}
