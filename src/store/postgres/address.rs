//! A libpq URL → the options for each of its hosts.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;

use super::protection::Protection;
use super::settings::Settings;

const USUAL_PORT: u16 = 5432;
/// Those that the driver reads as libpq does.
const PASSED_ON: [&str; 6] =
    ["user", "password", "dbname", "options", "application_name", "statement-cache-capacity"];
/// Debian's and Red Hat's, and that of Postgres's own builds.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// In order.
pub fn hosts(url: &str) -> anyhow::Result<Vec<PgConnectOptions>> {
    let settings = Settings::read(url)?;
    let protection = Protection::of(&settings)?;
    let [names, addresses, ports] = ["host", "hostaddr", "port"].map(|name| settings.list(name));
    let count = names.len().max(addresses.len()).max(1);
    ensure!(ports.len() <= 1 || ports.len() == count, "there are {count} hosts but {} ports", ports.len());
    ensure!(
        names.is_empty() || addresses.is_empty() || names.len() == addresses.len(),
        "`host` and `hostaddr` must list equally many"
    );

    let options_of = |place: usize| {
        let port = match ports.get(place).or(ports.first()).filter(|port| !port.is_empty()) {
            Some(port) => {
                port.parse().map(NonZero::get).ok().context("a port must be a number from 1 to 65535")?
            }
            None => USUAL_PORT,
        };
        let [name, address] =
            [&names, &addresses].map(|list| list.get(place).copied().filter(|entry| !entry.is_empty()));
        // With an address, the name is only for the certificate.
        let name = name.filter(|name| address.is_none() || !name.starts_with('/'));
        let host = name.or(address).unwrap_or_else(|| local_host(port));

        // Only from a URL does the driver look the password up in `.pgpass`.
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.append_pair("host", host).append_pair("port", &port.to_string());
        query.extend_pairs(address.map(|address| ("hostaddr", address)));
        query.extend_pairs(PASSED_ON.iter().filter_map(|name| Some((name, settings.get(name)?))));
        let options: PgConnectOptions = format!("postgres:///?{}", query.finish()).parse()?;
        // PgBouncer refuses the parameter, and numbers travel in binary anyway.
        Ok(protection.apply(options).extra_float_digits(None).disable_statement_logging())
    };
    (0..count).map(options_of).collect()
}

/// The file with the only authorities that a connection may trust. `hosts` reports what is wrong with a URL.
pub fn root_file(url: &str) -> Option<PathBuf> {
    Protection::of(&Settings::read(url).ok()?).ok()?.root_file
}

fn local_host(port: u16) -> &'static str {
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    if cfg!(windows) {
        "localhost"
    } else {
        SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or(SOCKET_FOLDERS[0])
    }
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
