namespace Evlume;

internal static class T
{
    public static float CalLead = .4f, CalCount = .1f, CalUnbias = .5f, Iterations = 2, FlowNoise = .001f, FlowSlope = .1f, FlowStiffness = .05f, FlowStep = 2;
    public static float Lead = .45f, LeadPace = 1, LeadLongest = .04f;
    public static float TrustPower = 2, GateMean = 1, GateSigma = .5f, GateWidth = 1.5f, FrameTrust = 1;
    public static float Depth1 = .08f, Depth2 = .08f, Depth3 = .08f, Depth4 = .08f, RimExcess = .05f, PriorVariance = .3f, PriorSpread = 1, Reversion = .5f, BelowBlack = .1f;
    public static float SurpriseMargin = 1, Surprise = 1, PerEvent = .06f, PerActivity = .05f, PerSecond = .002f, LoneShare = .2f, BlurActivity = .03f, BlurEvent = .01f, Confident = .03f;
    public static float TestFloor = .003f, TestExpected = 1, MoveVariance = .0005f, MoveSlope = .0075f, MoveMismatch = 1, MoveDoubt = 1;
    public static float Speckle = .3f, SpeckleMost = .02f, SpeckleKept = .2f;
    public static float BridgeRise = 6, BridgeTime = .5f, StepNoise = .06f, StepFloor = .1f, CountNoise = .01f, MismatchNoise = .05f, CoarseNoise = .4f, DevKey = 1, DevBase = .3f;
}
