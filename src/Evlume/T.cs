namespace Evlume;

internal static class T
{
    public static float CalLongest = .04f, CalPace = 1.5f, CalLead = .4f, CalCount = .1f, CalUnbias = .5f, Iterations = 2, FlowNoise = 0.001f, FlowSlope = 0.1f, FlowStiffness = 0.05f, FlowStep = 2;
    public static float Scale = 1, CalGapShare = .002f, CalLossPrice = .01f, CalRho = .9f, Horizon = .02f, RampPace = 1.5f, Lead = .45f, LeadPace = 1, LeadLongest = .04f;
    public static float TrustPower = 1.5f, Mismatch = 0.001f, MovingShare = .04f, MovingLeast = .002f, GateMean = 2.5f, GateSigma = 2f, RegionSigma = 2, GateWidth = 1.5f, FrameTrust = 1f;
    public static float KnownVariance = 0.4f, RimWeight = 0.167f, RimSlope = 3.24f, RimMost = .7f, Fallback = .2f, Lean = 0.111f, Falloff = .5f, ExcessGain = 1.4f, Follow = 0.18f, PriorVariance = 0.9f, Reversion = .3f, BelowBlack = .1f;
    public static float SurpriseMargin = 1, Surprise = 1.8f, PerEvent = 0.0333f, PerActivity = 0.05f, PerSecond = 0.021f, LoneShare = .2f, BlurActivity = 0.00286f, BlurEvent = 0.000953f, Confident = 0.00514f;
    public static float TestFloor = 0.003f, TestExpected = 3.24f, MoveVariance = 0.0005f, MoveSlope = 0.0075f, MoveMismatch = 0.556f, MoveDoubt = 1f;
    public static float StillDrift = .001f, FollowFrom = .25f, CountMost = 8, LostCount = 12f, RimNoise = 0.02f, SpeckleFloor = 0.05f, Speckle = 0.4f, SpeckleMost = 1f, SpeckleKept = 0.05f;
    public static float BridgeRise = 3.33f, BridgeTime = 2.92f, StepNoise = 0.108f, StepFloor = .1f, CountNoise = 0.01f, MismatchNoise = 0.09f, CoarseNoise = 0.4f, DevKey = 1, DevBase = .3f;
}
