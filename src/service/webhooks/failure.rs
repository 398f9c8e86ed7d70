//! Why an event did not arrive, and what that asks of the sender by the Standard Webhooks specification.

use std::time::Duration;

use chrono::DateTime;
use ureq::http::{HeaderMap, StatusCode, header};

use crate::runtime::clock::now;
use crate::runtime::outbound::Silence;
use crate::store::WebhookFormat;

/// `Retry-After` is heeded up to this.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(3600);

pub struct Failure {
    pub kind: FailureKind,
    /// Names the cause, and says what to do.
    pub reason: String,
    pub retry_after: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FailureKind {
    /// The receiver never saw the event, and would see no other.
    Unreachable,
    /// The cause may lie in this event, so the others go on.
    Refused,
    /// The receiver wants fewer requests.
    Overloaded,
    /// It wants none.
    Gone,
}

impl Failure {
    pub fn unreachable(reason: String) -> Self {
        Self { kind: FailureKind::Unreachable, reason, retry_after: None }
    }

    pub fn of_silence(error: &ureq::Error) -> Self {
        let Silence { reason, was_connected } = Silence::of(error, "--webhook-ca-cert");
        let kind = if was_connected { FailureKind::Refused } else { FailureKind::Unreachable };
        Self { kind, reason, retry_after: None }
    }

    pub fn of_answer(status: StatusCode, headers: &HeaderMap, format: WebhookFormat) -> Self {
        let retry_after = headers.get(header::RETRY_AFTER).and_then(|value| pause(value.to_str().ok()?));
        let kind = match status.as_u16() {
            410 => FailureKind::Gone,
            429 | 502 | 504 => FailureKind::Overloaded,
            503 if retry_after.is_some() => FailureKind::Overloaded,
            _ => FailureKind::Refused,
        };
        let advice = match status.as_u16() {
            300..400 => "redirects are not followed, so make the webhook again with the URL that it leads to",
            400 | 415 | 422 if format == WebhookFormat::Standard => {
                "look in its log for the cause, and if it is a chat, make the webhook again with the format `text`"
            }
            401 | 403 => {
                "check that it has this webhook's secret, and that a token in the URL is still valid"
            }
            404 | 405 => "check the path in the webhook's URL",
            410 => "it wants no more events",
            429 => "events are sent more slowly until it takes them again",
            502..=504 => "check whether the program behind it is down or overloaded",
            _ => "look in its log for the cause",
        };
        let answer = format!("{} {}", status.as_u16(), status.canonical_reason().unwrap_or_default());
        Self { kind, reason: format!("the receiver answered {}; {advice}", answer.trim_end()), retry_after }
    }
}

/// `Retry-After` holds seconds or a date.
fn pause(retry_after: &str) -> Option<Duration> {
    let until_date = || (DateTime::parse_from_rfc2822(retry_after).ok()?.to_utc() - now()).to_std().ok();
    let pause = retry_after.trim().parse().ok().map(Duration::from_secs).or_else(until_date)?;
    Some(pause.min(LONGEST_PAUSE))
}
