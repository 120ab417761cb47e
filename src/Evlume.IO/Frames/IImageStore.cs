namespace Evlume.IO.Frames;

/// <summary>Images in a fixed order, without their times.</summary>
internal interface IImageStore
{
    /// <summary>What messages call them.</summary>
    string Name { get; }

    int Count { get; }

    /// <summary>Decodes the images from an index on, one at a time. They may end early if the store was cut off.</summary>
    IEnumerable<Frame> Read(int first);
}
