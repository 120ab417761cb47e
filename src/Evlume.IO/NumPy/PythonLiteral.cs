using System.Globalization;

namespace Evlume.IO.NumPy;

/// <summary>Parses the Python literal in a .npy header into dictionaries, lists (tuples too), strings, longs and booleans.</summary>
internal sealed class PythonLiteral
{
    private const int DeepestNesting = 16;

    private readonly string _text;
    private int _at;

    private PythonLiteral(string text) => _text = text;

    /// <exception cref="FormatException">The text is anything else.</exception>
    public static object Parse(string text) => new PythonLiteral(text).Value(0);

    private object Value(int depth)
    {
        if (depth > DeepestNesting)
            throw new FormatException("It is nested too deeply.");
        if (Take('{'))
        {
            Dictionary<string, object> entries = [];
            for (; !Take('}'); Take(','))
            {
                string key = Value(depth + 1) is string name && Take(':') ? name : throw new FormatException("A key is missing.");
                entries[key] = Value(depth + 1);
            }
            return entries;
        }
        if ((Take('(') ? ')' : Take('[') ? ']' : default(char?)) is { } closing)
        {
            List<object> items = [];
            for (; !Take(closing); Take(','))
                items.Add(Value(depth + 1));
            return items;
        }
        Take('u');
        if (Take('\'') || Take('"'))
        {
            int end = _text.IndexOf(_text[_at - 1], _at);
            string text = end >= 0 ? _text[_at..end] : throw new FormatException("A string does not end.");
            _at = end + 1;
            return text;
        }
        int start = _at;
        while (_at < _text.Length && char.IsAsciiLetterOrDigit(_text[_at]))
            _at++;
        return _text[start.._at] switch
        {
            "True" => true,
            "False" => false,
            var word when long.TryParse(word.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long number) => number,
            _ => throw new FormatException($"Character {start} starts no value."),
        };
    }

    private bool Take(char expected)
    {
        while (_at < _text.Length && char.IsWhiteSpace(_text[_at]))
            _at++;
        bool found = _at < _text.Length && _text[_at] == expected;
        _at += found ? 1 : 0;
        return found;
    }
}
