using System.Net;
using System.Net.NetworkInformation;
using System.Reflection;
using System.Runtime.Loader;
using Evlume.Cli;
using Evlume.Viewer.Tests.Support;

namespace Evlume.Viewer.Tests;

public class ServerTests(Studio studio)
{
    [Theory]
    [InlineData("Host", "localhost:9000", HttpStatusCode.OK)]
    [InlineData("Host", "example.test", HttpStatusCode.Forbidden)]
    [InlineData("Host", "127.0.0.1.example.test", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://example.test", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1:1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "cross-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-origin", HttpStatusCode.OK)]
    public async Task Only_the_viewers_own_page_is_answered(string header, string value, HttpStatusCode expected)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "api/recording") { Headers = { { header, value } } };
        using var response = await Send(request);
        Assert.Equal(expected, response.StatusCode);
        Assert.StartsWith("default-src 'none'", response.Headers.GetValues("Content-Security-Policy").Single());
    }

    [Theory]
    [InlineData("POST", "api/profile", 405, "only GET")]
    [InlineData("GET", "Evlume.Viewer.dll", 404, "nothing at this address")]
    [InlineData("GET", "..%2fEvlume.slnx", 404, "nothing at this address")]
    [InlineData("GET", "api/image?layer=estimate", 400, "must give time")]
    [InlineData("GET", "api/image?layer=estimate&time=NaN", 400, "time cannot be 'NaN'")]
    [InlineData("GET", "api/image?layer=estimate&time=0&method=7", 400, "no method '7'")]
    [InlineData("GET", "api/image?layer=estimate&time=0&on-threshold=-1", 400, "ON threshold")]
    [InlineData("GET", "api/image?layer=live", 400, "not a live stream")]
    [InlineData("GET", "api/pixel?x=64&y=0&from=0&to=1", 400, "from 0 to 63")]
    [InlineData("GET", "api/pixel?x=0&y=0&from=0&to=5000000", 400, "to cannot be")]
    [InlineData("GET", "api/timeline?from=0&to=1&parts=1e9", 400, "parts cannot be")]
    public async Task Anything_else_is_refused_in_plain_text(string method, string path, int status, string reason)
    {
        using var request = new HttpRequestMessage(new(method), path);
        using var response = await Send(request);
        Assert.Equal((status, "text/plain"), ((int)response.StatusCode, response.Content.Headers.ContentType!.MediaType));
        Assert.Contains(reason, await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken));
    }

    [Fact]
    public void It_listens_on_the_loopback_address_alone_until_it_is_interrupted()
    {
        using var viewer = new RunningViewer(studio.Path);
        IEnumerable<IPAddress> Listening() => IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners()
            .Where(listener => listener.Port == viewer.Address.Port).Select(listener => listener.Address);

        Assert.Equal([IPAddress.Loopback], Listening());
        Assert.Equal(130, viewer.Interrupt());
        Assert.Empty(Listening());
    }

    [Fact]
    public void A_port_in_use_is_named_with_the_cure()
    {
        var outcome = Commands.Try("view", studio.Path, "--port", $"{studio.Viewer.Address.Port}");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains($"Port {studio.Viewer.Address.Port} is in use or reserved: choose another with --port", outcome.Error);
    }

    [Fact]
    public void Other_commands_load_nothing_of_the_web_server()
    {
        var context = new ListingContext();
        var run = context.LoadFromAssemblyName(typeof(Tool).Assembly.GetName()).GetType(typeof(Tool).FullName!)!
            .GetMethod(nameof(Tool.Run), [typeof(string[]), typeof(TextWriter), typeof(TextWriter), typeof(CancellationToken)])!;

        Assert.Equal(0,
            run.Invoke(null, [new[] { "info", studio.Path }, TextWriter.Null, TextWriter.Null, CancellationToken.None]));
        Assert.Contains("Evlume.IO", context.Names);
        Assert.DoesNotContain(context.Names,
            name => name == "Evlume.Viewer" || name.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal));
    }

    private Task<HttpResponseMessage> Send(HttpRequestMessage request) => studio.Viewer.Client.SendAsync(request);

    /// <summary>Loads the tool afresh, and lists the assemblies that it asks for.</summary>
    private sealed class ListingContext : AssemblyLoadContext
    {
        public List<string> Names { get; } = [];

        protected override Assembly? Load(AssemblyName name)
        {
            Names.Add(name.Name!);
            return name.Name!.StartsWith("Evlume", StringComparison.OrdinalIgnoreCase)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"))
                : null;
        }
    }
}
