//! Puts a measured run that lacks one sample on a regular time grid.
//!
//! `cargo run -p plumbline-runs --example place`

use plumbline_runs::{Layout, Matrix, MeasuredRun, Repairs, Result, Signals};

fn main() -> Result<()> {
    let signals = Signals { channels: vec!["force".into()], inputs: Vec::new() };
    let layout = Layout { signals, dt: Some(0.1), units: vec!["kN".into()], ..Layout::default() };
    let run = MeasuredRun {
        states: Matrix::from_columns(1, 5, vec![0.0, 1.0, 2.1, 3.9, 5.0]),
        inputs: Matrix::zeros(0, 5),
        t: vec![0.0, 0.1, 0.2, 0.4, 0.5],
        ..MeasuredRun::default()
    };
    run.check(&layout.signals)?;

    let mut repairs = Repairs::default();
    println!("The samples are at the places {:?}.", layout.place(&run, None, &mut repairs)?.ticks);
    for warning in repairs.warnings() {
        println!("{}: {}", warning.code.name(), warning.message);
    }
    Ok(())
}
