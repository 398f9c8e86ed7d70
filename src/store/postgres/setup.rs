//! Checks a database, and brings its tables up to date.

use anyhow::ensure;
use sqlx::migrate::MigrateError;
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection, Row};

use super::handle::BEGIN;
use super::primary::is_true;
use crate::runtime::certificates;

/// The lock ends with the transaction, so it cannot be left behind on a pooler's connection.
const LOCK: &str = "SELECT pg_advisory_xact_lock(7063474112)";
const HOLDS_DATA: &str = "SELECT EXISTS (SELECT FROM datasets) OR EXISTS (SELECT FROM models) \
    OR EXISTS (SELECT FROM scores) OR EXISTS (SELECT FROM keys)";
const NO_RIGHT: &str = "42501";
/// Postgres 15 gives a new role no schema to create tables in.
const NO_SCHEMA: &str = "3F000";

pub async fn prepare(connection: &mut PgConnection) -> anyhow::Result<()> {
    let mut transaction = connection.begin_with(BEGIN).await?;
    sqlx::raw_sql(LOCK).execute(&mut *transaction).await?;
    check_encoding(&mut transaction).await?;
    let mut migrator = sqlx::migrate!("migrations/postgres");
    migrator.set_locking(false);
    migrator.run_direct(None, &mut *transaction, false).await.map_err(with_rights)?;
    Ok(transaction.commit().await?)
}

async fn check_encoding(connection: &mut PgConnection) -> anyhow::Result<()> {
    let encoding: String =
        sqlx::raw_sql("SHOW server_encoding").fetch_one(&mut *connection).await?.try_get(0)?;
    // SQL_ASCII stores any bytes.
    if ["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        return Ok(());
    }
    let has_tables = is_true(connection, "SELECT to_regclass('scores') IS NOT NULL").await?;
    ensure!(
        has_tables && is_true(connection, HOLDS_DATA).await?,
        "its encoding is {encoding}, which cannot hold every name and serial; create it with \
         `CREATE DATABASE plumbline ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0`"
    );
    tracing::warn!(
        "the database's encoding is {encoding}, so requests with other characters are refused; move it to UTF8 with \
         pg_dump and pg_restore"
    );
    Ok(())
}

fn with_rights(error: MigrateError) -> anyhow::Error {
    let (MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _)) = &error else {
        return error.into();
    };
    if cause
        .as_database_error()
        .and_then(|cause| cause.code())
        .is_some_and(|code| [NO_RIGHT, NO_SCHEMA].contains(&&*code))
    {
        let advice = "the role must own the tables and may create more; make it the database's owner, or run \
                      `GRANT USAGE, CREATE ON SCHEMA public TO role`";
        return anyhow::Error::new(error).context(advice);
    }
    error.into()
}

/// `host` is the one that the error is from.
pub fn with_advice(error: sqlx::Error, host: &PgConnectOptions) -> anyhow::Error {
    let advice = certificates::advice(&format!("{error:?} {error}"), "sslrootcert");
    let advice = advice.or_else(|| match (&error, host.get_socket()) {
        (sqlx::Error::Io(_), Some(folder)) => Some(format!(
            "no server answers at the socket in {}; start it, or name its host",
            folder.display()
        )),
        (sqlx::Error::Configuration(_), _) => {
            Some("check sslcert and sslkey, whose key must have no password".to_owned())
        }
        _ => None,
    });
    match advice {
        Some(advice) => anyhow::Error::new(error).context(advice),
        None => error.into(),
    }
}
