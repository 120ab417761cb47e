using System.Text;

namespace Evlume.IO.Text;

/// <summary>A decimal number as it was written, Digits × 10^Exponent, so that Unix times keep their last microsecond.</summary>
internal readonly record struct ExactNumber(long Digits, int Exponent)
{
    public static ReadOnlySpan<long> PowersOfTen =>
    [
        1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
        100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000,
        10_000_000_000_000_000, 100_000_000_000_000_000, 1_000_000_000_000_000_000,
    ];

    public double Value => Exponent switch
    {
        0 => Digits,
        < 0 and >= -18 => (double)Digits / PowersOfTen[-Exponent],
        _ => Digits * Math.Pow(10, Exponent),
    };

    public static bool TryParse(string text, out ExactNumber number) =>
        TryParse(Encoding.UTF8.GetBytes(text.Replace('−', '-')), out number);

    /// <summary>Reads a sign, digits with a decimal point or comma, and an exponent. Digits past the 19th are dropped.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out ExactNumber number)
    {
        number = default;
        int at = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0, exponent = 0;
        long digits = 0;
        bool any = false, inFraction = false;
        for (; at < text.Length; at++)
        {
            int digit = text[at] - '0';
            if ((uint)digit <= 9)
            {
                any = true;
                if (digits < long.MaxValue / 10)
                    (digits, exponent) = (digits * 10 + digit, inFraction ? exponent - 1 : exponent);
                else if (!inFraction)
                    exponent++;
            }
            else if (text[at] is (byte)'.' or (byte)',' && !inFraction)
            {
                inFraction = true;
            }
            else
            {
                break;
            }
        }
        if (!any)
            return false;
        if (at < text.Length)
        {
            if ((text[at] | 0x20) != 'e' || !int.TryParse(text[(at + 1)..], out int power) || power is < -280 or > 280)
                return false;
            exponent += power;
        }
        number = new(text[0] == '-' ? -digits : digits, exponent);
        return true;
    }

    /// <summary>Rounds to the nearest microsecond; false beyond <see cref="TimeUnits.LimitUs"/>.</summary>
    public bool TryMicroseconds(TimeUnit unit, out long timeUs)
    {
        int power = Exponent + unit.PowerOfTen();
        timeUs = 0;
        if (Digits == 0 || power < -18)
            return true;
        if (power < 0)
        {
            var (whole, rest) = Math.DivRem(Digits, PowersOfTen[-power]);
            timeUs = whole + (2 * Math.Abs(rest) >= PowersOfTen[-power] ? Math.Sign(rest) : 0);
            return Math.Abs(timeUs) <= TimeUnits.LimitUs;
        }
        if (power > 18 || Math.Abs(Digits) > TimeUnits.LimitUs / PowersOfTen[power])
            return false;
        timeUs = Digits * PowersOfTen[power];
        return true;
    }
}
