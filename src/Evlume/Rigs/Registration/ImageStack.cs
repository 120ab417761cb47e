using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Evlume.Rigs;

/// <summary>Sixteen grey images of one size, one in each lane of a vector, so that one pass treats them all.</summary>
internal sealed class ImageStack(int width, int height)
{
    public const int Depth = 16;

    public int Width => width;

    public int Height => height;

    public GridSize Size => new(width, height);

    /// <summary>Row by row.</summary>
    public Lanes[] Pixels { get; } = new Lanes[width * height];

    /// <summary>Interpolates linearly; zero outside the image.</summary>
    public Lanes At(Position position)
    {
        if (!(position.X >= 0 && position.Y >= 0 && position.X <= width - 1 && position.Y <= height - 1))
            return Lanes.Zero;
        int x = Math.Min((int)position.X, width - 2), y = Math.Min((int)position.Y, height - 2), at = y * width + x;
        float right = (float)(position.X - x), down = (float)(position.Y - y);
        return (Pixels[at] * (1 - right) + Pixels[at + 1] * right) * (1 - down)
            + (Pixels[at + width] * (1 - right) + Pixels[at + width + 1] * right) * down;
    }

    /// <summary>Fills another stack from this one.</summary>
    public ImageStack WarpInto(ImageStack target, Func<Position, Position> toSource)
    {
        for (int y = 0; y < target.Height; y++)
        {
            for (int x = 0; x < target.Width; x++)
                target.Pixels[y * target.Width + x] = At(toSource(new(x, y)));
        }
        return target;
    }

    /// <summary>A new stack of the means of square blocks.</summary>
    public ImageStack Shrunk(int factor)
    {
        var shrunk = new ImageStack(width / factor, height / factor);
        float share = 1f / (factor * factor);
        for (int y = 0; y < shrunk.Height * factor; y++)
        {
            var row = shrunk.Pixels.AsSpan(y / factor * shrunk.Width, shrunk.Width);
            for (int x = 0, at = y * width; x < row.Length; x++)
            {
                for (int i = 0; i < factor; i++)
                    row[x] += Pixels[at++] * share;
            }
        }
        return shrunk;
    }

    /// <summary>Replaces each pixel by the mean of a square round it, and returns this stack.</summary>
    public ImageStack Blur(int radius)
    {
        var line = new Lanes[Math.Max(width, height)];
        for (int y = 0; y < height; y++)
            BlurLine(y * width, 1, line.AsSpan(0, width), radius);
        for (int x = 0; x < width; x++)
            BlurLine(x, width, line.AsSpan(0, height), radius);
        return this;
    }

    /// <summary>
    /// Keeps the detail that both cameras show alike, and returns this stack. Pixel noise and smooth shading go, and strong edges
    /// are turned down, so that no single highlight, hot pixel or mismatch of thresholds decides a match.
    /// </summary>
    public ImageStack KeepDetail()
    {
        const int Surround = 5;
        var surround = Blur(1).Shrunk(1).Blur(Surround);
        var meanEnergy = Lanes.Zero;
        for (int i = 0; i < Pixels.Length; i++)
        {
            Pixels[i] -= surround.Pixels[i];
            meanEnergy += surround.Pixels[i] = Pixels[i] * Pixels[i];
        }
        meanEnergy = meanEnergy / Pixels.Length + Vector512.Create(1e-12f);
        var energy = surround.Blur(Surround).Pixels;
        for (int i = 0; i < Pixels.Length; i++)
            Pixels[i] /= Vector512.Sqrt(energy[i] + meanEnergy);
        return this;
    }

    private void BlurLine(int start, int stride, Span<Lanes> line, int radius)
    {
        int last = line.Length - 1;
        for (int i = 0; i <= last; i++)
            line[i] = Pixels[start + i * stride];
        var sum = Lanes.Zero;
        for (int i = -radius; i < radius; i++)
            sum += line[Math.Clamp(i, 0, last)];
        float share = 1f / (2 * radius + 1);
        for (int i = 0; i <= last; i++)
        {
            sum += line[Math.Min(i + radius, last)];
            Pixels[start + i * stride] = sum * share;
            sum -= line[Math.Max(i - radius, 0)];
        }
    }
}
