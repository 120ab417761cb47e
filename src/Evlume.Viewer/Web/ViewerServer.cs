using System.Net;
using System.Net.Sockets;
using Evlume.Viewer.Imaging;
using Evlume.Viewer.Sources;
using Evlume.Viewer.Tuning;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Evlume.Viewer.Web;

/// <summary>Serves the page and one recording on 127.0.0.1, until it is disposed.</summary>
internal sealed class ViewerServer : IDisposable
{
    /// <summary>
    /// Each holds a filter's memory. Two sides of a wipe and a pixel's plot can be at work while a seek is answered.
    /// </summary>
    private const int MostRequestsAtWork = 5;

    private readonly SemaphoreSlim _turns = new(MostRequestsAtWork);
    private readonly WebApplication _application;
    private readonly CursorPool _cursors = new();
    private readonly IFootageSource _source;
    private readonly Invocation _invocation;

    /// <param name="source">It stays the caller's.</param>
    /// <param name="invocation">How it was opened.</param>
    /// <param name="port">0 takes any free one.</param>
    public ViewerServer(IFootageSource source, Invocation invocation, int port)
    {
        // The empty builder reads no settings file and no environment variable, so nothing can move it off the loopback address.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Listen(IPAddress.Loopback, port);
        });
        (_source, _invocation, _application) = (source, invocation, builder.Build());
        _application.Run(Answer);
        try
        {
            _application.Start();
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            ((IDisposable)_application).Dispose();
            throw new EvlumeException(
                $"Port {port} is in use or reserved: choose another with --port, or leave that out.", failure);
        }
        Address = new(_application.Urls.Single());
    }

    public Uri Address { get; }

    /// <summary>Drops the connections, and returns when no request reads the recording any more.</summary>
    public void Dispose()
    {
        _application.StopAsync(new CancellationToken(canceled: true)).GetAwaiter().GetResult();
        for (int turn = 0; turn < MostRequestsAtWork; turn++)
            _turns.Wait();
        _cursors.Dispose();
        ((IDisposable)_application).Dispose();
    }

    private async Task Answer(HttpContext context)
    {
        var response = context.Response;
        Guard.AddHeaders(response.Headers);
        (response.StatusCode, var reply) = Guard.Refusal(context.Request) is var (status, reason)
            ? (status, Reply.Text(reason))
            : await Route(context.Request, context.RequestAborted);
        (response.ContentType, response.ContentLength) = (reply.ContentType, reply.Body.Length);
        await response.Body.WriteAsync(reply.Body, context.RequestAborted);
    }

    private async Task<(int Status, Reply Reply)> Route(HttpRequest request, CancellationToken cancellation)
    {
        string path = request.Path.Value ?? "";
        if (Reply.Assets.TryGetValue(path, out var asset))
            return (StatusCodes.Status200OK, asset);
        await _turns.WaitAsync(cancellation);
        try
        {
            return new Routes(_source, _invocation, _cursors, new(request.Query), cancellation).Answer(path) is { } reply
                ? (StatusCodes.Status200OK, reply)
                : (StatusCodes.Status404NotFound, Reply.Text("The viewer has nothing at this address."));
        }
        catch (EvlumeException failure)
        {
            return (StatusCodes.Status400BadRequest, Reply.Text(failure.Message));
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            return (StatusCodes.Status500InternalServerError,
                Reply.Text($"Evlume has a fault ({failure.Message.TrimEnd('.')}): please report it."));
        }
        finally
        {
            _turns.Release();
        }
    }

    /// <summary>Leaves Ctrl-C to the caller, where the default would take it.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
