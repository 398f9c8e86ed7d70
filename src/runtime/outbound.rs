//! Requests to other servers: a command's to its service, a relay's to its server, and a webhook's.

use std::io::{ErrorKind, Read};
use std::time::Duration;

use ureq::http::{Method, Request, Response};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body, Error, SendBody, Timeout};

use super::certificates;

/// A link that has died in silence must not hold up the next try.
const CONNECTING_TIME: Duration = Duration::from_secs(4);
/// A larger body is sent only once the server has agreed to its size.
const ANNOUNCED_BYTES: u64 = 8 << 20;

/// Follows no redirect and uses no proxy, since either would take a key or an event to another host.
pub fn agent(trusted: TlsConfig) -> Agent {
    let config = Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
    config.tls_config(trusted).user_agent("Plumbline").timeout_connect(Some(CONNECTING_TIME)).build().into()
}

/// Another Plumbline process.
#[derive(Clone)]
pub struct Remote {
    /// With its scheme, and without a slash at the end.
    pub url: String,
    key: Option<String>,
    agent: Agent,
}

impl Remote {
    pub fn new(url: &str, key: Option<&str>, trusted: TlsConfig) -> Self {
        let scheme = if url.contains("://") { "" } else { "http://" };
        Self {
            url: format!("{scheme}{}", url.trim_end_matches('/')),
            key: key.map(str::trim).filter(|key| !key.is_empty()).map(str::to_owned),
            agent: agent(trusted),
        }
    }

    /// Blocks.
    pub fn send(
        &self,
        method: Method,
        path: &str,
        content: Option<Content>,
        patience: Duration,
    ) -> Result<Response<Body>, Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        if let Some(key) = &self.key {
            request = request.header("authorization", format!("Bearer {key}"));
        }
        let Some(Content { media_type, bytes, reader }) = content else {
            return self.run(request.body(SendBody::none())?, patience);
        };
        request = request.header("content-type", media_type).header("content-length", bytes);
        if bytes > ANNOUNCED_BYTES {
            request = request.header("expect", "100-continue");
        }
        self.run(request.body(SendBody::from_reader(reader))?, patience)
    }

    fn run(&self, request: Request<SendBody>, patience: Duration) -> Result<Response<Body>, Error> {
        let request = self.agent.configure_request(request).timeout_await_100(Some(CONNECTING_TIME));
        self.agent.run(request.timeout_global(Some(patience)).build())
    }
}

pub struct Content<'a> {
    pub media_type: &'a str,
    pub bytes: u64,
    pub reader: &'a mut dyn Read,
}

/// Why a request got no answer.
pub struct Silence {
    /// Names the cause, and says what to check.
    pub reason: String,
    /// Whether the server may have seen the request.
    pub was_connected: bool,
}

impl Silence {
    /// `trust` names the option for trusted certificates.
    pub fn of(error: &Error, trust: &str) -> Self {
        let unreached = |reason: &str| Self { reason: reason.to_owned(), was_connected: false };
        let broken = |reason: &str| Self { reason: reason.to_owned(), was_connected: true };
        if let Some(advice) = certificates::advice(&format!("{error:?} {error}"), trust) {
            return unreached(&advice);
        }
        let no_route = "no connection could be made; check the host's address, the network and its firewalls";
        let no_tls = "no https connection could be agreed; check that the server speaks https on this port";
        let no_host = "the host's name cannot be found; check its spelling, and this machine's DNS";
        match error {
            Error::HostNotFound | Error::Timeout(Timeout::Resolve) => unreached(no_host),
            Error::ConnectionFailed | Error::Timeout(Timeout::Connect) => unreached(no_route),
            Error::Timeout(_) => {
                broken("no answer came in time; check whether the server hangs or is overloaded")
            }
            Error::Tls(_) | Error::Rustls(_) => unreached(no_tls),
            Error::Http(_) | Error::BadUri(_) => {
                unreached("the URL or the key holds a character that cannot be sent")
            }
            Error::Io(cause) => match cause.kind() {
                ErrorKind::ConnectionRefused => {
                    unreached("nothing listens on that port; start the server, or correct the port")
                }
                ErrorKind::ConnectionReset
                | ErrorKind::ConnectionAborted
                | ErrorKind::BrokenPipe
                | ErrorKind::UnexpectedEof => {
                    broken("the connection was closed before an answer came; look in the server's log")
                }
                ErrorKind::InvalidData => unreached(no_tls),
                // The standard library gives a failed look-up no kind.
                _ if cause.to_string().contains("lookup") => unreached(no_host),
                _ => unreached(&format!("{no_route} ({cause})")),
            },
            _ => {
                broken("the answer was not HTTP; check the port, and whether the URL should begin with https")
            }
        }
    }
}
