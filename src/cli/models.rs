//! Lists the models, or one model's versions.

use std::io::Write;

use plumbline_runs::check_name;

use super::client::{Connection, list, text};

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
        None => ("/v1/models".into(), &["name", "active_version", "latest_version", "latest_status"][..]),
        Some(model) => (
            format!("/v1/models/{model}/versions"),
            &["version", "status", "active", "method", "alpha", "dataset", "created_at"][..],
        ),
    };
    let (client, mut items, mut cursor) = (options.connection.open()?, Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = client.get(&format!("{path}?limit=1000&cursor={after}"))?;
        items.extend_from_slice(list(&page["items"]));
        cursor = Some(text(&page["next"]).to_owned()).filter(|next| !next.is_empty());
    }

    let mut out = std::io::stdout().lock();
    if options.json {
        return Ok(items.iter().try_for_each(|item| writeln!(out, "{item}"))?);
    }
    let mut rows: Vec<Vec<String>> =
        vec![fields.iter().map(|field| field.replace('_', " ").to_uppercase()).collect()];
    rows.extend(items.iter().map(|item| {
        fields
            .iter()
            .map(|field| item[field].as_str().map_or_else(|| item[field].to_string(), String::from))
            .collect()
    }));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    for row in &rows {
        let cells: Vec<String> =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}", width(column))).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}
