//! The web console: static files that the binary carries. They hold no data, and call the API like any client.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// Trusted types make the browser refuse any text that a script tries to turn into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    form-action 'none'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

macro_rules! assets {
    ($($name:literal),*) => {
        [("/", include_str!("assets/index.html")), $((concat!("/console/", $name), include_str!(concat!("assets/", $name)))),*]
    };
}

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let assets = assets![
        "style.css",
        "icon.svg",
        "main.js",
        "api.js",
        "dom.js",
        "format.js",
        "chart.js",
        "parts.js",
        "overview.js",
        "datasets.js",
        "upload.js",
        "reading.js",
        "models.js",
        "model.js",
        "compare.js",
        "learning.js",
        "replay.js",
        "review.js",
        "version.js",
        "sensitivity.js",
        "score.js",
        "history.js",
        "limits.js",
        "quality.js",
        "relays.js",
        "station.js",
        "stream.js",
        "streams.js",
        "webhooks.js",
        "sign-in.js"
    ];
    assets.into_iter().fold(Router::new(), |router, (path, content)| {
        let kind = match path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        router.route(path, get(move || async move { (headers, content) }))
    })
}
