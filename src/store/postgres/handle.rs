//! What queries run on. It stands in for sqlx's pool.

use std::time::Duration;

use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryFutureExt, TryStreamExt};
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgQueryResult, PgRow, PgStatement, PgTypeInfo};
use sqlx::{
    AssertSqlSafe, Connection, Either, Error, Execute, Executor, Postgres, Result, SqlSafeStr, SqlStr,
    SqlitePool, Transaction,
};

use super::connections::Connections;

/// The queries count on seeing what was committed while they waited for a lock, whatever the database's default.
pub const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// A frozen process must not hold a job's row beyond its lease.
const IDLE_TIME: Duration = Duration::from_secs(10);
/// The slowest link that is allowed for.
const BYTES_A_SECOND: usize = 20_000;
/// A connection keeps buffers as large as its largest message, so it is closed after one of this size.
const LARGE_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Handle<'a> {
    connections: &'a Connections,
    /// About how many are to be sent.
    bytes: usize,
}

/// The server counts the time in which a statement arrives as idle, so a large one must be announced.
pub trait Sizing: Sized {
    fn for_bytes(self, _bytes: usize) -> Self {
        self
    }
}

impl Sizing for &SqlitePool {}

impl Sizing for Handle<'_> {
    fn for_bytes(self, bytes: usize) -> Self {
        Self { bytes, ..self }
    }
}

pub fn sending_time(bytes: usize) -> Duration {
    Duration::from_secs((bytes / BYTES_A_SECOND) as u64)
}

impl<'a> Handle<'a> {
    pub(super) fn new(connections: &'a Connections) -> Self {
        Self { connections, bytes: 0 }
    }

    pub async fn begin(self) -> Result<Transaction<'static, Postgres>> {
        let (connection, _) = self.connections.acquire().await?;
        Transaction::begin(self.sized(connection), Some(self.beginning())).await
    }

    pub async fn close(self) {
        self.connections.close().await;
    }

    fn sized(self, mut connection: PoolConnection<Postgres>) -> PoolConnection<Postgres> {
        if self.bytes > LARGE_BYTES {
            connection.close_on_drop();
        }
        connection
    }

    fn beginning(self) -> SqlStr {
        let seconds = (IDLE_TIME + sending_time(self.bytes)).as_secs();
        AssertSqlSafe(format!("{BEGIN}; SET LOCAL idle_in_transaction_session_timeout = '{seconds}s'"))
            .into_sql_str()
    }

    /// A statement is prepared and run in two messages, which a pooler keeps on one server only within a transaction.
    async fn run<'q>(
        self,
        query: impl Execute<'q, Postgres> + 'q,
    ) -> Result<Vec<Either<PgQueryResult, PgRow>>> {
        let (connection, generation) = self.connections.acquire().await?;
        let mut connection = self.sized(connection);
        let work = async {
            if !generation.is_pooled {
                return connection.fetch_many(query).try_collect().await;
            }
            let mut transaction = connection.begin_with(self.beginning()).await?;
            let results = transaction.fetch_many(query).try_collect().await?;
            transaction.commit().await.map(|()| results)
        };
        let results = generation.is_lost.run_until_cancelled(work).await.unwrap_or(Err(Error::PoolClosed));
        connection.shrink_buffers();
        results
    }
}

impl<'c> Executor<'c> for Handle<'c> {
    type Database = Postgres;

    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, Result<Either<PgQueryResult, PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        self.run(query)
            .map_ok(|results| stream::iter(results.into_iter().map(Ok)))
            .try_flatten_stream()
            .boxed()
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, Result<Option<PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        Box::pin(self.run(query).map_ok(|results| results.into_iter().find_map(Either::right)))
    }

    fn prepare_with<'e>(self, sql: SqlStr, parameters: &'e [PgTypeInfo]) -> BoxFuture<'e, Result<PgStatement>>
    where
        'c: 'e,
    {
        Box::pin(async move { self.connections.acquire().await?.0.prepare_with(sql, parameters).await })
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, Result<sqlx::Describe<Postgres>>>
    where
        'c: 'e,
    {
        Box::pin(async move { self.connections.acquire().await?.0.describe(sql).await })
    }
}
