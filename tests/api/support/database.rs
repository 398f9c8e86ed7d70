use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection};
use tempfile::TempDir;

/// A data folder and, with `TEST_DATABASE_URL`, a Postgres database. Both go with the test.
pub struct Database {
    pub folder: TempDir,
    postgres: Option<(String, String)>,
    /// Takes the place of both.
    given_url: Option<String>,
}

impl Database {
    pub fn new() -> Self {
        Self::on(std::env::var("TEST_DATABASE_URL").ok())
    }

    /// On a Postgres server, or else SQLite.
    pub fn on(server: Option<String>) -> Self {
        let postgres = server.map(|server| {
            let name = format!("test_{}", uuid::Uuid::now_v7().simple());
            execute(&server, format!("CREATE DATABASE {name}"));
            (server, name)
        });
        Self { folder: TempDir::new().unwrap(), postgres, given_url: None }
    }

    /// On a server that goes with the test anyway.
    pub fn at(url: String) -> Self {
        Self { folder: TempDir::new().unwrap(), postgres: None, given_url: Some(url) }
    }

    pub fn execute(&self, sql: &str) {
        match self.url().is_empty() {
            false => execute(&self.url(), sql.into()),
            true => block_on(async {
                let options = SqliteConnectOptions::new()
                    .filename(self.folder.path().join("plumbline.db"))
                    .create_if_missing(true);
                let mut connection = options.connect().await.unwrap();
                sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
                connection.close().await.unwrap();
            }),
        }
    }

    /// Empty for SQLite.
    pub fn url(&self) -> String {
        let Some((server, name)) = &self.postgres else { return self.given_url.clone().unwrap_or_default() };
        format!("{server}{}dbname={name}", if server.contains('?') { '&' } else { '?' })
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = self.postgres.as_ref().filter(|_| !std::thread::panicking()) {
            execute(server, format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

pub fn block_on(work: impl Future<Output = ()>) {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work);
}

fn execute(url: &str, sql: String) {
    block_on(async {
        let mut connection = PgConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    });
}
