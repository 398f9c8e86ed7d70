//! Keeps web pages from driving the service through their visitors' browsers.

use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header};
use plumbline_runs::excerpt;
use tower_http::cors::CorsLayer;

use super::problem::{Problem, Result};
use crate::service::ServiceCode;

pub struct Origins {
    /// Those of dashboards, as in `https://grafana.example`.
    pub allowed: Vec<HeaderValue>,
    pub allowed_hosts: Vec<String>,
    /// Whether it serves beyond loopback without keys, on purpose.
    pub is_exposed: bool,
}

impl Origins {
    /// For a service without keys.
    pub fn check(&self, headers: &HeaderMap) -> Result<()> {
        let forbidden = |code, detail| Err(Problem::new(StatusCode::FORBIDDEN, code, detail));
        if let Some(host) = headers.get(header::HOST).map(text).filter(|host| !self.is_known_host(host)) {
            let detail = format!(
                "without keys, the service does not answer to the host `{}`; create a key, or add --allowed-hosts",
                excerpt(host)
            );
            return forbidden(ServiceCode::ForeignHost, detail);
        }
        match headers
            .get(header::ORIGIN)
            .filter(|origin| !is_same_origin(headers) && !self.allowed.contains(origin))
        {
            Some(origin) => forbidden(
                ServiceCode::ForeignOrigin,
                format!(
                    "pages from `{}` may not call the service; add --cors-origins",
                    excerpt(text(origin))
                ),
            ),
            None => Ok(()),
        }
    }

    /// A page can point only a public name at this machine, never an address or a name without a point.
    fn is_known_host(&self, authority: &str) -> bool {
        let host = authority
            .rsplit_once(':')
            .filter(|(_, port)| !port.contains(']'))
            .map_or(authority, |(host, _)| host);
        match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) if address.is_loopback() || self.is_exposed => true,
            _ if self.is_exposed && !host.contains('.') => true,
            _ => self
                .allowed_hosts
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|allowed| allowed.eq_ignore_ascii_case(host)),
        }
    }

    /// Cookies are not allowed across origins, so a dashboard sends its own key.
    pub fn cors(&self) -> Option<CorsLayer> {
        let request_id = HeaderName::from_static("x-request-id");
        (!self.allowed.is_empty()).then(|| {
            CorsLayer::new()
                .allow_origin(self.allowed.clone())
                .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
                .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE, request_id.clone()])
                .expose_headers([header::LOCATION, header::RETRY_AFTER, request_id])
        })
    }
}

/// True too when no browser is behind the request.
pub fn is_same_origin(headers: &HeaderMap) -> bool {
    let Some(origin) = headers.get(header::ORIGIN) else { return true };
    let authority = text(origin).split_once("://").map(|(_, authority)| authority);
    // A proxy may have rewritten the host, but only the browser can set the second header.
    let host = headers.get(header::HOST).map(text);
    authority.zip(host).is_some_and(|(authority, host)| authority.eq_ignore_ascii_case(host))
        || headers.get("sec-fetch-site").is_some_and(|site| site == "same-origin")
}

fn text(value: &HeaderValue) -> &str {
    value.to_str().unwrap_or("?.")
}
