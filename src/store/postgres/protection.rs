//! The TLS that the settings ask for. Where libpq would quietly make do with less, this refuses.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::settings::Settings;

pub struct Protection {
    mode: PgSslMode,
    /// The only authorities to trust. Without it, those of the operating system.
    pub root_file: Option<PathBuf>,
    certificate: Option<PathBuf>,
    key: Option<PathBuf>,
}

impl Protection {
    pub fn of(settings: &Settings) -> anyhow::Result<Self> {
        let stated: Option<PgSslMode> = settings.get("sslmode").map(str::parse).transpose()?;
        let (mode, root_file) = match (stated, settings.get("sslrootcert")) {
            (None | Some(PgSslMode::VerifyFull), Some("system")) => (PgSslMode::VerifyFull, None),
            (_, Some("system")) => {
                bail!("sslrootcert=system needs sslmode=verify-full, as anyone can get a public certificate")
            }
            (Some(PgSslMode::Disable), _) => (PgSslMode::Disable, None),
            (mode, Some(file)) => {
                ensure!(
                    Path::new(file).is_file(),
                    "the file that sslrootcert or PGSSLROOTCERT names does not exist"
                );
                (checking(mode), Some(file.into()))
            }
            (None | Some(PgSslMode::Allow | PgSslMode::Prefer), None) => (stated.unwrap_or_default(), None),
            (Some(mode), None) => match usual_file("root.crt") {
                Some(file) => (checking(stated), Some(file)),
                None if matches!(mode, PgSslMode::VerifyCa) => {
                    bail!("sslmode=verify-ca needs the authority's certificate as sslrootcert")
                }
                None => (mode, None),
            },
        };
        if let Some(list) = usual_file("root.crl").filter(|_| root_file.is_some()) {
            bail!(
                "the revoked certificates in {} cannot be checked; serve as a user without that file",
                list.display()
            );
        }
        let certificate = settings.get("sslcert").map(PathBuf::from).or_else(|| usual_file("postgresql.crt"));
        let key = settings.get("sslkey").map(PathBuf::from).or_else(|| usual_file("postgresql.key"));
        Ok(Self { mode, root_file, key: key.filter(|_| certificate.is_some()), certificate })
    }

    pub fn apply(&self, options: PgConnectOptions) -> PgConnectOptions {
        let mut options = match &self.root_file {
            Some(file) => options.ssl_root_cert(file),
            // The driver would take PGSSLROOTCERT=system for a file.
            None => options.ssl_root_cert_from_pem(Vec::new()),
        };
        if let Some(certificate) = &self.certificate {
            options = options.ssl_client_cert(certificate);
        }
        if let Some(key) = &self.key {
            options = options.ssl_client_key(key);
        }
        options.ssl_mode(self.mode)
    }
}

/// An authority that is given is always checked.
fn checking(mode: Option<PgSslMode>) -> PgSslMode {
    if matches!(mode, Some(PgSslMode::VerifyFull)) { PgSslMode::VerifyFull } else { PgSslMode::VerifyCa }
}

/// Where libpq looks for it, if it is there.
fn usual_file(name: &str) -> Option<PathBuf> {
    let folder = match cfg!(windows) {
        true => PathBuf::from(std::env::var_os("APPDATA")?).join("postgresql"),
        false => std::env::home_dir()?.join(".postgresql"),
    };
    Some(folder.join(name)).filter(|file| file.exists())
}
