using Evlume.Rigs;
using OpenCvSharp;

namespace Evlume.Rig.Checkerboards;

/// <summary>The calibration target.</summary>
/// <param name="Columns">Inner corners in a row.</param>
/// <param name="Rows">Inner corners in a column.</param>
/// <param name="Square">The side of a square, in metres.</param>
internal sealed record Checkerboard(int Columns, int Rows, double Square)
{
    // The detector is quick and sure at about this width, whatever the camera's.
    private const double SearchWidth = 720;

    /// <summary>The inner corners on the board, row by row.</summary>
    public Point3f[] Corners() =>
        [.. Enumerable.Range(0, Columns * Rows)
            .Select(i => new Point3f((float)(i % Columns * Square), (float)(i / Columns * Square), 0))];

    /// <summary>
    /// The inner corners in a grey image of either polarity, row by row and never mirrored; null if any is not seen.
    /// </summary>
    public Position[]? Find(float[] values, int width)
    {
        using var picture = OpenCv.Picture(values, width, OpenCv.Quantile(values, 0.01), OpenCv.Quantile(values, 0.99));
        double zoom = Math.Min(2, SearchWidth / width);
        using var search = picture.Resize(default, zoom, zoom, zoom < 1 ? InterpolationFlags.Area : InterpolationFlags.Cubic);
        Cv2.GaussianBlur(search, search, default, Math.Max(1, zoom * 0.7));
        if (!Cv2.FindChessboardCornersSB(search, new(Columns, Rows), out Point2f[] rough) || rough.Length != Columns * Rows)
            return null;

        Point2f[] corners =
            [.. rough.Select(at => new Point2f((float)((at.X + 0.5) / zoom - 0.5), (float)((at.Y + 0.5) / zoom - 0.5)))];
        double spacing = Enumerable.Range(0, corners.Length - Columns)
            .Min(i => Math.Min(corners[i].DistanceTo(corners[i + Columns]), corners[i].DistanceTo(corners[i + 1])));
        int reach = (int)Math.Clamp(spacing * 0.45, 2, 25);
        Cv2.GaussianBlur(picture, picture, default, Math.Clamp(spacing / 12, 0.6, 2));
        corners = Cv2.CornerSubPix(picture, corners, new(reach, reach), new(-1, -1), TermCriteria.Both(40, 1e-3));

        Point2f along = corners[Columns - 1] - corners[0], down = corners[^Columns] - corners[0];
        var rows = corners.Select(at => new Position(at.X, at.Y)).Chunk(Columns);
        return [.. (along.CrossProduct(down) > 0 ? rows : rows.Reverse()).SelectMany(row => row)];
    }

    /// <summary>Turns a list of corners half round, if that makes it start at the same end as another.</summary>
    /// <remarks>
    /// The squares' colours cannot tell, since the events show them one way as the board appears and the other as it goes.
    /// </remarks>
    public static Position[] Following(Position[] corners, Position[] model) =>
        (corners[^1].X - corners[0].X) * (model[^1].X - model[0].X) + (corners[^1].Y - corners[0].Y) * (model[^1].Y - model[0].Y) >= 0
            ? corners
            : [.. Enumerable.Reverse(corners)];
}
