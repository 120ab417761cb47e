namespace Evlume;

/// <summary>A way to fuse events and frames.</summary>
public enum Method
{
    /// <summary>The self-calibrating smoother: the best pictures. It looks ahead.</summary>
    Smoother,

    /// <summary>The asynchronous Kalman filter of Wang et al., ICCV 2021.</summary>
    Akf,

    /// <summary>The complementary filter of Scheerlinck et al., ACCV 2018.</summary>
    Cf,

    /// <summary>Frame augmentation alone: double-integral deblur and interpolation.</summary>
    Edi,

    /// <summary>A high-pass filter on the events; frames are not used.</summary>
    Events,
}
