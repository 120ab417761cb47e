using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Evlume.Cli.Terminal;

/// <summary>The only user of Spectre.Console on a run's path, so that a run with no terminal never loads it.</summary>
internal static class ProgressBar
{
    /// <summary>Runs the work, which is given a way to report progress and a way to print above the bar.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Show<T>(TextWriter screen, string activity, string things, Func<ReportProgress, Action<string>, T> work)
    {
        var console = AnsiConsole.Create(
            new() { Out = new Screen(screen), Ansi = AnsiSupport.Yes, Interactive = InteractionSupport.Yes });
        var pace = new PaceColumn(things);
        return console.Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn { Width = 20 }, pace)
            .Start(context =>
            {
                var task = context.AddTask(Markup.Escape(activity), maxValue: 1).IsIndeterminate();
                return work(
                    (share, count) =>
                    {
                        pace.Count = count;
                        task.IsIndeterminate = share is null;
                        // A task that reaches its end stops for good, but the last images may still be on their way.
                        task.Value = Math.Clamp(share ?? 0, 0, 0.999);
                    },
                    console.WriteLine);
            });
    }

    /// <summary>The percentage, the rate and the time left, all from the mean pace so far.</summary>
    private sealed class PaceColumn(string things) : ProgressColumn
    {
        private readonly Stopwatch _clock = Stopwatch.StartNew();

        public long Count { get; set; }

        protected override bool NoWrap => true;

        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime)
        {
            double seconds = _clock.Elapsed.TotalSeconds;
            string rate = $"{Figures.Count(Count / seconds)} {things}/s";
            if (task.Value < 1e-4)
                return new Text(Count == 0 ? "" : rate);
            var left = TimeSpan.FromSeconds(Math.Ceiling(seconds * (1 - task.Value) / task.Value));
            return new Text($"{(int)task.Percentage,2}%  {rate}  {(int)left.TotalMinutes}:{left.Seconds:00} left");
        }
    }

    private sealed class Screen(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Measure(() => Console.WindowWidth, 80);

        public int Height => Measure(() => Console.WindowHeight, 24);

        public void SetEncoding(Encoding encoding)
        {
        }

        private static int Measure(Func<int> size, int usual)
        {
            try
            {
                return size() is > 0 and var known ? known : usual;
            }
            catch (IOException)
            {
                return usual;
            }
        }
    }
}
