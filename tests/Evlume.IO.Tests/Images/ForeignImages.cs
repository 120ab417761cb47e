using System.Runtime.InteropServices;

namespace Evlume.IO.Tests.Images;

/// <summary>Small images of every kind, written by other programs, each with the values that it should give.</summary>
internal static class ForeignImages
{
    private const string Script = """
        import os, subprocess
        from PIL import Image
        os.chdir(sys.argv[1])
        os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
        np, random = numpy, numpy.random.default_rng(1)
        y, x = np.mgrid[:37, :45]
        smooth = np.stack([x / 50, y / 40, (x + y) / 90], -1) + random.random((37, 45, 3)) * 0.05
        smooth[5:20, :30] = 0.25
        rgb8, rgb16, hdr = (smooth * 255).astype("u1"), (smooth * 65535).astype("u2"), (smooth ** 3 * 50).astype("f4")
        bgr = lambda a: a[..., ::-1] if a.ndim == 3 else a
        def expect(name, a):
            (a / np.iinfo(a.dtype).max if a.dtype.kind == "u" else a).astype("f4").tofile(name + ".expected")
        def opencv(name, a, *options, lossy=False):
            assert cv2.imwrite(name, bgr(a), list(options))
            expect(name, bgr(cv2.imread(name, cv2.IMREAD_UNCHANGED)) if lossy else a)
        def ffmpeg(source, name, a, *options):
            subprocess.run([sys.argv[2], "-v", "error", "-i", source, *options, name], check=True)
            expect(name, a)
        def tiff(name, a, **options):
            tifffile.imwrite(name, a, **options)
            expect(name, a)

        for kind, a in dict(grey8=rgb8[..., 0], grey16=rgb16[..., 0], rgb8=rgb8, rgb16=rgb16).items():
            opencv(f"{kind}.png", a, cv2.IMWRITE_PNG_COMPRESSION, 9)
            opencv(f"{kind}.tif", a)
            for binary in 0, 1:
                opencv(f"{kind}-{binary}.{'pgm' if a.ndim == 2 else 'ppm'}", a, cv2.IMWRITE_PXM_BINARY, binary)
        for predictor in "avg", "paeth", "up":
            ffmpeg("rgb8.png", f"{predictor}.png", rgb8, "-pred", predictor)
        ffmpeg("rgb16.png", "interlaced.png", rgb16, "-flags", "+ildct", "-pred", "mixed")
        Image.fromarray(rgb8[..., :2], "LA").save("grey-alpha.png"); expect("grey-alpha.png", rgb8[..., 0])
        Image.fromarray(rgb8).convert("RGBA").save("alpha.png"); expect("alpha.png", rgb8)
        for name in "bilevel.png", "bilevel.tif":
            Image.fromarray(rgb8[..., 0] > 99).save(name); expect(name, (rgb8[..., 0] > 99) * 1.0)
        for bits in 1, 2, 4, 8:
            indexed = Image.fromarray(rgb8).quantize(2 ** bits)
            indexed.save(f"palette{bits}.png", bits=bits); expect(f"palette{bits}.png", np.array(indexed.convert("RGB")))
        indexed.save("palette.tif"); expect("palette.tif", np.array(indexed.convert("RGB")))
        Image.fromarray(rgb8[..., 0]).convert("P").save("grey-palette.png"); expect("grey-palette.png", rgb8[..., 0])
        opencv("grey.jpg", rgb8[..., 0], lossy=True)
        opencv("progressive.jpg", rgb8, cv2.IMWRITE_JPEG_PROGRESSIVE, 1, lossy=True)
        tiff("float-tiles.tif", hdr, tile=(16, 16), compression="zlib")
        tiff("double-big-endian.tif", hdr[..., 0].astype("f8"), byteorder=">", rowsperstrip=5)
        tiff("big.tif", rgb16, bigtiff=True)
        tifffile.imwrite("planar.tif", rgb16.transpose(2, 0, 1), photometric="rgb", planarconfig="separate")
        expect("planar.tif", rgb16)
        opencv("runs.hdr", hdr, lossy=True)
        opencv("flat.hdr", hdr[:, :5], lossy=True)
        for compression in range(6):
            for kind in 1, 2:
                opencv(f"type{kind}-compression{compression}.exr", hdr, cv2.IMWRITE_EXR_TYPE, kind,
                       cv2.IMWRITE_EXR_COMPRESSION, compression, lossy=True)
        opencv("grey.exr", hdr[..., 0])
        subprocess.run([sys.argv[3], "-m", "-t", "16", "12", "-z", "piz", "type2-compression0.exr", "tiled.exr"], check=True)
        expect("tiled.exr", hdr)
        """;

    private static readonly Lazy<Sample[]> Made = new(() =>
    {
        using var scratch = new Scratch();
        Requires.Python(
            "numpy, cv2, PIL, tifffile", Script, scratch.Folder, Requires.Program("ffmpeg"), Requires.Program("exrmaketiled"));
        return
        [
            .. Directory.GetFiles(scratch.Folder, "*.expected").Order().Select(path => new Sample(
                Path.GetFileNameWithoutExtension(path), File.ReadAllBytes(Path.ChangeExtension(path, null)), ReadFloats(path))),
        ];
    });

    public static IReadOnlyList<Sample> All => Made.Value;

    public static float[] ReadFloats(string path) =>
        MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(path)).ToArray();

    public sealed record Sample(string Name, byte[] Bytes, float[] Expected);
}
