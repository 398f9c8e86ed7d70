//! The log. An entry is one line, whatever names it holds, and has no secret at any level.

use std::fmt::{self, Debug};

use tracing::field::Field;
use tracing::{Level, Metadata};
use tracing_subscriber::field::MakeExt;
use tracing_subscriber::filter::{EnvFilter, filter_fn};
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::format::{Writer, debug_fn};
use tracing_subscriber::prelude::*;

use super::text::printable;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

/// `RUST_LOG` overrides `level`.
pub fn start<W>(level: &str, format: LogFormat, writer: W, has_colour: bool)
where
    W: for<'a> MakeWriter<'a> + Send + Sync + 'static,
{
    let filter =
        EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(format!("{level},sqlx=warn")));
    // Reporting that the log cannot be written would panic.
    let lines = tracing_subscriber::fmt::layer().with_writer(writer).log_internal_errors(false);
    let lines = match format {
        LogFormat::Text => {
            lines.with_ansi(has_colour).fmt_fields(debug_fn(write_field).delimited("")).boxed()
        }
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry()
        .with(lines)
        .with(filter)
        .with(filter_fn(|entry| !may_hold_secret(entry)))
        .init();
}

fn write_field(writer: &mut Writer, field: &Field, value: &dyn Debug) -> fmt::Result {
    let value = printable(format_args!("{value:?}"));
    match field.name() {
        "message" => write!(writer, "{value}"),
        name if name.starts_with("log.") => Ok(()),
        name => write!(writer, " {name}={value}"),
    }
}

/// The driver quotes a malformed line of `.pgpass`, and the HTTP client can trace what it sends.
fn may_hold_secret(entry: &Metadata) -> bool {
    let target = entry.target();
    (target.ends_with("pgpass") && entry.fields().field("line").is_some())
        || (target.starts_with("ureq") && *entry.level() > Level::INFO)
}
