using Evlume.Planes;
using Evlume.Threading;

namespace Evlume.Motion;

/// <summary>
/// Dense Lucas-Kanade flow between consecutive images, coarse to fine. Each pixel counts by the confidence in it, and
/// each level leans on the coarser one, so that motion carries over from the known parts of a scene into the unknown.
/// </summary>
internal sealed class FlowEstimator
{
    // Flow is solved on the first level that has at most this many pixels: finer ones cost much and add little.
    private const int LargestSolvedArea = 30_000;
    private const int Iterations = 2;

    // A pixel's equation is weighed by 1 / (NoiseFloor + local mismatch² + SlopeDamping x slope²).
    private const float NoiseFloor = 0.001f, SlopeDamping = 0.1f;

    // The weight of the surrounding flow against the equations, and how many pixels one iteration may depart from it.
    private const float Stiffness = 0.05f, LongestStep = 2;

    private readonly Workers _workers;
    private readonly int _width, _height, _finest;
    private readonly Level[] _levels;
    private Pyramid _before, _after, _confidenceBefore, _confidenceAfter;

    public FlowEstimator(int width, int height, Workers workers)
    {
        (_width, _height, _workers) = (width, height, workers);
        (_before, _after) = (new(width, height), new(width, height));
        (_confidenceBefore, _confidenceAfter) = (new(width, height), new(width, height));
        _finest = 1;
        while (_finest < Math.Min(_after.Top, 4) && _after[_finest].Width * _after[_finest].Height > LargestSolvedArea)
            _finest++;
        _levels = [.. Enumerable.Range(_finest, _after.Top - _finest + 1).Select(level => new Level(_after[level]))];
    }

    public Flow NewFlow() => new(_width, _height, _finest);

    /// <summary>Finds the flow from the previous image to this one. The first image gets none.</summary>
    /// <param name="image">Log intensity.</param>
    /// <param name="confidence">From 0 to 1 for each pixel.</param>
    /// <param name="into">From <see cref="NewFlow"/>.</param>
    public void Push(Plane image, Plane confidence, Flow into)
    {
        (_before, _after, _confidenceBefore, _confidenceAfter) = (_after, _before, _confidenceAfter, _confidenceBefore);
        _after.Build(image, _workers);
        _confidenceAfter.Build(confidence, _workers);

        _levels[^1].U.Fill(0);
        _levels[^1].V.Fill(0);
        for (int index = _levels.Length - 1; index >= 0; index--)
        {
            var level = _levels[index];
            int number = _finest + index;
            if (index < _levels.Length - 1)
            {
                Enlarge(_levels[index + 1], level.Inherited, 2);
                ForRows(level, (first, end) => level.Inherit(first, end));
            }
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                ForRows(level, (first, end) => level.Align(_before[number], _after[number], first, end));
                ForRows(level, (first, end) => level.Linearise(_confidenceBefore[number], _confidenceAfter[number], first, end));
                ForRows(level, (first, end) => level.Pool(first, end));
                ForRows(level, (first, end) => level.Solve(first, end));
            }
        }
        Enlarge(_levels[0], into, 1 << _finest);
    }

    private void Enlarge(Level level, Flow into, float factor) => ForRows(level, (first, end) =>
    {
        for (int y = first; y < end; y++)
        {
            into.U.SetRow(y, level.U[y], factor);
            into.V.SetRow(y, level.V[y], factor);
        }
    });

    private void ForRows(Level level, Action<int, int> body) => _workers.ForRows(level.U.Width, level.U.Height, body);

    private sealed class Level(Plane shape)
    {
        // The normal equations [xx xy; xy yy] (u, v) = (xr, yr), pixel by pixel and then pooled over a window.
        private const int XX = 0, XY = 1, YY = 2, XR = 3, YR = 4, Terms = 5;

        private readonly Plane[] _terms = [.. Enumerable.Range(0, Terms).Select(_ => shape.Twin())];
        private readonly Plane[] _pooled = [.. Enumerable.Range(0, Terms).Select(_ => shape.Twin())];
        private readonly Plane _mean = shape.Twin(), _difference = shape.Twin(), _squared = shape.Twin();
        private readonly Plane _priorU = shape.Twin(), _priorV = shape.Twin();

        public Plane U { get; } = shape.Twin();

        public Plane V { get; } = shape.Twin();

        /// <summary>The coarser level's flow.</summary>
        public Flow Inherited { get; } = new(shape.Width, shape.Height, 1);

        public void Inherit(int first, int end)
        {
            for (int y = first; y < end; y++)
                Inherited.ReadRow(y, U[y], V[y]);
        }

        /// <summary>Moves both images half-way.</summary>
        public void Align(Plane before, Plane after, int first, int end)
        {
            Row early = new(stackalloc float[shape.Stride]), late = new(stackalloc float[shape.Stride]);
            for (int y = first; y < end; y++)
            {
                Warp.Linear(before, y, U[y], V[y], -0.5f, early);
                Warp.Linear(after, y, U[y], V[y], 0.5f, late);
                Row mean = _mean[y], difference = _difference[y], squared = _squared[y];
                for (int x = 0; x < shape.Width; x += Wide.Count)
                {
                    mean[x] = 0.5f * (early[x] + late[x]);
                    difference[x] = late[x] - early[x];
                    squared[x] = Wide.Square(difference[x]);
                }
                mean.ExtendEdges(shape.Width);
            }
        }

        public void Linearise(Plane confidenceBefore, Plane confidenceAfter, int first, int end)
        {
            var (width, height) = (shape.Width, shape.Height);
            Row mismatch = new(stackalloc float[shape.Stride]);
            for (int y = first; y < end; y++)
            {
                Stencils.Box3(_squared, y, mismatch);
                Stencils.Box5(U, y, _priorU[y]);
                Stencils.Box5(V, y, _priorV[y]);
                Row above = _mean[y - 1], mean = _mean[y], below = _mean[y + 1], difference = _difference[y], u = U[y], v = V[y];
                Row sureBefore = confidenceBefore[y], sureAfter = confidenceAfter[y];
                Row xx = _terms[XX][y], xy = _terms[XY][y], yy = _terms[YY][y], xr = _terms[XR][y], yr = _terms[YR][y];
                for (int x = 0; x < width; x += Wide.Count)
                {
                    Wide slopeX = 0.5f * (mean[x + 1] - mean[x - 1]), slopeY = 0.5f * (below[x] - above[x]);
                    Wide halfU = 0.5f * u[x], halfV = 0.5f * v[x];
                    Wide covered = Warp.Coverage(x, y, halfU, halfV, width, height)
                        * Warp.Coverage(x, y, -halfU, -halfV, width, height);
                    // The mismatch mutes occlusions, and the slope keeps one strong edge from ruling its window.
                    Wide doubt = NoiseFloor + mismatch[x] + SlopeDamping * (slopeX * slopeX + slopeY * slopeY);
                    Wide weight = covered * sureBefore[x] * sureAfter[x] / doubt;
                    Wide target = slopeX * u[x] + slopeY * v[x] - difference[x];
                    Wide weightX = weight * slopeX, weightY = weight * slopeY;
                    xx[x] = weightX * slopeX;
                    xy[x] = weightX * slopeY;
                    yy[x] = weightY * slopeY;
                    xr[x] = weightX * target;
                    yr[x] = weightY * target;
                }
            }
        }

        /// <summary>The first of two box filters, which together make a 9x9 tent.</summary>
        public void Pool(int first, int end)
        {
            for (int term = 0; term < Terms; term++)
            {
                for (int y = first; y < end; y++)
                    Stencils.Box5(_terms[term], y, _pooled[term][y]);
            }
        }

        public void Solve(int first, int end)
        {
            Wide stiffness = Stiffness;
            for (int y = first; y < end; y++)
            {
                for (int term = 0; term < Terms; term++)
                    Stencils.Box5(_pooled[term], y, _terms[term][y]);
                Row xx = _terms[XX][y], xy = _terms[XY][y], yy = _terms[YY][y], xr = _terms[XR][y], yr = _terms[YR][y];
                Row u = U[y], v = V[y], priorU = _priorU[y], priorV = _priorV[y];
                for (int x = 0; x < shape.Width; x += Wide.Count)
                {
                    Wide a = xx[x] + stiffness, b = xy[x], c = yy[x] + stiffness;
                    Wide p = xr[x] + stiffness * priorU[x], q = yr[x] + stiffness * priorV[x], inverse = 1 / (a * c - b * b);
                    // The linearisation holds for a pixel or two.
                    u[x] = Wide.Clamp((c * p - b * q) * inverse, priorU[x] - LongestStep, priorU[x] + LongestStep);
                    v[x] = Wide.Clamp((a * q - b * p) * inverse, priorV[x] - LongestStep, priorV[x] + LongestStep);
                }
            }
        }
    }
}
