using System.Net.Sockets;
using Evlume.IO.Text;

namespace Evlume.IO.Live;

/// <summary>The bytes of standard input or of a TCP server. A connection that breaks simply ends, with a notice.</summary>
internal sealed class Connection : ForwardStream
{
    public const string StandardInput = "-";

    private const string TcpPrefix = "tcp://";
    private const int ConnectSeconds = 10, SilentSeconds = 2, Probes = 3;

    private readonly Stream _stream;
    private readonly Action<string>? _notify;
    private volatile bool _isClosed;

    private Connection(Stream stream, string name, Action<string>? notify) => (_stream, Name, _notify) = (stream, name, notify);

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    public static bool IsAddress(string? input) => input == StandardInput || IsTcp(input);

    public static bool IsTcp(string? input) => input?.StartsWith(TcpPrefix, StringComparison.OrdinalIgnoreCase) == true;

    /// <param name="address"><c>-</c> or <c>tcp://host:port</c>.</param>
    /// <param name="standardInput">Stands in for the process's own, if given.</param>
    /// <param name="options">For notices and cancellation.</param>
    public static Connection Open(string address, Stream? standardInput, ReadOptions options) => address == StandardInput
        ? new(standardInput ?? Console.OpenStandardInput(), "standard input", options.Notify)
        : new(Connect(address, options.Cancellation), address, options.Notify);

    public override int Read(Span<byte> buffer)
    {
        try
        {
            return _isClosed ? 0 : _stream.Read(buffer);
        }
        catch (Exception failure) when (failure is IOException or ObjectDisposedException)
        {
            if (!_isClosed)
            {
                _notify?.Invoke(
                    $"The connection to {Name} was lost ({failure.GetBaseException().Message.TrimEnd('.')}): using what came before.");
            }
            _isClosed = true;
            return 0;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _isClosed = true;
        if (disposing)
            _stream.Dispose();
        base.Dispose(disposing);
    }

    // DV's server hangs up on a client that sends anything or closes its own half, so the socket is only ever read.
    private static NetworkStream Connect(string address, CancellationToken cancellation)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out var uri)
            || uri is not { Port: > 0, Host.Length: > 0, PathAndQuery: "/", UserInfo: "" })
        {
            throw new EvlumeException($"{address} is not a server's address: give tcp://HOST:PORT, such as tcp://localhost:7777.");
        }
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(TimeSpan.FromSeconds(ConnectSeconds));
        try
        {
            // A pulled cable sends no goodbye, and a still camera sends nothing either: probes tell the two apart.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, SilentSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, SilentSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, Probes);

            // One asynchronous call would send every later read through the thread pool, which wakes too slowly.
            using (deadline.Token.Register(socket.Dispose))
                socket.Connect(uri.IdnHost, uri.Port);
            return new(socket, ownsSocket: true);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            string reason = failure is SocketException { SocketErrorCode: var code } && !deadline.IsCancellationRequested
                ? new SocketException((int)code).Message.TrimEnd('.')
                : $"no answer in {ConnectSeconds} s";
            throw new EvlumeException(
                $"{address} cannot be reached ({reason}): check the host and port, and that the server is running.", failure);
        }
    }
}
