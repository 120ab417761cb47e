namespace Evlume.IO.Images.Exr;

internal enum ExrSampleType
{
    UInt,
    Half,
    Float,
}

internal enum ExrCompression : byte
{
    None,
    Rle,
    Zips,
    Zip,
    Piz,
    Pxr24,
}

internal sealed record ExrChannel(string Name, ExrSampleType Type)
{
    public int Bytes => Type == ExrSampleType.Half ? 2 : 4;
}

/// <summary>What decoding needs from an OpenEXR header. The image is its data window.</summary>
internal sealed class ExrHeader
{
    private const int TiledFlag = 0x200, DeepFlag = 0x800, MultiPartFlag = 0x1000;

    /// <summary>Reads from the version field to the end of the header.</summary>
    public ExrHeader(ref ImageBytes file)
    {
        int version = file.Int32LittleEndian();
        if ((version & (DeepFlag | MultiPartFlag)) != 0)
            throw new NotSupportedException("it is a deep or multi-part OpenEXR file; save one flat part");
        IsTiled = (version & TiledFlag) != 0;
        long width = 0, height = 0;
        for (string name; (name = file.TextUntil(0)).Length > 0;)
        {
            file.TextUntil(0);
            var value = new ImageBytes(file.Take(file.Int32LittleEndian()));
            switch (name)
            {
                case "channels":
                    Channels = ReadChannels(ref value);
                    break;
                case "compression":
                    Compression = (ExrCompression)value.Byte();
                    break;
                case "dataWindow":
                    (long left, Top) = (value.Int32LittleEndian(), value.Int32LittleEndian());
                    (width, height) = (value.Int32LittleEndian() - left + 1, (long)value.Int32LittleEndian() - Top + 1);
                    break;
                case "tiles":
                    (BlockWidth, BlockHeight) = (value.Int32LittleEndian(), value.Int32LittleEndian());
                    break;
            }
        }
        DecodedImage.CheckSize(width, height);
        (Width, Height) = ((int)width, (int)height);
        if (Compression > ExrCompression.Pxr24)
            throw new NotSupportedException("it has B44, DWA or a newer compression; save it with ZIP or PIZ");
        if (!IsTiled)
            (BlockWidth, BlockHeight) = (Width, Compression switch { ExrCompression.Piz => 32, >= ExrCompression.Zip => 16, _ => 1 });
        if (BlockWidth <= 0 || BlockHeight <= 0)
            throw new InvalidDataException("its tiles have no size");
        (BlockWidth, BlockHeight) = (Math.Min(BlockWidth, Width), Math.Min(BlockHeight, Height));
    }

    public ExrChannel[] Channels { get; } = [];

    public ExrCompression Compression { get; }

    public bool IsTiled { get; }

    /// <summary>The number of the first row.</summary>
    public int Top { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The columns of a whole tile or run of rows.</summary>
    public int BlockWidth { get; }

    /// <summary>The rows of a whole tile or run of rows.</summary>
    public int BlockHeight { get; }

    private static ExrChannel[] ReadChannels(ref ImageBytes list)
    {
        List<ExrChannel> channels = [];
        for (string name; (name = list.TextUntil(0)).Length > 0;)
        {
            var type = (ExrSampleType)list.Int32LittleEndian();
            list.Take(4);
            if (!Enum.IsDefined(type))
                throw new InvalidDataException("a channel has an unknown type");
            if ((list.Int32LittleEndian(), list.Int32LittleEndian()) != (1, 1))
                throw new NotSupportedException("its colour is subsampled; save it as RGB");
            channels.Add(new(name, type));
        }
        return [.. channels];
    }
}
