using System.Net;
using System.Net.Sockets;

namespace Evlume.Cli.Tests.Live;

/// <summary>Serves one client on a free loopback port, and then closes the connection.</summary>
internal sealed class Server : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public Server(Action<Socket> serve)
    {
        _listener.Start();
        Address = $"tcp://{_listener.LocalEndpoint}";
        Served = Task.Factory.StartNew(
            () =>
            {
                using var client = _listener.AcceptSocket();
                serve(client);
            },
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Server(byte[] bytes)
        : this(client => client.Send(bytes))
    {
    }

    public string Address { get; }

    public Task Served { get; }

    public void Dispose() => _listener.Dispose();
}
