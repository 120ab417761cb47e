namespace Evlume.Lab.Demo;

/// <summary>The few capitals that the demo needs, as strokes on a grid four units high.</summary>
internal static class Lettering
{
    /// <summary>The width that each letter takes.</summary>
    public const float Pitch = 3.8f;

    private const float Margin = 0.9f, HalfStroke = 0.33f;

    private static readonly Dictionary<char, float[]> Strokes = new()
    {
        ['A'] = [-0.2f, 4, 1, 0, 2.2f, 4, 1.85f, 2.8f, 0.15f, 2.8f],
        ['C'] = [2, 0.5f, 1.5f, 0, 0.6f, 0, 0, 0.7f, 0, 3.3f, 0.6f, 4, 1.5f, 4, 2, 3.5f],
        ['E'] = [2, 0, 0, 0, 0, 2, 1.6f, 2, 0, 2, 0, 4, 2, 4],
        ['L'] = [0, 0, 0, 4, 2, 4],
        ['M'] = [-0.3f, 4, -0.3f, 0, 1, 2.6f, 2.3f, 0, 2.3f, 4],
        ['R'] = [0, 4, 0, 0, 1.5f, 0, 2, 0.6f, 2, 1.5f, 1.5f, 2.1f, 0, 2.1f, 1, 2.1f, 2, 4],
        ['U'] = [-0.2f, 0, -0.2f, 3.3f, 0.4f, 4, 1.4f, 4, 2, 3.3f, 2, 0],
        ['V'] = [-0.2f, 0, 1, 4, 2.2f, 0],
    };

    /// <summary>The signed distance from a word whose top left is the origin.</summary>
    public static float Distance(string word, float x, float y)
    {
        int index = Math.Clamp((int)(x / Pitch), 0, word.Length - 1);
        return Brush.Stroke(x - Pitch * index - Margin, y, Strokes[word[index]]) - HalfStroke;
    }
}
