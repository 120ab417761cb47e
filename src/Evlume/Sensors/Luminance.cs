namespace Evlume;

/// <summary>The one definition of grey from RGB.</summary>
internal static class Luminance
{
    // Rec. 601 weights: they give red more than Rec. 709 does, as a bare silicon pixel would.
    public const float Red = 0.299f, Green = 0.587f, Blue = 0.114f;

    public static float Of(float red, float green, float blue) => Red * red + Green * green + Blue * blue;
}
