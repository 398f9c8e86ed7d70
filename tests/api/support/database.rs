use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

/// A data folder and, with `TEST_DATABASE_URL`, a Postgres database. Both go with the test.
pub struct Database {
    pub folder: TempDir,
    postgres: Option<(String, String)>,
}

impl Database {
    pub fn new() -> Self {
        let postgres = std::env::var("TEST_DATABASE_URL").ok().map(|server| {
            let name = format!("test_{}", uuid::Uuid::now_v7().simple());
            execute(&server, format!("CREATE DATABASE {name}"));
            (server, name)
        });
        Self { folder: TempDir::new().unwrap(), postgres }
    }

    /// Empty for SQLite.
    pub fn url(&self) -> String {
        let Some((server, name)) = &self.postgres else { return String::new() };
        format!("{server}{}dbname={name}", if server.contains('?') { '&' } else { '?' })
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.postgres {
            execute(server, format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

fn execute(url: &str, sql: String) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let mut connection = PgConnection::connect(url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    });
}
