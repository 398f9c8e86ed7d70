//! Puts the parts together, serves, and shuts down in order.

mod config;
mod connections;
mod housekeeping;
mod relay;
mod tls;

use std::io::Write;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use chrono::TimeDelta;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use self::config::Duty;
pub use self::config::{Config, Location};
use self::tls::Tls;
use crate::api::{self, App, Origins};
use crate::runtime::compute::Compute;
use crate::runtime::log::LogFormat;
use crate::runtime::{certificates, clock};
use crate::service::access::{self, Keyring};
use crate::service::{self, Relay, Sender, Service};
use crate::store::Store;

/// Shorter keys could be guessed from their hashes.
const SAFE_KEY_LENGTH: usize = 20;

pub struct Server {
    pub address: SocketAddr,
    listener: TcpListener,
    tls: Option<Arc<Tls>>,
    app: Arc<App>,
    trains: bool,
    chores: JoinSet<()>,
}

/// Not a flag, since other users of the machine can read those.
pub fn admin_key() -> Option<String> {
    std::env::var("PLUMBLINE_ADMIN_KEY").ok().filter(|key| !key.trim().is_empty())
}

impl Server {
    pub async fn open(config: &Config) -> anyhow::Result<Self> {
        let cannot_listen =
            || format!("cannot listen on {}; choose another address with --listen", config.listen);
        let addresses: Vec<SocketAddr> =
            tokio::net::lookup_host(&config.listen).await.with_context(cannot_listen)?.collect();
        let sender =
            Sender::new(&config.webhook_hosts, certificates::trusting(config.webhook_ca_cert.as_deref())?);
        let mut chores = JoinSet::new();
        let tls = open_tls(config, &mut chores).await?;
        let store = config.location.open().await?;
        if let Some(sqlite) = store.sqlite() {
            sqlite.inspect().await;
            chores.spawn(sqlite.clone().keep_tending());
        }
        clock::order_scores_after(store.latest_place().await?);
        let keyring = open_keyring(&store, config, &addresses).await?;
        let relay = config.relay.open(&store, config.retention_days).await?;
        let is_relay = relay.is_some();
        let listener = TcpListener::bind(&addresses[..]).await.with_context(cannot_listen)?;
        let address = listener.local_addr()?;

        let stream_idle = TimeDelta::seconds(config.stream_idle_seconds.get().into());
        chores.spawn(keyring.clone().keep_fresh());
        chores.spawn(housekeeping::run(
            store.clone(),
            config.retention_days.filter(|_| !is_relay),
            stream_idle,
        ));

        let app = Arc::new(assemble(store, keyring, sender, relay, config)?);
        chores.spawn(app.service.clone().keep_dropping_samples());
        chores.spawn(app.service.followers.clone().keep_waking());
        if is_relay {
            chores.spawn(app.service.clone().keep_versions_current());
            chores.spawn(app.service.clone().keep_handing_over());
            chores.spawn(app.service.clone().keep_deleting_what_was_sent());
        } else if config.role != Duty::Train {
            chores.spawn(app.service.clone().keep_delivering());
            chores.spawn(app.service.clone().keep_announcing_drift());
        }
        cancel_on_stop_signal(app.service.shutdown.clone())?;
        let scheme = if tls.is_some() { "https" } else { "http" };
        let message = format!("Plumbline is listening on {scheme}://{address}");
        // The service runs all the same if nobody reads its output.
        let _ = match config.log_format {
            LogFormat::Text => writeln!(std::io::stdout(), "{message}"),
            LogFormat::Json => writeln!(std::io::stdout(), r#"{{"message":"{message}"}}"#),
        };
        Ok(Self { address, listener, tls, app, trains: config.role != Duty::Serve && !is_relay, chores })
    }

    /// Cancelling this ends `run` as a signal does.
    #[cfg(windows)]
    pub fn shutdown(&self) -> CancellationToken {
        self.app.service.shutdown.clone()
    }

    /// Serves until Ctrl-C or SIGTERM, then finishes requests in flight and hands jobs back.
    pub async fn run(mut self) -> anyhow::Result<()> {
        let App { service, client_timeout, .. } = &*self.app;
        let workers = if self.trains { service::start_workers(service) } else { JoinSet::new() };
        connections::serve(
            self.listener,
            self.tls.as_deref(),
            api::router(self.app.clone()),
            *client_timeout,
            &service.shutdown,
        )
        .await;
        let tidy = async {
            workers.join_all().await;
            self.chores.shutdown().await;
            service.close_database().await;
        };
        timeout(Duration::from_secs(5), tidy).await.context("the database did not answer during shutdown")
    }
}

async fn open_tls(config: &Config, chores: &mut JoinSet<()>) -> anyhow::Result<Option<Arc<Tls>>> {
    let Some(files) = config.tls_cert.clone().zip(config.tls_key.clone()) else { return Ok(None) };
    let (tls, renewal) = Tls::open(files.into()).await?;
    chores.spawn(renewal);
    Ok(Some(tls))
}

/// Refuses to serve beyond loopback without a key, unless that is asked for.
async fn open_keyring(
    store: &Store,
    config: &Config,
    addresses: &[SocketAddr],
) -> anyhow::Result<Arc<Keyring>> {
    if let Some(key) = admin_key() {
        if key.len() < SAFE_KEY_LENGTH {
            tracing::warn!("PLUMBLINE_ADMIN_KEY is short; make one with `openssl rand -hex 32`");
        }
        store.adopt_first_key(&access::hash(&key)).await?;
    }
    let keyring = Keyring::open(store).await?;
    anyhow::ensure!(
        keyring.is_locked() || addresses.iter().all(|address| address.ip().is_loopback()) || config.no_auth,
        "there is no key, so anyone who reaches {} could change the models; set PLUMBLINE_ADMIN_KEY, \
         create one with `plumbline keys create`, or add --no-auth",
        config.listen
    );
    Ok(keyring)
}

fn assemble(
    store: Store,
    keyring: Arc<Keyring>,
    sender: Sender,
    relay: Option<Relay>,
    config: &Config,
) -> anyhow::Result<App> {
    let compute = Compute::new(config.queue_limit.get().into(), config.memory_bytes())?;
    let model_cache_bytes = (u64::from(config.model_cache_mb) << 20).min(config.memory_bytes() as u64 / 10);
    let mut service = Service::new(store, compute, config.limits(), sender, model_cache_bytes);
    (service.retention, service.sample_retention) = (config.retention_days, config.sample_retention_days);
    service.relay = relay;
    Ok(App {
        service: Arc::new(service),
        keyring,
        origins: Origins {
            allowed: config.cors_origins.clone(),
            allowed_hosts: config.allowed_hosts.clone(),
            is_exposed: config.no_auth,
        },
        serves: config.role != Duty::Train,
        client_timeout: Duration::from_secs(config.client_timeout_seconds.get().into()),
    })
}

fn cancel_on_stop_signal(shutdown: CancellationToken) -> std::io::Result<()> {
    let stop_signal = stop_signal()?;
    tokio::spawn(async move {
        stop_signal.await;
        tracing::info!("shutting down");
        shutdown.cancel();
    });
    Ok(())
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
