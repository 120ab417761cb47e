using Evlume.IO.Aedat2;
using Evlume.IO.Aedat3;
using Evlume.IO.Hdf5;
using Evlume.IO.Mat;
using Evlume.IO.Prophesee;
using Evlume.IO.Ros;

namespace Evlume.IO.Detection;

/// <summary>The camera and container formats, in the order in which they are tried. A MAT file can also be HDF5.</summary>
internal static class BinaryFormats
{
    public static IReadOnlyList<IRecordingFormat> All { get; } =
        [new Aedat2Format(), new Aedat3Format(), new BagFormat(), new MatFormat(), new Hdf5Format(), new PropheseeFormat()];
}
