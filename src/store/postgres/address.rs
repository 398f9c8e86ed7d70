//! A libpq URL → the options for each of its hosts.

use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

/// The URL's hosts in order. They stand before the path, or in `host` and `port`, with commas between.
pub fn hosts(url: &str) -> anyhow::Result<Vec<PgConnectOptions>> {
    let rest = url.strip_prefix("postgres://").or(url.strip_prefix("postgresql://"));
    let rest = rest.context("the URL must start with postgres://; leave it unset for SQLite")?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
    let (user, listed) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));

    let mut parameters: Vec<(String, String)> =
        form_urlencoded::parse(query.as_bytes()).into_owned().collect();
    let mut take =
        |name: &str| parameters.extract_if(.., |(key, _)| key == name).last().map(|(_, value)| value);
    if let Some(kind @ ("read-only" | "standby" | "prefer-standby")) = take("target_session_attrs").as_deref()
    {
        bail!("target_session_attrs is {kind}, but the service must write; make it read-write");
    }
    // Attempts overlap and have a time limit of their own.
    take("connect_timeout");
    let list =
        |text: Option<String>| text.map_or(Vec::new(), |text| text.split(',').map(str::to_owned).collect());
    let (names, ports) = (list(take("host")), list(take("port")));
    let authorities: Vec<&str> = listed.split(',').collect();
    let count = if names.is_empty() { authorities.len() } else { names.len() };
    ensure!(ports.len() <= 1 || ports.len() == count, "the URL has {count} hosts but {} ports", ports.len());

    let has_root = has_root_certificate(&parameters);
    let options_of = |place: usize| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(&parameters).extend_pairs(names.get(place).map(|name| ("host", name)));
        query.extend_pairs(
            ports.get(place).or(ports.first()).filter(|port| !port.is_empty()).map(|port| ("port", port)),
        );
        let host = authorities.get(place).copied().filter(|host| !host.is_empty());
        // A URL with a user needs some host before its path.
        let host = host.unwrap_or(if user.is_empty() { "" } else { "localhost" });
        let options: PgConnectOptions =
            format!("postgres://{user}{host}/{database}?{}", query.finish()).parse()?;
        // As in libpq, `require` checks the authority once it is given one.
        let is_checked = has_root && matches!(options.get_ssl_mode(), PgSslMode::Require);
        let options = if is_checked { options.ssl_mode(PgSslMode::VerifyCa) } else { options };
        // PgBouncer refuses the parameter, and numbers travel in binary anyway.
        Ok(options.extra_float_digits(None).disable_statement_logging())
    };
    (0..count).map(options_of).collect()
}

fn has_root_certificate(parameters: &[(String, String)]) -> bool {
    let stated = parameters
        .iter()
        .rfind(|(key, _)| ["sslrootcert", "ssl-root-cert", "ssl-ca"].contains(&key.as_str()));
    let file = stated
        .map(|(_, file)| PathBuf::from(file))
        .or_else(|| std::env::var_os("PGSSLROOTCERT").map(PathBuf::from));
    file.is_some_and(|file| file.exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hosts_may_be_listed_in_either_place() {
        let expected = [("a", 5433, "kim", Some("line")), ("b", 5434, "kim", Some("line"))];
        for url in [
            "postgres://kim:p%40ss@a:5433,b:5434/line?target_session_attrs=read-write&connect_timeout=2",
            "postgresql://kim@/line?host=a,b&port=5433,5434",
        ] {
            let all = hosts(url).unwrap();
            let parts = all
                .iter()
                .map(|host| (host.get_host(), host.get_port(), host.get_username(), host.get_database()));
            assert_eq!(parts.collect::<Vec<_>>(), expected, "{url}");
        }
        assert!(hosts("postgres://a/line?target_session_attrs=standby").is_err());
    }
}
