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

    public Plane Map(Converter<double, double> function) => this with { Values = Array.ConvertAll(Values, function) };

    /// <summary>Each magnitude to a positive power. Through logarithms it is vectorised, which the direct way is not.</summary>
    public Plane AbsolutePower(double exponent)
    {
        var result = new Plane(Width, Height);
        Span<double> values = result.Values;
        TensorPrimitives.Abs(Values, values);
        TensorPrimitives.Log(values, values);
        TensorPrimitives.Multiply(values, exponent, values);
        TensorPrimitives.Exp(values, values);
        return result;
    }

    public Plane Zip(Plane other, Func<double, double, double> function)
    {
        var result = new Plane(Width, Height);
        for (int i = 0; i < Values.Length; i++)
            result.Values[i] = function(Values[i], other.Values[i]);
        return result;
    }

    /// <summary>Applies a separable linear map, such as a blur or a change of size.</summary>
    public Plane Apply(AxisFilter across, AxisFilter down)
    {
        var result = new Plane(across.Outputs.Length, down.Outputs.Length);
        var mixed = new double[Width];
        for (int y = 0; y < result.Height; y++)
        {
            Array.Clear(mixed);
            foreach (var (source, weight) in down.Outputs[y])
                TensorPrimitives.MultiplyAdd(Row(source), weight, mixed, mixed);
            for (int x = 0; x < result.Width; x++)
            {
                double sum = 0;
                foreach (var (source, weight) in across.Outputs[x])
                    sum += weight * mixed[source];
                result.Values[y * result.Width + x] = sum;
            }
        }
        return result;
    }

    /// <summary>Resizes as MATLAB's <c>imresize</c> does by default.</summary>
    public Plane ResizedLike(Plane other) => (other.Width, other.Height) == (Width, Height)
        ? this
        : Apply(AxisFilter.Bicubic(Width, other.Width), AxisFilter.Bicubic(Height, other.Height));
}
