using Microsoft.AspNetCore.Http;

namespace Evlume.Viewer.Web;

/// <summary>Keeps other web sites, which the user's browser also visits, away from the recording.</summary>
internal static class Guard
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    public static void AddHeaders(IHeaderDictionary headers)
    {
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        headers["Cross-Origin-Opener-Policy"] = "same-origin";
        headers["Referrer-Policy"] = "no-referrer";
    }

    /// <summary>Why a request is refused; null when it is not.</summary>
    public static (int Status, string Reason)? Refusal(HttpRequest request)
    {
        // A site can point a name of its own at 127.0.0.1. The port is free, since a tunnel may forward any.
        if (request.Host.Host.ToLowerInvariant() is not ("127.0.0.1" or "localhost" or "[::1]"))
            return (StatusCodes.Status403Forbidden, "The viewer answers only to 127.0.0.1 and localhost.");

        // A link from elsewhere may open the page itself, which holds nothing of the recording.
        bool isForeign = (request.Headers.Origin.Count > 0 && request.Headers.Origin != $"http://{request.Host}")
            || (request.Path != "/" && request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none"));
        if (isForeign)
            return (StatusCodes.Status403Forbidden, "The viewer answers only its own page.");
        return HttpMethods.IsGet(request.Method)
            ? null
            : (StatusCodes.Status405MethodNotAllowed, "The viewer takes only GET requests.");
    }
}
