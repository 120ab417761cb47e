namespace Evlume;

internal static class T
{
    public static float CalLongest = .04f, CalPace = 1.5f, CalLead = .4f, CalCount = .1f, CalUnbias = .5f, Iterations = 2, FlowNoise = .001f, FlowSlope = .1f, FlowStiffness = .05f, FlowStep = 2;
    public static float Horizon = .02f, RampPace = 1.5f, Lead = .45f, LeadPace = 1, LeadLongest = .04f;
    public static float TrustPower = 2, GateMean = 1.2f, GateSigma = 2, RegionSigma = 2, GateWidth = 1.5f, FrameTrust = 1;
    public static float KnownVariance = .4f, RimWeight = .3f, RimSlope = 1, RimMost = .7f, Fallback = .2f, Lean = .2f, Falloff = .5f, ExcessGain = 1.4f, Follow = .1f, PriorVariance = .5f, Reversion = .3f, BelowBlack = .1f;
    public static float SurpriseMargin = 1, Surprise = 1, PerEvent = .06f, PerActivity = .05f, PerSecond = .002f, LoneShare = .2f, BlurActivity = .03f, BlurEvent = .01f, Confident = .03f;
    public static float TestFloor = .003f, TestExpected = 1, MoveVariance = .0005f, MoveSlope = .0075f, MoveMismatch = 1, MoveDoubt = 1;
    public static float Speckle = .3f, SpeckleMost = .02f, SpeckleKept = .2f;
    public static float BridgeRise = 6, BridgeTime = .5f, StepNoise = .06f, StepFloor = .1f, CountNoise = .01f, MismatchNoise = .05f, CoarseNoise = .4f, DevKey = 1, DevBase = .3f;
}
