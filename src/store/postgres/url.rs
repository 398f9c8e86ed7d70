//! Reads a URL by libpq's rules, which differ from the web's: `#` and `+` are plain characters, and so is `?` in a password.
//!
//! No error quotes a value, since a mistyped URL may have its password anywhere.

use anyhow::{Context, bail, ensure};
use percent_encoding::percent_decode_str;

const ESCAPES: &str = "in a password, write `%` as %25, `/` as %2F and `@` as %40";

/// Each part under libpq's name for it, in order. Several hosts or ports have commas between.
pub fn parameters(url: &str) -> anyhow::Result<Vec<(String, String)>> {
    let rest = url.strip_prefix("postgres://").or(url.strip_prefix("postgresql://"));
    let (credentials, rest) =
        split_credentials(rest.context("the URL must start with postgres://; leave it unset for SQLite")?);
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (addresses, database) = rest.split_once('/').unwrap_or((rest, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) =
        addresses.split(',').map(split_port).collect::<anyhow::Result<_>>()?;
    let (hosts, ports) = (hosts.join(","), ports.join(","));

    let mut parts = vec![
        ("user", user),
        ("password", password),
        ("host", &hosts),
        ("port", &ports),
        ("dbname", database),
    ];
    parts.retain(|(_, value)| !value.is_empty());
    for pair in query.split_terminator('&') {
        let pair = pair.split_once('=').filter(|(_, value)| !value.contains('='));
        parts.push(pair.context(
            "each parameter after `?` must be NAME=VALUE; in a value, write `=` as %3D and `&` as %26",
        )?);
    }
    parts.into_iter().map(|(name, value)| Ok((decode(name)?, decode(value)?))).collect()
}

/// They end at the first `@` before any `/`. A further `@` can only be the password's, since no host has one.
fn split_credentials(text: &str) -> (&str, &str) {
    let Some(first) = text.find(['@', '/']).filter(|place| text[*place..].starts_with('@')) else {
        return ("", text);
    };
    let hosts_end = text[first..].find(['/', '?']).map_or(text.len(), |length| first + length);
    let last = text[..hosts_end].rfind('@').unwrap_or(first);
    (&text[..last], &text[last + 1..])
}

fn split_port(address: &str) -> anyhow::Result<(&str, &str)> {
    let (host, port) = match address.strip_prefix('[').map(|rest| rest.split_once(']')) {
        None => address.split_once(':').unwrap_or((address, "")),
        Some(Some((host, rest))) if !host.is_empty() && (rest.is_empty() || rest.starts_with(':')) => {
            (host, rest.get(1..).unwrap_or_default())
        }
        Some(_) => bail!("an IPv6 address must be written as in [::1]:5432"),
    };
    ensure!(port.bytes().all(|byte| byte.is_ascii_digit()), "the URL's port is not a number; {ESCAPES}");
    Ok((host, port))
}

fn decode(text: &str) -> anyhow::Result<String> {
    let is_escape = |rest: &str| {
        rest.get(..2).is_some_and(|code| code != "00" && code.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let decoded =
        percent_decode_str(text).decode_utf8().ok().filter(|_| text.split('%').skip(1).all(is_escape));
    Ok(decoded
        .with_context(|| format!("the URL has a `%` that begins no character; {ESCAPES}"))?
        .into_owned())
}
