namespace Evlume.Rigs;

/// <summary>A 3x3 matrix, row by row: a homography, a rotation or a camera matrix.</summary>
internal readonly record struct Matrix3(double A, double B, double C, double D, double E, double F, double G, double H, double I)
{
    public static Matrix3 Identity => Scaling(1);

    public double Determinant => A * (E * I - F * H) - B * (D * I - F * G) + C * (D * H - E * G);

    /// <summary>False when an entry is not finite, or the matrix collapses the plane onto a line.</summary>
    public bool IsInvertible =>
        Math.Abs(Determinant) > 1e-9 * (Math.Abs(A * E * I) + Math.Abs(B * D * I) + Math.Abs(C * D * H) + Math.Abs(A * F * H));

    public static Matrix3 Of(IReadOnlyList<double> m) => new(m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8]);

    public static Matrix3 Translation(double x, double y) => new(1, 0, x, 0, 1, y, 0, 0, 1);

    public static Matrix3 Scaling(double factor) => new(factor, 0, 0, 0, factor, 0, 0, 0, 1);

    /// <summary>From the pixels of an image shrunk by a factor to those of the original. Their top-left corners coincide.</summary>
    public static Matrix3 Enlarging(double factor) => Translation((factor - 1) / 2, (factor - 1) / 2) * Scaling(factor);

    /// <summary>Scales and turns (clockwise on screen) about one position, and moves it to another.</summary>
    public static Matrix3 Similarity(Position from, Position to, double scale, double radians = 0)
    {
        double cos = scale * Math.Cos(radians), sin = scale * Math.Sin(radians);
        return Translation(to.X, to.Y) * new Matrix3(cos, -sin, 0, sin, cos, 0, 0, 0, 1) * Translation(-from.X, -from.Y);
    }

    public static Matrix3 operator *(Matrix3 l, Matrix3 r) => new(
        l.A * r.A + l.B * r.D + l.C * r.G, l.A * r.B + l.B * r.E + l.C * r.H, l.A * r.C + l.B * r.F + l.C * r.I,
        l.D * r.A + l.E * r.D + l.F * r.G, l.D * r.B + l.E * r.E + l.F * r.H, l.D * r.C + l.E * r.F + l.F * r.I,
        l.G * r.A + l.H * r.D + l.I * r.G, l.G * r.B + l.H * r.E + l.I * r.H, l.G * r.C + l.H * r.F + l.I * r.I);

    public static Matrix3 operator /(Matrix3 m, double s) =>
        new(m.A / s, m.B / s, m.C / s, m.D / s, m.E / s, m.F / s, m.G / s, m.H / s, m.I / s);

    public Matrix3 Transposed() => new(A, D, G, B, E, H, C, F, I);

    public Matrix3 Inverse() => new Matrix3(
        E * I - F * H, C * H - B * I, B * F - C * E,
        F * G - D * I, A * I - C * G, C * D - A * F,
        D * H - E * G, B * G - A * H, A * E - B * D) / Determinant;

    /// <summary>The same homography, with the sign that puts a position in front of the camera.</summary>
    public Matrix3 Facing(Position at) => G * at.X + H * at.Y + I < 0 ? this / -1 : this;

    /// <summary>Applies the matrix as a homography. What lies behind the camera goes nowhere.</summary>
    public Position Map(Position at)
    {
        double depth = G * at.X + H * at.Y + I;
        return depth > 0 ? new((A * at.X + B * at.Y + C) / depth, (D * at.X + E * at.Y + F) / depth) : Position.Nowhere;
    }

    public double[] ToArray() => [A, B, C, D, E, F, G, H, I];
}
