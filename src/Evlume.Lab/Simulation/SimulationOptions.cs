namespace Evlume.Lab.Simulation;

/// <summary>
/// A simulated hybrid camera. The defaults are those of <see cref="Ideal"/>; the scene gives the size and the colour.
/// </summary>
internal sealed record SimulationOptions
{
    /// <summary>No faults: equal thresholds, no noise, 16 bits. Frames still blur over their exposure and clip at white.</summary>
    public static SimulationOptions Ideal { get; } = new();

    /// <summary>Typical of a DAVIS346 (346x260).</summary>
    public static SimulationOptions Davis346 { get; } = new()
    {
        OnThreshold = 0.22,
        OffThreshold = 0.18,
        ThresholdMismatch = 0.08,
        RefractoryUs = 100,
        BandwidthHz = 3000,
        LeakHz = 0.1,
        ShotNoiseHz = 0.5,
        HotPixelShare = 2e-4,
        ExposureUs = 20_000,
        ReadNoise = 0.004,
        PhotonNoise = 0.008,
        BitDepth = 8,
    };

    /// <summary>Typical of a newer VGA sensor (640x480): faster, quieter and better matched.</summary>
    public static SimulationOptions Vga { get; } = Davis346 with
    {
        OnThreshold = 0.25,
        OffThreshold = 0.22,
        ThresholdMismatch = 0.05,
        RefractoryUs = 20,
        BandwidthHz = 10_000,
        LeakHz = 0.03,
        ShotNoiseHz = 0.1,
        HotPixelShare = 5e-5,
        FrameRate = 30,
        ExposureUs = 10_000,
        ReadNoise = 0.002,
    };

    public int Seed { get; init; } = 1;

    /// <summary>What the recording's clock reads at the scene's time 0.</summary>
    public long StartUs { get; init; }

    /// <summary>The time between looks at the scene; when null, what the scene asks for.</summary>
    public long? StepUs { get; init; }

    /// <summary>Worker threads; when null, one a core. The recording does not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>A mosaic over both sensors, for an RGB scene. Without one, an RGB scene gives RGB frames and grey events.</summary>
    public BayerPattern Bayer { get; init; }

    /// <summary>The mean rise in log intensity that fires an ON event.</summary>
    public double OnThreshold { get; init; } = 0.2;

    /// <summary>The mean fall in log intensity that fires an OFF event.</summary>
    public double OffThreshold { get; init; } = 0.2;

    /// <summary>The deviation of each threshold from pixel to pixel, as a share of its mean.</summary>
    public double ThresholdMismatch { get; init; }

    /// <summary>The paper's I0, as a share of white: events follow log(intensity + I0).</summary>
    public double DarkLevel { get; init; } = 0.02;

    /// <summary>How long a pixel is blind after an event. What changes meanwhile is lost.</summary>
    public long RefractoryUs { get; init; }

    /// <summary>The photoreceptor's cut-off at white and above; it falls to a tenth at black. 0 sets no limit.</summary>
    public double BandwidthHz { get; init; }

    /// <summary>The mean rate at which a pixel's drift fires ON events in steady light.</summary>
    public double LeakHz { get; init; }

    /// <summary>A pixel's rate of random events at black; it falls to a quarter at white.</summary>
    public double ShotNoiseHz { get; init; }

    /// <summary>The share of pixels that also fire whatever the light does.</summary>
    public double HotPixelShare { get; init; }

    /// <summary>The mean rate of each hot pixel.</summary>
    public double HotPixelHz { get; init; } = 500;

    /// <summary>How much later than the frames the events are stamped.</summary>
    public long LagUs { get; init; }

    /// <summary>Marks the darkening events ON.</summary>
    public bool InvertedPolarity { get; init; }

    /// <summary>How long after each exposure events are lost, while the frame is read out.</summary>
    public long ReadoutUs { get; init; }

    /// <summary>Frames a second; 0 gives none. Each exposure lies in the middle of its period.</summary>
    public double FrameRate { get; init; } = 25;

    /// <summary>The first frame's exposure, which sets the blur but not the brightness. 0 is instantaneous.</summary>
    public long ExposureUs { get; init; } = 10_000;

    /// <summary>How many stops later exposures swing either way, as under automatic exposure; never past the frame period.</summary>
    public double ExposureSwing { get; init; }

    /// <summary>False leaves the exposure out of the frames.</summary>
    public bool RecordsExposure { get; init; } = true;

    /// <summary>The deviation of the log of each later frame's gain, which the recording does not state.</summary>
    public double GainJitter { get; init; }

    /// <summary>The frame camera's response, which the recording does not state; linear when null.</summary>
    public ResponseCurve? Response { get; init; }

    /// <summary>The deviation of a frame value at black, as a share of white, before the response.</summary>
    public double ReadNoise { get; init; }

    /// <summary>The deviation of the frames' shot noise at white, as a share of white. It grows as the root of the light.</summary>
    public double PhotonNoise { get; init; }

    /// <summary>The least frame value, as a share of full scale.</summary>
    public double ClipLow { get; init; }

    /// <summary>The greatest frame value, as a share of full scale.</summary>
    public double ClipHigh { get; init; } = 1;

    /// <summary>Bits in a frame value.</summary>
    public int BitDepth { get; init; } = 16;

    /// <summary>Refuses values that no camera has.</summary>
    public void Validate()
    {
        Bounds.Require("The ON threshold", OnThreshold, 0.01, 5);
        Bounds.Require("The OFF threshold", OffThreshold, 0.01, 5);
        Bounds.Require("The threshold mismatch", ThresholdMismatch, 0, 0.5);
        Bounds.Require("The dark level", DarkLevel, 1e-6, 10);
        Bounds.Require("The refractory period in microseconds", RefractoryUs, 0, 1e6);
        Bounds.Require("The bandwidth in hertz", BandwidthHz, 0, 1e6);
        Bounds.Require("The leak rate in hertz", LeakHz, 0, 1000);
        Bounds.Require("The shot noise rate in hertz", ShotNoiseHz, 0, 1000);
        Bounds.Require("The share of hot pixels", HotPixelShare, 0, 0.1);
        Bounds.Require("The hot pixels' rate in hertz", HotPixelHz, 0, 1e5);
        Bounds.Require("The lag in microseconds", LagUs, -1e7, 1e7);
        Bounds.Require("The read-out time in microseconds", ReadoutUs, 0, 1e7);
        if (FrameRate != 0)
            Bounds.Require("The frame rate", FrameRate, 0.01, 1e4);
        Bounds.Require("The exposure in microseconds", ExposureUs, 0, FrameRate > 0 ? Math.Floor(1e6 / FrameRate) : 1e8);
        Bounds.Require("The exposure swing in stops", ExposureSwing, 0, 8);
        Bounds.Require("The gain jitter", GainJitter, 0, 1);
        Bounds.Require("The read noise", ReadNoise, 0, 1);
        Bounds.Require("The photon noise", PhotonNoise, 0, 1);
        Bounds.Require("The lower clip level", ClipLow, 0, 0.99);
        Bounds.Require("The upper clip level", ClipHigh, ClipLow + 0.001, 1);
        Bounds.Require("The bit depth", BitDepth, 1, 16);
        Bounds.Require("The time step in microseconds", StepUs ?? 1, 1, 100_000);
        Bounds.Require("The number of threads", Threads ?? 1, 1, 1024);
    }
}
