using System.Numerics;
using FftFlat;

namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>Fourier and cosine transforms of one length, which need not be a power of two. Not thread-safe.</summary>
internal sealed class Spectrum
{
    private readonly FastFourierTransform _fft;
    private readonly Complex[] _chirp, _chirpSpectrum, _padded, _halfSampleShift, _reordered;

    private Spectrum(int length)
    {
        // Bluestein: nk = (n² + k² - (k - n)²) / 2 makes the transform a convolution with a chirp, which may be padded at will.
        int padded = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * length));
        _fft = new(padded);
        (_chirp, _halfSampleShift, _reordered) = (new Complex[length], new Complex[length], new Complex[length]);
        (_chirpSpectrum, _padded) = (new Complex[padded], new Complex[padded]);
        for (int n = 0; n < length; n++)
        {
            _chirp[n] = Complex.FromPolarCoordinates(1, -Math.PI * ((long)n * n % (2 * length)) / length);
            _chirpSpectrum[n] = _chirpSpectrum[(padded - n) % padded] = Complex.Conjugate(_chirp[n]);
            _halfSampleShift[n] = Complex.FromPolarCoordinates(1, -Math.PI * n / (2 * length));
        }
        _fft.Forward(_chirpSpectrum);
    }

    /// <summary>The discrete Fourier transform of an image, in place.</summary>
    public static void Fourier(Complex[] image, int width) => AlongBothAxes(image, width, (axis, line) => axis.Fourier(line));

    /// <summary>
    /// The cosine transform (DCT-II) of an image, in place: the spectrum of the image mirrored at its borders. Coefficient k of
    /// n stands for k / 2n cycles a pixel. Real and imaginary parts do not mix, so they can carry two images.
    /// </summary>
    public static void Cosine(Complex[] image, int width) => AlongBothAxes(image, width, (axis, line) => axis.Cosine(line));

    public static void InverseCosine(Complex[] image, int width) =>
        AlongBothAxes(image, width, (axis, line) => axis.InverseCosine(line));

    private static void AlongBothAxes(Complex[] image, int width, Action<Spectrum, Span<Complex>> transform)
    {
        int height = image.Length / width;
        Spectrum across = new(width), down = new(height);
        for (int y = 0; y < height; y++)
            transform(across, image.AsSpan(y * width, width));
        var column = new Complex[height];
        for (int x = 0; x < width; x++)
        {
            for (int y = 0; y < height; y++)
                column[y] = image[y * width + x];
            transform(down, column);
            for (int y = 0; y < height; y++)
                image[y * width + x] = column[y];
        }
    }

    private void Fourier(Span<Complex> line)
    {
        for (int n = 0; n < line.Length; n++)
            _padded[n] = line[n] * _chirp[n];
        _padded.AsSpan(line.Length).Clear();
        _fft.Forward(_padded);
        for (int k = 0; k < _padded.Length; k++)
            _padded[k] *= _chirpSpectrum[k];
        _fft.Inverse(_padded);
        for (int k = 0; k < line.Length; k++)
            line[k] = _padded[k] * _chirp[k];
    }

    // Makhoul: with the even samples first and the odd ones reversed after them, one Fourier transform of the same length serves.
    private static int Reordered(int n, int length) => n % 2 == 0 ? n / 2 : length - 1 - n / 2;

    private void Cosine(Span<Complex> line)
    {
        int length = line.Length;
        for (int n = 0; n < length; n++)
            _reordered[Reordered(n, length)] = line[n];
        Fourier(_reordered);
        for (int k = 0; k < length; k++)
        {
            var shift = _halfSampleShift[k];
            line[k] = (shift * _reordered[k] + Complex.Conjugate(shift) * _reordered[(length - k) % length]) * 0.5;
        }
    }

    private void InverseCosine(Span<Complex> line)
    {
        // Stored backwards, so that the forward transform acts as the inverse.
        int length = line.Length;
        _reordered[0] = line[0];
        for (int k = 1; k < length; k++)
            _reordered[length - k] = Complex.Conjugate(_halfSampleShift[k]) * (line[k] - Complex.ImaginaryOne * line[length - k]);
        Fourier(_reordered);
        for (int n = 0; n < length; n++)
            line[n] = _reordered[Reordered(n, length)] / length;
    }
}
