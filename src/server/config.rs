//! The flags of `serve` and `demo`.

use std::num::NonZero;
use std::path::PathBuf;

use axum::http::HeaderValue;
use chrono::TimeDelta;
use plumbline_ingest::SizeLimits;

use super::relay::RelayConfig;
use crate::runtime::log::LogFormat;
use crate::runtime::memory;
use crate::store::{self, Store};

#[derive(Clone, clap::Args)]
pub struct Location {
    /// A postgres:// URL. Without one, a SQLite file in the data folder is used
    #[arg(long, env = "DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// The folder for the SQLite file
    #[arg(long, env = "PLUMBLINE_DATA_DIR", default_value = "plumbline-data")]
    pub data_dir: PathBuf,
}

impl Location {
    /// Must come before the process has a second thread.
    ///
    /// The Postgres driver trusts the operating system's authorities beside `sslrootcert`, and only these variables
    /// can replace those. Nothing else in the process reads them.
    #[allow(unsafe_code, reason = "no other thread can be reading the environment yet")]
    pub fn limit_trust(&self) {
        if let Some(file) = self.database_url.as_deref().and_then(store::root_file) {
            unsafe {
                std::env::set_var("SSL_CERT_FILE", file);
                std::env::remove_var("SSL_CERT_DIR");
            }
        }
    }

    pub async fn open(&self) -> anyhow::Result<Store> {
        Store::open(self.database_url.as_deref(), &self.data_dir).await
    }

    pub fn has_store(&self) -> bool {
        self.database_url.as_ref().is_some_and(|url| !url.is_empty())
            || Store::sqlite_file(&self.data_dir).exists()
    }

    /// For commands that would otherwise make a second store when run in the wrong folder.
    pub async fn open_existing(&self) -> anyhow::Result<Store> {
        anyhow::ensure!(
            self.has_store(),
            "there is no store in {}; give --data-dir or --database-url",
            self.data_dir.display()
        );
        self.open().await
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Duty {
    All,
    Serve,
    Train,
}

#[derive(clap::Args)]
pub struct Config {
    /// The address to serve on
    #[arg(long, env = "PLUMBLINE_LISTEN", default_value = "127.0.0.1:8080")]
    pub listen: String,
    #[command(flatten)]
    pub location: Location,
    /// Serve https with this PEM certificate and its chain. It is read again when it changes
    #[arg(long, env = "PLUMBLINE_TLS_CERT", requires = "tls_key")]
    pub tls_cert: Option<PathBuf>,
    /// The certificate's PEM key
    #[arg(long, env = "PLUMBLINE_TLS_KEY", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// The hosts that webhooks may call, each perhaps with a port, with commas between
    #[arg(long, env = "PLUMBLINE_WEBHOOK_HOSTS", value_delimiter = ',')]
    pub webhook_hosts: Vec<String>,
    /// For webhooks over https, the PEM certificate of your own authority, in place of the public ones
    #[arg(long, env = "PLUMBLINE_WEBHOOK_CA_CERT")]
    pub webhook_ca_cert: Option<PathBuf>,
    /// Serve beyond loopback although there is no key. Keys that exist are still needed
    #[arg(long, env = "PLUMBLINE_NO_AUTH", value_parser = clap::builder::FalseyValueParser::new())]
    pub no_auth: bool,
    /// Host names to answer to while there is no key, with commas between
    #[arg(long, env = "PLUMBLINE_ALLOWED_HOSTS", value_delimiter = ',')]
    pub allowed_hosts: Vec<String>,
    /// Origins whose pages may call the API, such as https://grafana.example, with commas between
    #[arg(long, env = "PLUMBLINE_CORS_ORIGINS", value_delimiter = ',', value_parser = origin)]
    pub cors_origins: Vec<HeaderValue>,
    /// Limits this process to serving or to training
    #[arg(long, env = "PLUMBLINE_ROLE", default_value = "all")]
    pub role: Duty,
    /// Delete scores older than this, unless they are marked. By default they are kept. A relay deletes only what the
    /// server has, by default after 7 days
    #[arg(long, env = "PLUMBLINE_RETENTION_DAYS", value_parser = days)]
    pub retention_days: Option<TimeDelta>,
    /// Drop the samples of runs older than this that passed and have no mark, and the datasets that retraining made for
    /// versions that have been inactive this long. By default they are kept
    #[arg(long, env = "PLUMBLINE_SAMPLE_RETENTION_DAYS", value_parser = days)]
    pub sample_retention_days: Option<TimeDelta>,
    /// How long a stream may get no samples before it is deleted. An endless one gets at least 90 days
    #[arg(long, env = "PLUMBLINE_STREAM_IDLE_SECONDS", default_value = "3600")]
    pub stream_idle_seconds: NonZero<u32>,
    /// How log lines are written
    #[arg(long, env = "PLUMBLINE_LOG_FORMAT", default_value = "text")]
    pub log_format: LogFormat,
    /// The largest request body, in megabytes, also after decompression
    #[arg(long, env = "PLUMBLINE_MAX_BODY_MB", default_value = "128")]
    pub max_body_mb: NonZero<u16>,
    /// The most channels and inputs that a dataset may have
    #[arg(long, env = "PLUMBLINE_MAX_SIGNALS", default_value = "256")]
    pub max_signals: NonZero<u16>,
    /// The most samples that a run may have
    #[arg(long, env = "PLUMBLINE_MAX_SAMPLES", default_value = "10000000")]
    pub max_samples: NonZero<usize>,
    /// How long a client may stall or stay idle before its connection is closed
    #[arg(long, env = "PLUMBLINE_CLIENT_TIMEOUT_SECONDS", default_value = "30")]
    pub client_timeout_seconds: NonZero<u16>,
    /// The memory that the process may take, in megabytes. By default 1900, or the container's limit if that is lower
    #[arg(long, env = "PLUMBLINE_MEMORY_MB", value_parser = clap::value_parser!(u32).range(32..))]
    pub memory_mb: Option<u32>,
    /// Memory for loaded models, in megabytes, up to a tenth of --memory-mb
    #[arg(long, env = "PLUMBLINE_MODEL_CACHE_MB", default_value = "512")]
    pub model_cache_mb: u32,
    /// How much work may wait before requests get a 429. A request counts 1, plus 4 a megabyte
    #[arg(long, env = "PLUMBLINE_QUEUE_LIMIT", default_value = "64")]
    pub queue_limit: NonZero<u16>,
    #[command(flatten)]
    pub relay: RelayConfig,
}

impl Config {
    pub fn memory_bytes(&self) -> usize {
        self.memory_mb.map_or_else(memory::default_bytes, |megabytes| (megabytes as usize) << 20)
    }

    pub fn limits(&self) -> SizeLimits {
        SizeLimits {
            body_bytes: usize::from(self.max_body_mb.get()) << 20,
            signals: self.max_signals.get().into(),
            samples: self.max_samples.get(),
        }
    }
}

fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    let text = text.trim().trim_end_matches('/');
    let is_origin =
        text.split_once("://").is_some_and(|(_, host)| !host.is_empty() && !host.contains(['/', '*']));
    text.to_lowercase()
        .parse()
        .ok()
        .filter(|_| is_origin)
        .ok_or("an origin is a scheme and a host, perhaps with a port")
}

fn days(text: &str) -> Result<TimeDelta, &'static str> {
    let days = text.parse().ok().filter(|days| *days > 0.0 && *days < 1e5);
    days.map(|days: f64| TimeDelta::milliseconds((days * 86_400e3) as i64))
        .ok_or("give a positive number of days, or leave it out to keep scores")
}
