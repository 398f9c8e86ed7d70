//! Keys, managed on the database itself, so that a lost admin key can be replaced.

use anyhow::{Context, ensure};
use plumbline_runs::check_name;

use crate::server::Location;
use crate::service::access::{self, Role};

pub const ACTOR: &str = "(command line)";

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

impl Command {
    pub fn location(&self) -> &Location {
        let (Self::Create { location, .. } | Self::List(location) | Self::Revoke { location, .. }) = self;
        location
    }
}

pub async fn run(command: &Command) -> anyhow::Result<()> {
    match command {
        Command::Create { name, role, location } => {
            check_name("name", name)?;
            let is_new = !location.has_store();
            let (store, key) = (location.open().await?, access::new_secret()?);
            store
                .create_key(name, *role, &access::hash(&key), ACTOR)
                .await?
                .with_context(|| format!("there is already a key `{name}`"))?;
            if is_new {
                let folder = std::path::absolute(&location.data_dir)?;
                complain!(
                    "warning: this made a new store in {}. A service that runs on another is not protected; give its --data-dir or --database-url.",
                    folder.display()
                );
            }
            say!("{key}");
        }
        Command::List(location) => {
            let keys = location.open_existing().await?.keys(0, i64::MAX).await?;
            say!("{:<24} {:<6} {:<8} CREATED", "NAME", "ROLE", "STATE");
            for key in keys {
                let state = if key.revoked { "revoked" } else { "valid" };
                say!("{:<24} {:<6} {state:<8} {}", key.name, key.role.name(), key.created_at.format("%F %T"));
            }
        }
        Command::Revoke { name, location } => {
            ensure!(
                location.open_existing().await?.revoke_key(name, ACTOR).await?,
                "there is no valid key `{name}`"
            );
        }
    }
    Ok(())
}
