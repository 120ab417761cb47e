namespace Evlume.IO.Output;

/// <summary>Takes a video one image at a time. Disposed without <see cref="Complete"/>, it leaves nothing behind.</summary>
internal interface IImageWriter : IDisposable
{
    /// <summary>Appends an image, which the caller may overwrite as soon as this returns.</summary>
    void Write(long timeUs, Raster image);

    /// <summary>Finishes the output and moves it to its name.</summary>
    void Complete();
}
