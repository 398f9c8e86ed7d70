//! Lists the models, or one model's versions.

use plumbline_runs::check_name;

use super::client::Connection;
use super::table;

#[derive(clap::Args)]
pub struct Options {
    /// List this model's versions
    model: Option<String>,
    /// Print each as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    options.model.iter().try_for_each(|model| check_name("MODEL", model))?;
    let (path, fields) = match &options.model {
        None => (
            "/v1/models".into(),
            &["name", "active_version", "latest_version", "latest_status", "locked"][..],
        ),
        Some(model) => (
            format!("/v1/models/{model}/versions"),
            &["version", "status", "active", "method", "alpha", "dataset", "created_at"][..],
        ),
    };
    let items = options.connection.open()?.all_items(&path, Vec::new())?;
    table::print(&items, fields, options.json);
    Ok(())
}
