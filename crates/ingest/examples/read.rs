//! Reads a file, or a small built-in table, and puts each run on a time grid.
//!
//! `cargo run -p plumbline-ingest --example read -- [FILE]`

use plumbline_ingest::{NoFields, Request, SizeLimits, Wanted, infer_layout};
use plumbline_runs::{Repairs, Signals};

const TABLE: &str =
    "run;time [ms];force [kN]\nA;0;0,1\nA;10;2,5\nA;20;4,9\nA;40;5,1\nB;0;0,2\nB;10;2,4\nB;20;5,0\n";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = match std::env::args().nth(1) {
        Some(path) => std::fs::read(path)?,
        None => TABLE.into(),
    };
    let mut found =
        Request::<NoFields, NoFields>::of_file(bytes)?.runs(Wanted::New(&Signals::default()), None)?;
    let runs = found.take_all()?;
    let (signals, units) = found.signals.unwrap_or_default();
    let layout = infer_layout(signals, units, found.axis, None, &runs, &SizeLimits::default())?;
    println!("Channels {:?} in {:?}.", layout.signals.channels, layout.units);
    match layout.dt {
        Some(dt) => println!("Samples are {dt} s apart."),
        None => println!("The samples have no times."),
    }

    let mut repairs = Repairs::default();
    for run in &runs {
        run.check(&layout.signals)?;
        let gridded = layout.place(run, None, &mut repairs)?;
        println!(
            "Run {:?} has {} samples on {} places of the grid.",
            run.id,
            gridded.samples(),
            gridded.span()
        );
    }
    for warning in repairs.warnings() {
        println!("{}: {}", warning.code.name(), warning.message);
    }
    Ok(())
}
