//! libpq's settings, from a URL and the `PG…` variables. One that cannot be honoured is refused, and never dropped.

use std::collections::HashMap;

use anyhow::{Context, bail, ensure};

use self::Accepts::{Anything, Nothing, Number, OneOf};
use super::url;

enum Accepts {
    Anything,
    Number,
    OneOf(&'static [&'static str]),
    /// With what to do instead.
    Nothing(&'static str),
}

const VERIFY: &str = "leave it out, and use sslmode=verify-full with sslrootcert";

/// Each with its variable. Those that `address.rs` does not ask for change neither where a connection leads nor how it
/// is protected.
const KNOWN: &[(&str, &str, Accepts)] = &[
    ("host", "PGHOST", Anything),
    ("hostaddr", "PGHOSTADDR", Anything),
    ("port", "PGPORT", Anything),
    ("dbname", "PGDATABASE", Anything),
    ("user", "PGUSER", Anything),
    ("password", "PGPASSWORD", Anything),
    ("passfile", "", Nothing("name the file in PGPASSFILE")),
    ("service", "PGSERVICE", Nothing("write the service's settings into the URL")),
    ("options", "PGOPTIONS", Anything),
    ("application_name", "PGAPPNAME", Anything),
    ("fallback_application_name", "", Anything),
    ("client_encoding", "", Anything),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", OneOf(&["any", "read-write", "primary"])),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS", OneOf(&["disable", "random"])),
    ("connect_timeout", "PGCONNECT_TIMEOUT", Number),
    ("keepalives", "", Number),
    ("keepalives_idle", "", Number),
    ("keepalives_interval", "", Number),
    ("keepalives_count", "", Number),
    ("tcp_user_timeout", "", Number),
    ("sslmode", "PGSSLMODE", OneOf(&["disable", "allow", "prefer", "require", "verify-ca", "verify-full"])),
    ("sslrootcert", "PGSSLROOTCERT", Anything),
    ("sslcert", "PGSSLCERT", Anything),
    ("sslkey", "PGSSLKEY", Anything),
    ("sslpassword", "", Anything),
    ("sslcompression", "", Anything),
    ("sslsni", "PGSSLSNI", OneOf(&["1"])),
    ("sslcertmode", "PGSSLCERTMODE", OneOf(&["allow"])),
    ("sslnegotiation", "PGSSLNEGOTIATION", OneOf(&["postgres"])),
    ("sslcrl", "PGSSLCRL", Nothing("revoked certificates cannot be checked")),
    ("sslcrldir", "PGSSLCRLDIR", Nothing("revoked certificates cannot be checked")),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", OneOf(&["TLSv1", "TLSv1.1", "TLSv1.2"])),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", OneOf(&["TLSv1.3"])),
    ("channel_binding", "PGCHANNELBINDING", OneOf(&["disable", "prefer"])),
    ("gssencmode", "PGGSSENCMODE", OneOf(&["disable", "prefer"])),
    ("krbsrvname", "", Anything),
    ("require_auth", "PGREQUIREAUTH", Nothing(VERIFY)),
    ("requirepeer", "PGREQUIREPEER", Nothing(VERIFY)),
    ("min_protocol_version", "PGMINPROTOCOLVERSION", OneOf(&["3.0"])),
    // The driver's own.
    ("statement-cache-capacity", "", Number),
];

/// Not `Debug`, since it holds passwords.
pub struct Settings(HashMap<String, String>);

impl Settings {
    /// The URL overrides the variables.
    pub fn read(url: &str) -> anyhow::Result<Self> {
        let mut values: HashMap<String, String> = HashMap::new();
        for (name, value) in url::parameters(url)? {
            let (name, value) = in_standard_form(name, value, &values);
            ensure!(
                KNOWN.iter().any(|(known, ..)| *known == name),
                "the URL has the unknown parameter `{name:.30}`; check its spelling"
            );
            values.insert(name, value);
        }
        for (name, variable, accepts) in KNOWN {
            if let Some(value) = values.get(*name) {
                accepts.check(value).with_context(|| format!("the URL's `{name}` cannot be used"))?;
            } else if let Some(value) =
                Some(variable).filter(|name| !name.is_empty()).and_then(std::env::var_os)
            {
                let value = value.into_string().ok().with_context(|| format!("{variable} is not UTF-8"))?;
                accepts.check(&value).with_context(|| format!("{variable} cannot be used"))?;
                values.insert((*name).to_owned(), value);
            }
        }
        if std::env::var("PGREQUIRESSL").is_ok_and(|value| value.starts_with('1')) {
            values.entry("sslmode".to_owned()).or_insert("require".to_owned());
        }
        Ok(Self(values))
    }

    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn list(&self, name: &str) -> Vec<&str> {
        self.get(name).map_or(Vec::new(), |list| list.split(',').collect())
    }
}

/// libpq has two old ways to require TLS, and the driver has spellings of its own.
fn in_standard_form(name: String, value: String, earlier: &HashMap<String, String>) -> (String, String) {
    if let Some(option) = name.strip_prefix("options[").and_then(|rest| rest.strip_suffix(']')) {
        let others = earlier.get("options").map_or("", String::as_str);
        let value = value.replace('\\', r"\\").replace(' ', r"\ ");
        return ("options".to_owned(), format!("{others} -c {option}={value}"));
    }
    let (name, value) = match (name.as_str(), value.as_str()) {
        ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
        ("requiressl", "0") => ("sslmode", "prefer"),
        ("ssl-mode", value) => ("sslmode", value),
        ("ssl-root-cert" | "ssl-ca", value) => ("sslrootcert", value),
        ("ssl-cert", value) => ("sslcert", value),
        ("ssl-key", value) => ("sslkey", value),
        standard => standard,
    };
    (name.to_owned(), value.to_owned())
}

impl Accepts {
    fn check(&self, value: &str) -> anyhow::Result<()> {
        match self {
            Number if value.trim().parse::<i32>().is_err() => bail!("it must be a whole number"),
            OneOf(choices) if !choices.contains(&value) => bail!("it must be {}", choices.join(" or ")),
            Nothing(advice) if !value.is_empty() => bail!("it is not supported; {advice}"),
            _ => Ok(()),
        }
    }
}
