namespace Evlume.Calibration;

/// <summary>Searches for the lag, exposure and dark level at which events and frames agree best. Given values are kept.</summary>
internal sealed class AgreementSearch
{
    public const long WidestLagUs = 64_000;
    public const double UsualDarkLevel = 0.04;

    private const long LagStepUs = 4000;

    // Each search minimises log(1 - R²) plus a mild price on unusual values, which decides where the data cannot.
    private const double DarkLevelPrice = 0.008, LagPricePerSecond = 0.5, ExposurePrice = 0.01, LossPrice = 0.05;

    private readonly Regression _regression;
    private Agreement _thresholds;

    /// <param name="regression">The data.</param>
    /// <param name="given">What not to search for.</param>
    /// <param name="longestExposureUs">The frame period when the exposure is to be found; otherwise 0.</param>
    public AgreementSearch(Regression regression, CameraProfile given, long longestExposureUs)
    {
        _regression = regression;
        (LagUs, DarkLevel, ExposureUs) = (given.LagUs ?? 0, given.DarkLevel ?? UsualDarkLevel,
            given.ExposureUs ?? longestExposureUs / 4);
        regression.RefractoryLoss = given.RefractoryLoss ?? 0;
        if (given.LagUs is null)
        {
            LagUs = Enumerable.Range(0, (int)(2 * WidestLagUs / LagStepUs) + 1)
                .Select(step => (double)(step * LagStepUs - WidestLagUs)).MinBy(LagCost);
        }
        for (int round = 0; round < 2; round++)
        {
            Refit();
            if (given.RefractoryLoss is null)
                regression.RefractoryLoss = Descend(LossCost, regression.RefractoryLoss, round == 0 ? 0.4 : 0.1, 0.05, 0, 1.5);
            if (given.DarkLevel is null)
            {
                DarkLevel = Math.Exp(
                    Descend(DarkLevelCost, Math.Log(DarkLevel), round == 0 ? 1 : 0.5, 0.1, Math.Log(0.002), Math.Log(2)));
            }
            regression.SetDarkLevel(DarkLevel);
            Refit();
            if (given.ExposureUs is null && longestExposureUs > 0)
            {
                ExposureUs = Descend(us => Cost(LagUs, us) + ExposurePrice * us / longestExposureUs, ExposureUs,
                    longestExposureUs / 4.0, longestExposureUs / 40.0, 0, longestExposureUs);
            }
            var (stepUs, finestStepUs) = round == 0 ? (LagStepUs / 2, 1000) : (500, 125);
            if (given.LagUs is null)
                LagUs = Descend(LagCost, LagUs, stepUs, finestStepUs, -WidestLagUs, WidestLagUs);
        }
        Refit();
        Neighbouring = regression.Fit();
        // Over several frames the changes are larger beside the thresholds, so the fit is less bent by their steps.
        Overall = regression.Fit(2, 4);

        RefractoryLoss = regression.RefractoryLoss;
        if (RefractoryLoss == 0 || Overall.Explained == 0)
            return;
        regression.RefractoryLoss = 0;
        Refit();
        var lossless = regression.Fit(2, 4);
        MeanLoss = Math.Clamp((lossless.On + lossless.Off) / (Overall.On + Overall.Off) - 1, 0, 10);
    }

    public double LagUs { get; }

    public double ExposureUs { get; }

    public double DarkLevel { get; }

    public double RefractoryLoss { get; }

    public double MeanLoss { get; }

    /// <summary>The fit between consecutive frames.</summary>
    public Agreement Neighbouring { get; }

    /// <summary>The fit over spans of several frames too.</summary>
    public Agreement Overall { get; }

    /// <summary>Steps downhill, halving the step whenever neither direction gains.</summary>
    private static double Descend(Func<double, double> cost, double start, double step,
        double finestStep, double least, double greatest)
    {
        var (best, bestCost) = (start, cost(start));
        for (int moves = 0; step >= finestStep && moves < 30; moves++)
        {
            double below = Math.Max(least, best - step), above = Math.Min(greatest, best + step), belowCost = cost(below);
            var (candidate, candidateCost) = belowCost < bestCost ? (below, belowCost) : (above, cost(above));
            if (candidateCost < bestCost)
                (best, bestCost) = (candidate, candidateCost);
            else
                step /= 2;
        }
        return best;
    }

    private void Refit()
    {
        _regression.SetTiming(LagUs, ExposureUs, _thresholds);
        _thresholds = _regression.Fit();
        _regression.SetTiming(LagUs, ExposureUs, _thresholds);
    }

    private double Cost(double lagUs, double exposureUs)
    {
        _regression.SetTiming(lagUs, exposureUs, _thresholds);
        return Math.Log(1 - _regression.Fit().Explained);
    }

    private double LagCost(double lagUs) => Cost(lagUs, ExposureUs) + LagPricePerSecond * Math.Abs(lagUs) * 1e-6;

    private double LossCost(double loss)
    {
        _regression.RefractoryLoss = loss;
        Refit();
        return Math.Log(1 - _regression.Fit(2).Explained) + LossPrice * loss;
    }

    private double DarkLevelCost(double logDarkLevel)
    {
        _regression.SetDarkLevel(Math.Exp(logDarkLevel));
        Refit();
        return Math.Log(1 - _regression.Fit(2).Explained) + DarkLevelPrice * Math.Pow(logDarkLevel - Math.Log(UsualDarkLevel), 2);
    }
}
