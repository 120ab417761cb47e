using System.Text.RegularExpressions;
using Evlume.IO.Images.Exr;
using Evlume.IO.Images.Png;
using Evlume.IO.Images.Tiff;

namespace Evlume.IO.Output;

/// <summary>Writes a folder of numbered PNG, EXR or float TIFF images, with their times in <c>times.txt</c>.</summary>
internal sealed partial class ImageFolderWriter : IImageWriter
{
    private const string TimesName = "times.txt";

    private readonly OutputFormat _format;
    private readonly StagedOutput _staged;
    private readonly FileStream _times;
    private readonly MemoryStream _encoded = new();
    private long _count;

    public ImageFolderWriter(string path, OutputFormat format, bool replace)
    {
        (_format, _staged) = (format, new(path, replace));
        _staged.CreateFolder();
        _times = new(Path.Combine(_staged.Path, TimesName), FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
    }

    /// <summary>The images carry the tool's name, so that a folder of someone's own frames is never taken for an output.</summary>
    public static bool IsOwnFile(string name) => name == TimesName || ImageName().IsMatch(name);

    public void Write(long timeUs, Raster image)
    {
        _encoded.SetLength(0);
        if (_format == OutputFormat.Exr)
            ExrEncoder.Write(_encoded, image);
        else if (_format == OutputFormat.Tiff)
            TiffEncoder.Write(_encoded, image);
        else
            PngEncoder.Write(_encoded, image, bits: _format == OutputFormat.Png16 ? 16 : 8);
        string extension = _format switch { OutputFormat.Exr => "exr", OutputFormat.Tiff => "tiff", _ => "png" };
        string path = Path.Combine(_staged.Path, $"evlume_{_count++:D8}.{extension}");
        File.WriteAllBytes(path, _encoded.GetBuffer().AsSpan(0, (int)_encoded.Length));
        _times.Write(TimesWriter.Line(timeUs));
    }

    public void Complete()
    {
        _times.Dispose();
        _staged.Commit();
    }

    public void Dispose()
    {
        _times.Dispose();
        _encoded.Dispose();
        _staged.Dispose();
    }

    [GeneratedRegex(@"^evlume_[0-9]{8,}\.(png|exr|tiff)\z")]
    private static partial Regex ImageName();
}
