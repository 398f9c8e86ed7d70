//! Finds the host that takes writes, and whether a pooler stands before it.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Error, PgConnection, Result, Row};
use tokio::time::{sleep, timeout};

/// Each host gets this head start on the next, so that one which is silent costs little.
const HEAD_START: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_secs(30);

/// How to reach the primary.
#[derive(Clone)]
pub struct Route {
    pub options: PgConnectOptions,
    /// Whether each transaction may get another server connection, as behind PgBouncer.
    pub is_pooled: bool,
}

/// With no primary, the error is the first host's.
pub async fn find(hosts: &[PgConnectOptions]) -> Result<(Route, PgConnection)> {
    let attempt = async |place: usize| {
        sleep(HEAD_START * place as u32).await;
        (place, timeout(PATIENCE, connect(&hosts[place])).await.unwrap_or(Err(Error::PoolTimedOut)))
    };
    let (mut attempts, mut first_error) =
        ((0..hosts.len()).map(attempt).collect::<FuturesUnordered<_>>(), Error::PoolClosed);
    while let Some((place, outcome)) = attempts.next().await {
        match outcome {
            Ok(found) => return Ok(found),
            Err(error) if place == 0 => first_error = error,
            Err(error) => tracing::debug!(%error, host = hosts[place].get_host(), "no primary"),
        }
    }
    Err(first_error)
}

/// Only a server itself takes a setting in the first message. A pooler refuses or drops it.
async fn connect(options: &PgConnectOptions) -> Result<(Route, PgConnection)> {
    let (mut connection, is_pooled) =
        match options.clone().options([("plumbline.direct", "on")]).connect().await {
            Ok(mut connection) => {
                let is_direct =
                    is_true(&mut connection, "SELECT current_setting('plumbline.direct', true) IS NOT NULL")
                        .await?;
                (connection, !is_direct)
            }
            Err(Error::Database(refusal)) if refusal.message().contains("startup") => {
                (options.connect().await?, true)
            }
            Err(error) => return Err(error),
        };
    check_writable(&mut connection).await?;
    if !is_pooled {
        // For the statements that stand outside a transaction, as none does behind a pooler.
        let options = options.clone().options([("default_transaction_isolation", "read committed")]);
        return Ok((Route { options, is_pooled }, connection));
    }
    // A named statement would stay on a server connection, and collide with another client's.
    let options = options.clone().statement_cache_capacity(0);
    let connection = options.connect().await?;
    Ok((Route { options, is_pooled }, connection))
}

pub async fn check_writable(connection: &mut PgConnection) -> Result<()> {
    if is_true(connection, "SELECT current_setting('transaction_read_only') = 'off'").await? {
        Ok(())
    } else {
        Err(Error::Protocol("the server is read-only; list the primary among the URL's hosts".into()))
    }
}

/// In one message, which is safe behind a pooler even outside a transaction.
pub async fn is_true(connection: &mut PgConnection, question: &'static str) -> Result<bool> {
    sqlx::raw_sql(question).fetch_one(connection).await?.try_get(0)
}
