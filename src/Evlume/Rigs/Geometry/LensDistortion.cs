namespace Evlume.Rigs;

/// <summary>Moves between the pixels that a lens gives and those that a perfect pinhole would.</summary>
internal sealed class LensDistortion
{
    private readonly Lens? _lens;
    private readonly double[] _k = new double[8];
    private readonly double _reachSquared;

    /// <param name="lens">Null for no distortion.</param>
    public LensDistortion(Lens? lens)
    {
        if (lens is null || (lens.Model == DistortionModel.RadialTangential && lens.Distortion.All(k => k == 0)))
            return;
        _lens = lens;
        lens.Distortion.Take(_k.Length).ToArray().CopyTo(_k, 0);

        // Beyond the field that it was fitted to, a polynomial turns round and would fold the outside back into the image.
        const double Step = 1.01, Widest = 60;
        double reach = 0.05;
        while (reach < Widest && Stretch(reach * reach * Step * Step) * Step > Stretch(reach * reach))
            reach *= Step;
        _reachSquared = reach * reach;
    }

    public bool IsNone => _lens is null;

    public Position Distort(Position pinhole)
    {
        if (_lens is null)
            return pinhole;
        var direction = ToDirection(pinhole);
        return IsInReach(direction) ? ToPixel(Bend(direction.X, direction.Y)) : Position.Nowhere;
    }

    public Position Undistort(Position pixel)
    {
        if (_lens is null)
            return pixel;
        const double Nudge = 1e-6, Tolerance = 1e-8;
        var target = ToDirection(pixel);
        var (x, y) = target;
        for (int iteration = 0; iteration < 30; iteration++)
        {
            var bent = Bend(x, y);
            double errorX = target.X - bent.X, errorY = target.Y - bent.Y;
            if (Math.Abs(errorX) + Math.Abs(errorY) < Tolerance)
                return IsInReach(new(x, y)) ? ToPixel(new(x, y)) : Position.Nowhere;

            // Newton's step, with the Jacobian [a b; c d] by differences.
            Position right = Bend(x + Nudge, y), down = Bend(x, y + Nudge);
            double a = right.X - bent.X, b = down.X - bent.X, c = right.Y - bent.Y, d = down.Y - bent.Y;
            double scale = Nudge / (a * d - b * c);
            x += scale * (d * errorX - b * errorY);
            y += scale * (a * errorY - c * errorX);
        }
        return Position.Nowhere;
    }

    private bool IsInReach(Position direction) => direction.X * direction.X + direction.Y * direction.Y <= _reachSquared;

    private Position ToDirection(Position pixel) => new((pixel.X - _lens!.Cx) / _lens.Fx, (pixel.Y - _lens.Cy) / _lens.Fy);

    private Position ToPixel(Position direction) => new(direction.X * _lens!.Fx + _lens.Cx, direction.Y * _lens.Fy + _lens.Cy);

    private Position Bend(double x, double y)
    {
        double r2 = x * x + y * y, stretch = Stretch(r2);
        if (_lens!.Model == DistortionModel.Equidistant)
            return new(x * stretch, y * stretch);
        double p1 = _k[2], p2 = _k[3];
        return new(x * stretch + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * stretch + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y);
    }

    /// <summary>The radial part: distorted radius over true radius, given the square of the latter.</summary>
    private double Stretch(double r2)
    {
        if (_lens!.Model == DistortionModel.RadialTangential)
            return (1 + r2 * (_k[0] + r2 * (_k[1] + r2 * _k[4]))) / (1 + r2 * (_k[5] + r2 * (_k[6] + r2 * _k[7])));
        double radius = Math.Sqrt(r2), angle = Math.Atan(radius), a2 = angle * angle;
        return radius < 1e-9 ? 1 : angle * (1 + a2 * (_k[0] + a2 * (_k[1] + a2 * (_k[2] + a2 * _k[3])))) / radius;
    }
}
