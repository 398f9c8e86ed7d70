//! The pool of connections to the current primary. When they cannot be trusted, all are replaced at once.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::PgPoolOptions;
use sqlx::{Connection, Error, PgPool, Postgres, Result};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::primary::{Route, check_writable};

const CONNECTIONS: u32 = 10;
const WAITING_TIME: Duration = Duration::from_secs(3);
/// A connection that has only just been used is not worth a round trip to test.
const TRUSTED_TIME: Duration = Duration::from_millis(100);
const PING_TIME: Duration = Duration::from_millis(1500);

#[derive(Debug)]
pub struct Connections(RwLock<Arc<Generation>>);

/// The connections that were made since the last doubt.
#[derive(Debug)]
pub struct Generation {
    pool: PgPool,
    pub is_pooled: bool,
    /// One of them has fallen silent, as after a firewall has dropped them all. Others may still be at work.
    pub is_stale: CancellationToken,
    /// The server has been lost or replaced, so what is under way will never end.
    pub is_lost: CancellationToken,
}

impl Generation {
    fn new(Route { options, is_pooled }: Route, is_lost: CancellationToken) -> Arc<Self> {
        let is_stale = is_lost.child_token();
        let pool = PgPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(WAITING_TIME);
        // A name may lead to a standby by now.
        let pool = pool.after_connect(|connection, _| Box::pin(check_writable(connection)));
        let doubt = is_stale.clone();
        let pool = pool.test_before_acquire(false).before_acquire(move |connection, state| {
            let doubt = doubt.clone();
            Box::pin(async move {
                if state.idle_for < TRUSTED_TIME {
                    return Ok(true);
                }
                let answer = timeout(PING_TIME, connection.ping()).await.inspect_err(|_| doubt.cancel());
                answer.map_err(|_| Error::PoolTimedOut).map(|answer| answer.is_ok())
            })
        });
        Arc::new(Self { pool: pool.connect_lazy_with(options), is_pooled, is_stale, is_lost })
    }
}

impl Connections {
    pub fn new(route: Route) -> Self {
        Self(RwLock::new(Generation::new(route, CancellationToken::new())))
    }

    /// Ends what is under way on the old connections.
    pub fn move_to(&self, route: Route) {
        let mut current = self.0.write().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *current, Generation::new(route, CancellationToken::new())).is_lost.cancel();
    }

    pub fn current(&self) -> Arc<Generation> {
        let current = self.0.read().unwrap_or_else(PoisonError::into_inner).clone();
        if !current.is_stale.is_cancelled() {
            return current;
        }
        let mut latest = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if latest.is_stale.is_cancelled() {
            let route =
                Route { options: (*latest.pool.connect_options()).clone(), is_pooled: latest.is_pooled };
            *latest = Generation::new(route, latest.is_lost.clone());
        }
        latest.clone()
    }

    /// Tries new connections if the old ones turn out to be stale.
    pub async fn acquire(&self) -> Result<(PoolConnection<Postgres>, Arc<Generation>)> {
        for _ in 0..2 {
            let generation = self.current();
            if let Some(connection) = generation.is_stale.run_until_cancelled(generation.pool.acquire()).await
            {
                return Ok((connection?, generation));
            }
        }
        Err(Error::PoolTimedOut)
    }

    pub async fn close(&self) {
        self.current().pool.close().await;
    }
}
