//! Postgres as a plant has it: behind firewalls and poolers, and with a standby that may take over.
//!
//! Nothing is left on a session. Each setting and lock ends with its transaction.

mod address;
mod connections;
mod handle;
mod primary;
mod protection;
mod settings;
mod setup;
mod url;

use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, Error, PgConnection, Result};
use tokio::time::timeout;

pub use self::address::root_file;
use self::connections::Connections;
pub use self::handle::{BEGIN, Handle, Sizing};

/// What a short statement may take on a busy server. A longer silence means a dead connection.
const PATIENCE: Duration = Duration::from_secs(6);

#[derive(Clone)]
pub struct Postgres {
    hosts: Arc<[PgConnectOptions]>,
    connections: Arc<Connections>,
}

impl Postgres {
    /// Connects and applies the migrations.
    pub async fn open(url: &str) -> anyhow::Result<Self> {
        let hosts = address::hosts(url)?;
        let (route, mut connection) =
            primary::find(&hosts).await.map_err(|error| setup::with_advice(error, &hosts[0]))?;
        setup::prepare(&mut connection).await?;
        connection.close().await?;
        Ok(Self { hosts: hosts.into(), connections: Arc::new(Connections::new(route)) })
    }

    pub fn handle(&self) -> Handle<'_> {
        Handle::new(&self.connections)
    }

    /// Gives up on `work`, which sends this many bytes, if its connection seems to have died without a word.
    pub async fn promptly<T>(&self, bytes: usize, work: impl Future<Output = Result<T>>) -> Result<T> {
        let generation = self.connections.current();
        let work = timeout(PATIENCE + handle::sending_time(bytes), work);
        match generation.is_lost.run_until_cancelled(work).await {
            Some(Ok(outcome)) => outcome,
            Some(Err(_)) | None => {
                generation.is_stale.cancel();
                Err(Error::PoolTimedOut)
            }
        }
    }

    /// A connection to the primary outside the pool: the `kept` one if it still is that, or else a new one,
    /// which the pool then follows.
    pub async fn primary(&self, kept: Option<PgConnection>) -> Result<PgConnection> {
        if let Some(mut connection) = kept
            && primary::check_writable(&mut connection).await.is_ok()
        {
            return Ok(connection);
        }
        let (route, connection) = primary::find(&self.hosts).await?;
        self.connections.move_to(route);
        Ok(connection)
    }
}
