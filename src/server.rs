//! Puts the parts together, serves, and shuts down in order.

use std::net::SocketAddr;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::api::{self, App};
use crate::compute::Compute;
use crate::ingest::Limits;
use crate::scoring::{Catalog, Recorder};
use crate::store::Store;
use crate::training;

/// How long requests in flight get to finish after a stop signal.
const GRACE: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
pub struct Location {
    /// A postgres:// URL. Without one, a SQLite file in the data folder is used
    #[arg(long, env = "DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// The folder for the SQLite file
    #[arg(long, env = "PLUMBLINE_DATA_DIR", default_value = "plumbline-data")]
    pub data_dir: PathBuf,
}

impl Location {
    pub async fn open(&self) -> anyhow::Result<Store> {
        Store::open(self.database_url.as_deref(), &self.data_dir).await
    }
}

#[derive(clap::Args)]
pub struct Config {
    /// The address to serve on
    #[arg(long, env = "PLUMBLINE_LISTEN", default_value = "127.0.0.1:8080")]
    pub listen: String,
    #[command(flatten)]
    pub location: Location,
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
    /// Memory for loaded models, in megabytes
    #[arg(long, env = "PLUMBLINE_MODEL_CACHE_MB", default_value = "512")]
    pub model_cache_mb: u32,
    /// How much work may wait before requests get a 429. A request counts 1, plus 4 a megabyte
    #[arg(long, env = "PLUMBLINE_QUEUE_LIMIT", default_value = "64")]
    pub queue_limit: NonZero<u16>,
}

pub struct Server {
    pub address: SocketAddr,
    listener: TcpListener,
    app: Arc<App>,
}

impl Server {
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        let listener = TcpListener::bind(&config.listen).await.with_context(|| {
            format!("cannot listen on {}; choose another address with --listen", config.listen)
        })?;
        let store = config.location.open().await?;
        let app = App {
            catalog: Arc::new(Catalog::new(store.clone(), u64::from(config.model_cache_mb) << 20)),
            compute: Compute::new(config.queue_limit.get().into())?,
            recorder: Recorder::start(store.clone()),
            training: Arc::default(),
            shutdown: CancellationToken::new(),
            limits: Limits {
                body_bytes: usize::from(config.max_body_mb.get()) << 20,
                signals: config.max_signals.get().into(),
                samples: config.max_samples.get(),
            },
            client_timeout: Duration::from_secs(config.client_timeout_seconds.get().into()),
            store,
        };
        let (stop_signal, shutdown) = (stop_signal()?, app.shutdown.clone());
        tokio::spawn(async move {
            stop_signal.await;
            tracing::info!("shutting down");
            shutdown.cancel();
        });
        let address = listener.local_addr()?;
        println!("Plumbline is listening on http://{address}");
        Ok(Self { address, listener, app: Arc::new(app) })
    }

    /// Serves until Ctrl-C or SIGTERM, then finishes requests in flight and hands jobs back.
    pub async fn run(self) -> anyhow::Result<()> {
        let App { store, catalog, training, shutdown, .. } = &*self.app;
        let workers = training::start(store, catalog, training, shutdown);
        let listener = self.listener.tap_io(|stream| drop(stream.set_nodelay(true)));
        // As a service the router is prepared once, not again for each connection.
        let serving = axum::serve(listener, api::router(self.app.clone()).into_make_service());
        let overdue = async {
            shutdown.cancelled().await;
            sleep(GRACE).await;
        };
        tokio::select! {
            served = serving.with_graceful_shutdown(shutdown.clone().cancelled_owned()) => served?,
            () = overdue => tracing::warn!("some requests did not finish in time"),
        }
        let tidy = async {
            workers.join_all().await;
            store.close().await;
        };
        timeout(Duration::from_secs(5), tidy).await.context("the database did not answer during shutdown")
    }
}

/// Listens from the moment of the call, so that no signal falls between start and first poll.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
