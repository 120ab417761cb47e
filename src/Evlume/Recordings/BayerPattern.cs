namespace Evlume;

/// <summary>The colour mosaic that events and frames share, named by its top-left 2x2 cell, row by row.</summary>
public enum BayerPattern
{
    /// <summary>No mosaic.</summary>
    None,

    /// <summary>Red, green; green, blue.</summary>
    Rggb,

    /// <summary>Green, red; blue, green.</summary>
    Grbg,

    /// <summary>Green, blue; red, green.</summary>
    Gbrg,

    /// <summary>Blue, green; green, red.</summary>
    Bggr,
}
