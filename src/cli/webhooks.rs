//! Webhooks and their deliveries.

use plumbline_runs::check_name;
use serde_json::json;

use super::client::{Connection, list, text};
use super::table;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a webhook, and print its secret this once
    Create {
        #[command(flatten)]
        webhook: Named,
        /// The receiver's URL
        receiver: String,
        /// What it is told of, with commas between
        #[arg(long, value_delimiter = ',', default_value = "score.failed")]
        events: Vec<String>,
        /// By default, all models
        #[arg(long)]
        model: Option<String>,
        /// `text` is for a chat
        #[arg(long, value_parser = ["standard", "text"], default_value = "standard")]
        format: String,
    },
    /// List the webhooks, and whether their events arrive
    List {
        /// Print each as one line of JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        connection: Connection,
    },
    /// List a webhook's latest 100 events
    Deliveries {
        #[command(flatten)]
        webhook: Named,
        /// Only those that have not arrived
        #[arg(long)]
        waiting: bool,
        /// Print each as one line of JSON
        #[arg(long)]
        json: bool,
    },
    /// Switch a webhook on, and send its waiting events at once
    Enable(Named),
    /// Switch a webhook off
    Disable(Named),
    /// Give up on an event that has not arrived
    Drop {
        #[command(flatten)]
        webhook: Named,
        /// The event's id
        id: String,
    },
    /// Delete a webhook, with the events that it has not been sent
    Delete(Named),
}

#[derive(clap::Args)]
pub struct Named {
    /// The webhook's name
    name: String,
    #[command(flatten)]
    connection: Connection,
}

impl Named {
    fn path(&self, rest: &str) -> anyhow::Result<String> {
        check_name("NAME", &self.name)?;
        Ok(format!("/v1/webhooks/{}{rest}", self.name))
    }

    fn switch(&self, enabled: bool) -> anyhow::Result<()> {
        self.connection.open()?.put(&self.path("/enabled")?, &json!({"enabled": enabled}))?;
        say!("`{}` is switched {}.", self.name, if enabled { "on" } else { "off" });
        Ok(())
    }
}

pub fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Create { webhook, receiver, events, model, format } => {
            let request = json!({"name": webhook.name, "url": receiver, "events": events, "model": model, "format": format});
            say!("{}", text(&webhook.connection.open()?.post("/v1/webhooks", &request)?["secret"]));
        }
        Command::List { json, connection } => {
            let webhooks = connection.open()?.all_items("/v1/webhooks", Vec::new())?;
            table::print(&webhooks, &["name", "format", "model", "status", "summary"], json);
        }
        Command::Deliveries { webhook, waiting, json } => {
            let page =
                webhook.connection.open()?.get(&webhook.path(&format!("/deliveries?waiting={waiting}"))?)?;
            let fields = ["id", "type", "model", "serial", "station", "delivered", "attempts", "last_error"];
            table::print(list(&page["items"]), &fields, json);
        }
        Command::Enable(webhook) => webhook.switch(true)?,
        Command::Disable(webhook) => webhook.switch(false)?,
        Command::Drop { webhook, id } => {
            check_name("ID", &id)?;
            webhook.connection.open()?.delete(&webhook.path(&format!("/deliveries/{id}"))?)?;
        }
        Command::Delete(webhook) => webhook.connection.open()?.delete(&webhook.path("")?)?,
    }
    Ok(())
}
