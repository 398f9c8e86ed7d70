//! Whole stores: SQLite into Postgres, and SQLite into a backup file.

use std::path::Path;

use anyhow::{Context, bail, ensure};
use chrono::{DateTime, Utc};
use futures_util::TryStreamExt;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, PgConnection, QueryBuilder, Row, SqliteConnection};
use uuid::Uuid;

use super::{Pools, Store};

/// Each after those that it refers to. `clock` is left out, since a first start sets it from these.
const TABLES: [&str; 27] = [
    "datasets",
    "trajectories",
    "models",
    "learning",
    "versions",
    "activations",
    "evaluations",
    "jobs",
    "job_faults",
    "streams",
    "chunks",
    "alarms",
    "scores",
    "measurements",
    "score_labels",
    "refusals",
    "feed",
    "sweeps",
    "relays",
    "relayed_ids",
    "outbox",
    "webhooks",
    "deliveries",
    "drifts",
    "keys",
    "sessions",
    "audit",
];
const BATCH_ROWS: usize = 200;
const BATCH_BYTES: usize = 16 << 20;

impl Store {
    /// Copies one moment's state, whole or not at all. Returns each table's number of rows.
    pub async fn copy_into(&self, target: &Self) -> anyhow::Result<Vec<(&'static str, usize)>> {
        let (Pools::Sqlite(super::Sqlite { readers, .. }), Pools::Postgres(target)) =
            (&self.pools, &target.pools)
        else {
            bail!("the copy goes from a SQLite data folder to a postgres:// URL");
        };
        let (mut from, mut to) = (readers.begin().await?, target.handle().begin().await?);
        sqlx::raw_sql(AssertSqlSafe(format!(
            "SET LOCAL idle_in_transaction_session_timeout = 0; LOCK {}",
            TABLES.join(", ")
        )))
        .execute(&mut *to)
        .await?;
        // The feed is copied with its numbers, so that its followers can go on.
        switch_feed("DISABLE", &mut to).await?;
        let mut counts = Vec::new();
        for table in TABLES {
            let is_used: bool =
                sqlx::query_scalar(AssertSqlSafe(format!("SELECT EXISTS (SELECT 1 FROM {table})")))
                    .fetch_one(&mut *to)
                    .await?;
            ensure!(!is_used, "the Postgres database already holds {table}; copy into an empty one");
            counts.push((
                table,
                copy_table(table, &mut from, &mut to)
                    .await
                    .with_context(|| format!("cannot copy {table}"))?,
            ));
        }
        switch_feed("ENABLE", &mut to).await?;
        to.commit().await?;
        Ok(counts)
    }

    /// A consistent copy, even while a service writes.
    pub async fn back_up(&self, file: &Path) -> anyhow::Result<()> {
        let sqlite = self.sqlite().context("back up Postgres with pg_dump")?;
        ensure!(!file.exists(), "{} exists already", file.display());
        let copied = sqlite.copy_to(file.to_str().context("the file's name is not UTF-8")?).await;
        // A part must not pass for a backup.
        copied
            .inspect_err(|_| drop(std::fs::remove_file(file)))
            .with_context(|| format!("cannot copy the store to {}", file.display()))
    }
}

async fn switch_feed(switch: &str, to: &mut PgConnection) -> sqlx::Result<()> {
    let sql = format!(
        "ALTER TABLE scores {switch} TRIGGER feed_scores; ALTER TABLE refusals {switch} TRIGGER feed_refusals"
    );
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(to).await.map(drop)
}

/// Its name, its type, and whether Postgres numbers it.
type Column = (String, String, bool);

/// As Postgres lists them, so that a later migration needs no change here.
async fn columns_of(table: &str, to: &mut PgConnection) -> sqlx::Result<Vec<Column>> {
    sqlx::query_as(
        "SELECT column_name::text, udt_name::text, is_identity = 'YES' FROM information_schema.columns
         WHERE table_name = $1 AND table_schema = current_schema() ORDER BY ordinal_position",
    )
    .bind(table)
    .fetch_all(to)
    .await
}

async fn copy_table(
    table: &str,
    from: &mut SqliteConnection,
    to: &mut PgConnection,
) -> anyhow::Result<usize> {
    let columns = columns_of(table, to).await?;
    let names = columns.iter().map(|(name, ..)| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
    let mut rows = sqlx::query(AssertSqlSafe(format!("SELECT {names} FROM {table}"))).fetch(from);
    let mut count = 0;
    loop {
        let mut insert =
            QueryBuilder::new(format!("INSERT INTO {table} ({names}) OVERRIDING SYSTEM VALUE VALUES "));
        let (mut batch, mut bytes) = (0, 0);
        while batch < BATCH_ROWS
            && bytes < BATCH_BYTES
            && let Some(row) = rows.try_next().await?
        {
            insert.push(if batch > 0 { ", " } else { "" });
            bytes += push_row(&mut insert, &row, &columns)?;
            batch += 1;
        }
        if batch == 0 {
            break;
        }
        insert.build().persistent(false).execute(&mut *to).await?;
        count += batch;
    }
    for (name, ..) in columns.iter().filter(|(.., is_identity)| *is_identity) {
        let sql =
            format!("SELECT setval(pg_get_serial_sequence('{table}', '{name}'), max({name})) FROM {table}");
        sqlx::query(AssertSqlSafe(sql)).execute(&mut *to).await?;
    }
    Ok(count)
}

/// Returns about how many bytes it added.
fn push_row(
    insert: &mut QueryBuilder<sqlx::Postgres>,
    row: &SqliteRow,
    columns: &[Column],
) -> anyhow::Result<usize> {
    let mut bytes = 0;
    for (place, (_, kind, _)) in columns.iter().enumerate() {
        insert.push(if place > 0 { ", " } else { "(" });
        bytes += bind(insert, row, place, kind)?;
    }
    insert.push(")");
    Ok(bytes)
}

/// Returns the size of a value that may be large.
fn bind(
    insert: &mut QueryBuilder<sqlx::Postgres>,
    row: &SqliteRow,
    place: usize,
    kind: &str,
) -> anyhow::Result<usize> {
    match kind {
        "int8" => insert.push_bind(row.try_get::<Option<i64>, _>(place)?),
        "float8" => insert.push_bind(row.try_get::<Option<f64>, _>(place)?),
        "bool" => insert.push_bind(row.try_get::<Option<bool>, _>(place)?),
        "text" => insert.push_bind(row.try_get::<Option<String>, _>(place)?),
        "jsonb" => insert.push_bind(row.try_get::<Option<String>, _>(place)?).push("::jsonb"),
        "timestamptz" => insert.push_bind(row.try_get::<Option<DateTime<Utc>>, _>(place)?),
        "uuid" => insert.push_bind(row.try_get::<Option<Uuid>, _>(place)?),
        "bytea" => {
            let bytes: Option<&[u8]> = row.try_get(place)?;
            insert.push_bind(bytes);
            return Ok(bytes.map_or(0, <[u8]>::len));
        }
        other => bail!("a column has the unknown type {other}"),
    };
    Ok(0)
}
