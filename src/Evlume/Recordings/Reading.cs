namespace Evlume;

/// <summary>What a frame's value says about the light on its pixel.</summary>
internal enum Reading : byte
{
    /// <summary>The value measures it, up to noise.</summary>
    Measured,

    /// <summary>Clipped at white: the light is at least this.</summary>
    AtLeast,

    /// <summary>Clipped at black: the light is at most this.</summary>
    AtMost,

    /// <summary>The frame does not cover the pixel.</summary>
    Missing,
}
