//! Times the detector alone, on one thread.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Context;
use plumbline_ingest::{NoFields, Request};

use crate::records::ScoreOptions;
use crate::server::Location;
use crate::service::Catalog;

const DURATION: Duration = Duration::from_secs(1);
const FEWEST_REPEATS: usize = 5;

#[derive(clap::Args)]
pub struct Options {
    /// The model's name
    model: String,
    /// A score request as JSON
    file: PathBuf,
    #[command(flatten)]
    pub location: Location,
}

/// Prints the median.
pub async fn run(options: &Options) -> anyhow::Result<()> {
    let bytes =
        std::fs::read(&options.file).with_context(|| format!("cannot read {}", options.file.display()))?;
    let mut body = Request::<ScoreOptions, NoFields>::of_file(bytes)?;
    let request = body.fields.take().unwrap_or_default();
    let catalog = Catalog::new(options.location.open().await?, 0);
    let model = catalog.get(&options.model, request.version.unwrap_or(0).into()).await?;

    let run = body.runs_for(&model.layout, request.dt)?.one("give one")?;
    let (began, mut times) = (Instant::now(), Vec::new());
    while began.elapsed() < DURATION || times.len() < FEWEST_REPEATS {
        let started = Instant::now();
        black_box(model.assess(black_box(&run), request.run_options())?);
        times.push(started.elapsed());
    }
    times.sort_unstable();
    say!("{}", times[times.len() / 2].as_secs_f64());
    Ok(())
}
