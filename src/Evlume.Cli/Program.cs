using Evlume.Cli;
using Evlume.Cli.Terminal;

if (args is ["reconstruct" or "calibrate", ..])
    Evlume.Filtering.Rehearsal.OfCalibration();
using var interruption = new Interruption();
bool canRedraw = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
return Tool.Run(args, new Streams(Console.Out, Console.Error, interruption.Token) { Screen = canRedraw ? Console.Error : null });
