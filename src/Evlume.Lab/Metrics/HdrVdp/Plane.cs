using System.Numerics.Tensors;

namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>One channel in double precision, row by row. Every operation returns a new plane.</summary>
internal sealed record Plane(int Width, int Height, double[] Values)
{
    public Plane(int width, int height)
        : this(width, height, new double[width * height])
    {
    }

    public double Mean => TensorPrimitives.Sum<double>(Values) / Values.Length;

    public Span<double> Row(int y) => Values.AsSpan(y * Width, Width);

    public Plane Map(Func<double, double> function) => this with { Values = Array.ConvertAll(Values, function.Invoke) };

    public Plane Zip(Plane other, Func<double, double, double> function)
    {
        var result = new Plane(Width, Height);
        for (int i = 0; i < Values.Length; i++)
            result.Values[i] = function(Values[i], other.Values[i]);
        return result;
    }

    /// <summary>Applies a separable linear map, such as a blur or a change of size.</summary>
    public Plane Apply(AxisFilter across, AxisFilter down) => MixRows(down).Transposed().MixRows(across).Transposed();

    /// <summary>Resizes as MATLAB's <c>imresize</c> does by default.</summary>
    public Plane ResizedLike(Plane other) => (other.Width, other.Height) == (Width, Height)
        ? this
        : Apply(AxisFilter.Bicubic(Width, other.Width), AxisFilter.Bicubic(Height, other.Height));

    private Plane MixRows(AxisFilter filter)
    {
        var result = new Plane(Width, filter.Outputs.Length);
        for (int y = 0; y < result.Height; y++)
        {
            foreach (var (source, weight) in filter.Outputs[y])
                TensorPrimitives.MultiplyAdd(Row(source), weight, result.Row(y), result.Row(y));
        }
        return result;
    }

    private Plane Transposed()
    {
        var result = new Plane(Height, Width);
        for (int y = 0; y < Height; y++)
        {
            for (int x = 0; x < Width; x++)
                result.Values[x * Height + y] = Values[y * Width + x];
        }
        return result;
    }
}
