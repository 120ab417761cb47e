using CsCheck;
using Evlume.Motion;
using Evlume.Planes;
using Evlume.Threading;

namespace Evlume.Tests.Planes;

/// <summary>Each vector kernel against its formula in double precision, on planes of awkward sizes.</summary>
public class KernelTests
{
    private delegate void RowKernel(int y, Row into);

    [Fact]
    public void Exp_and_log_are_accurate() => Gen.Float[-79, 79].Sample(x =>
    {
        Assert.Equal(1, Wide.Exp(x).Lanes[0] / Math.Exp(x), 2e-5);
        Assert.Equal(Math.Log(MathF.Exp(x)), Wide.Log(MathF.Exp(x)).Lanes[0], 2e-5);
    }, seed: "0000000000Ev", iter: 5000, threads: 1);

    [Fact]
    public void Stencils_are_weighted_means() => ForRandomPlanes((plane, _) =>
    {
        AssertRows(plane, (y, into) => Stencils.Box3(plane, y, into), (x, y) => Convolve(plane, x - 1, y - 1, [1, 1, 1]));
        AssertRows(plane, (y, into) => Stencils.Blur(plane, y, into), (x, y) => Convolve(plane, x - 1, y - 1, [1, 2, 1]));
        AssertRows(plane, (y, into) => Stencils.Box5(plane, y, into), (x, y) => Convolve(plane, x - 2, y - 2, [1, 1, 1, 1, 1]));
    });

    [Fact]
    public void A_pyramid_halves() => ForRandomPlanes((plane, _) =>
    {
        using var workers = new Workers(1);
        var pyramid = new Pyramid(plane.Width, plane.Height);
        pyramid.Build(plane, workers);
        var half = pyramid[1];
        AssertRows(half, (y, into) => half[y].Span(half.Width).CopyTo(into.Span(half.Width)),
            (x, y) => Convolve(plane, 2 * x - 1, 2 * y - 1, [1, 3, 3, 1]));
    });

    [Fact]
    public void A_smooth_field_interpolates() => ForRandomPlanes((small, random) =>
    {
        int octaves = random.Next(1, 5), factor = 1 << octaves;
        var large = new Plane(small.Width * factor - random.Next(factor), small.Height * factor - random.Next(factor));
        var field = new SmoothField(large.Width, large.Height, octaves);
        for (int y = 0; y < small.Height; y++)
            field.SetRow(y, small[y]);
        AssertRows(large, (y, into) => field.ReadRow(y, into),
            (x, y) => Interpolate(small, (x + 0.5) / factor - 0.5, (y + 0.5) / factor - 0.5, Tent));
    });

    [Fact]
    public void Warps_interpolate_whatever_the_flow() => ForRandomPlanes((plane, random) =>
    {
        float reach = random.GetItems([0.3f, 3, 100], 1)[0];
        var (u, v) = (Noise(plane.Width, plane.Height, random), Noise(plane.Width, plane.Height, random));
        double Expected(int x, int y, Func<double, double> kernel) =>
            Interpolate(plane, x + (double)reach * u[y].At(x), y + (double)reach * v[y].At(x), kernel);
        AssertRows(plane, (y, into) => Warp.Linear(plane, y, u[y], v[y], reach, into), (x, y) => Expected(x, y, Tent));
        AssertRows(plane, (y, into) => Warp.Cubic(plane, y, u[y], v[y], reach, into), (x, y) => Expected(x, y, CatmullRom));
    });

    [Theory, InlineData(0.4, -0.2), InlineData(-7, 4.5)]
    public void The_flow_of_a_shifted_texture_is_its_shift(double right, double down)
    {
        Plane Texture(double shiftX, double shiftY) => Draw(160, 120, (x, y) => Enumerable.Range(1, 12).Sum(k =>
            Math.Sin(((x - shiftX) * Math.Cos(2.4 * k) + (y - shiftY) * Math.Sin(2.4 * k)) * 0.05 * k + k * k) / (k + 2)));
        using var workers = new Workers(2);
        var (estimator, sure) = (new FlowEstimator(160, 120, workers), new Plane(160, 120, 1));
        var (flow, u, v) = (estimator.NewFlow(), new Plane(160, 1), new Plane(160, 1));

        estimator.Push(Texture(0, 0), sure, flow);
        estimator.Push(Texture(right, down), sure, flow);

        flow.ReadRow(60, u[0], v[0]);
        Assert.All(u[0].Span(140)[20..].ToArray(), value => Assert.Equal(right, value, 0.15));
        Assert.All(v[0].Span(140)[20..].ToArray(), value => Assert.Equal(down, value, 0.15));
    }

    private static double Tent(double distance) => Math.Max(0, 1 - distance);

    private static double CatmullRom(double d) =>
        d < 1 ? 1.5 * d * d * d - 2.5 * d * d + 1 : d < 2 ? -0.5 * d * d * d + 2.5 * d * d - 4 * d + 2 : 0;

    private static double At(Plane plane, int x, int y) => plane[y].At(Math.Clamp(x, 0, plane.Width - 1));

    private static double Convolve(Plane plane, int left, int top, double[] taps) =>
        taps.SelectMany((down, j) => taps.Select((across, i) => down * across * At(plane, left + i, top + j)))
            .Sum() / Math.Pow(taps.Sum(), 2);

    private static double Interpolate(Plane plane, double x, double y, Func<double, double> kernel)
    {
        (x, y) = (Math.Clamp(x, 0, plane.Width - 1), Math.Clamp(y, 0, plane.Height - 1));
        return Enumerable.Range((int)y - 1, 4).Sum(j => Enumerable.Range((int)x - 1, 4)
            .Sum(i => kernel(Math.Abs(x - i)) * kernel(Math.Abs(y - j)) * At(plane, i, j)));
    }

    private static void ForRandomPlanes(Action<Plane, Random> check) => Gen.Int.Sample(seed =>
    {
        var random = new Random(seed);
        check(Noise(random.Next(1, 36), random.Next(1, 8), random), random);
    }, seed: "0000000000Ev", iter: 30, threads: 1);

    private static Plane Noise(int width, int height, Random random) =>
        Draw(width, height, (_, _) => 2 * random.NextDouble() - 1);

    private static Plane Draw(int width, int height, Func<int, int, double> value)
    {
        var plane = new Plane(width, height, float.NaN);
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
                plane[y].At(x) = (float)value(x, y);
            plane[y].ExtendEdges(width);
        }
        return plane;
    }

    private static void AssertRows(Plane shape, RowKernel kernel, Func<int, int, double> expected)
    {
        Row row = new(new float[shape.Stride]);
        for (int y = 0; y < shape.Height; y++)
        {
            kernel(y, row);
            for (int x = 0; x < shape.Width; x++)
                Assert.Equal(expected(x, y), row.At(x), 1e-4);
        }
    }
}
