//! Keys, managed on the database itself, so that a lost admin key can be replaced.

use anyhow::{Context, ensure};

use crate::access::{self, Role};
use crate::ingest::check_name;
use crate::server::Location;

const ACTOR: &str = "(command line)";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a key, and print it this once
    Create {
        name: String,
        #[arg(long)]
        role: Role,
        #[command(flatten)]
        location: Location,
    },
    /// List the keys, without their secrets
    List(Location),
    /// Revoke a key
    Revoke {
        name: String,
        #[command(flatten)]
        location: Location,
    },
}

pub async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Create { name, role, location } => {
            check_name("name", &name)?;
            let (store, key) = (location.open().await?, access::new_secret()?);
            store
                .create_key(&name, role, &access::hash(&key), ACTOR)
                .await?
                .with_context(|| format!("there is already a key `{name}`"))?;
            if location.database_url.is_none_or(|url| url.is_empty()) {
                eprintln!(
                    "This key is for the store in {}.",
                    std::path::absolute(location.data_dir)?.display()
                );
            }
            println!("{key}");
        }
        Command::List(location) => {
            for key in location.open_existing().await?.keys(0, i64::MAX).await? {
                let state = if key.revoked { "revoked" } else { "valid" };
                println!(
                    "{:<24} {:<6} {state:<8} {}",
                    key.name,
                    key.role.name(),
                    key.created_at.format("%F %T")
                );
            }
        }
        Command::Revoke { name, location } => {
            ensure!(
                location.open_existing().await?.revoke_key(&name, ACTOR).await?,
                "there is no valid key `{name}`"
            );
        }
    }
    Ok(())
}
