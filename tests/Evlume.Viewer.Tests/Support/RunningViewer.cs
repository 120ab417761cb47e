using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Evlume.Cli;

namespace Evlume.Viewer.Tests.Support;

/// <summary>An answer of <c>api/image</c>.</summary>
internal sealed record Layer(JsonNode Heading, float[] Values);

/// <summary><c>evlume view</c>, running in this process until it is disposed.</summary>
internal sealed class RunningViewer : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly CancellationTokenSource _interrupt = new();
    private readonly FirstLine _output = new();
    private readonly StringWriter _error = new();
    private readonly Task<int> _run;

    public RunningViewer(params string[] arguments)
    {
        _run = Task.Factory.StartNew(
            () => Tool.Run(["view", .. arguments], _output, TextWriter.Synchronized(_error), _interrupt.Token),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Assert.True(Task.WaitAny([_output.Line, _run], Patience) == 0, _error.ToString());
        Client = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(_output.Line.Result), Timeout = Patience };
    }

    public HttpClient Client { get; }

    public Uri Address => Client.BaseAddress!;

    public string Messages => _error.ToString();

    public async Task<JsonNode> Json(string route) => JsonNode.Parse(await Bytes(route))!;

    public async Task<byte[]> Bytes(string route)
    {
        using var response = await Client.GetAsync("api/" + route);
        Assert.True(response.IsSuccessStatusCode, response.IsSuccessStatusCode ? null : await response.Content.ReadAsStringAsync());
        return await response.Content.ReadAsByteArrayAsync();
    }

    public async Task<Layer> Image(string query)
    {
        byte[] body = await Bytes("image?" + query);
        int end = sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(body);
        return new(JsonNode.Parse(body.AsSpan(sizeof(int)..end))!, MemoryMarshal.Cast<byte, float>(body.AsSpan(end)).ToArray());
    }

    /// <summary>Asks for the recording's description until it meets a condition.</summary>
    public async Task<JsonNode> Until(Func<JsonNode, bool> condition)
    {
        using var patience = new CancellationTokenSource(Patience);
        for (; ; await Task.Delay(20, patience.Token))
        {
            if (await Json("recording") is var recording && condition(recording))
                return recording;
        }
    }

    public Task<JsonNode> Indexed() => Until(recording => (double)recording["indexed"]! == 1);

    /// <summary>Presses Ctrl-C, and returns the exit code.</summary>
    public int Interrupt()
    {
        _interrupt.Cancel();
        Assert.True(_run.Wait(Patience), "The viewer did not stop.");
        return _run.Result;
    }

    public void Dispose()
    {
        Interrupt();
        foreach (var owned in (IDisposable[])[Client, _interrupt, _output, _error])
            owned.Dispose();
    }

    private sealed class FirstLine : StringWriter
    {
        private readonly TaskCompletionSource<string> _line = new();

        public Task<string> Line => _line.Task;

        public override void Flush()
        {
            if (ToString().Contains('\n'))
                _line.TrySetResult(ToString().Trim());
        }
    }
}
