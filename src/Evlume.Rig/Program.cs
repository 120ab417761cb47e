using Evlume.Cli.Terminal;
using Evlume.Rig;

using var interruption = new Interruption();
return RigTool.Run(args, new(Console.Out, Console.Error, interruption.Token));
