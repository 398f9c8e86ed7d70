//! A good run with the smallest fault that a version finds.

use plumbline_core::{ModelVersion, PlantedFault, Planting, Sensitivity};
use plumbline_runs::GriddedRun;

use super::dataset::{label, since_start};
use super::figure::Figure;
use super::panel::{Panel, Series};
use super::style::Ink;

/// `None` if the version keeps no run to show this figure in.
pub fn draw(version: &ModelVersion, sensitivity: &Sensitivity, width: Option<u32>) -> Option<Figure> {
    let ModelVersion { layout, model, .. } = version;
    let channel = layout.signals.channels.iter().position(|name| *name == sensitivity.channel)?;
    // A model's file may hold anything here.
    let good = model
        .example
        .as_ref()
        .filter(|run| channel < run.states.rows() && run.states.cols() == run.samples())?;
    let planting =
        Planting { channel, centre: model.reference.centre(channel), size: sensitivity.size, trial: 0 };
    let faulty = PlantedFault::named(&sensitivity.fault)?.planted(good, &planting);

    let times = || good.ticks.iter().map(|&tick| tick as f64 * layout.dt.unwrap_or(1.0));
    let line = |run: &GriddedRun| Series::Line(times().zip(run.readings(channel)).collect());
    let fault_alone =
        faulty.readings(channel).zip(good.readings(channel)).map(|(with, without)| with - without);
    let [whole, alone] = [
        Panel::new(
            label(layout, channel),
            since_start(layout),
            vec![(Ink::Fault, line(&faulty)), (Ink::Run, line(good))],
        ),
        Panel::new(
            "The fault alone".to_owned(),
            since_start(layout),
            vec![(Ink::Fault, Series::Line(times().zip(fault_alone).collect()))],
        ),
    ];
    let mut figure = Figure::new(width, sensitivity.summary.clone());
    figure.notes.push(format!("In {} it finds {}", sensitivity.channel, sensitivity.fault_in_words()));
    figure.add_to_legend(Ink::Run, "a good run");
    figure.add_to_legend(Ink::Fault, "with the fault");
    figure.add_grid(vec![whole], 1, 240.0);
    figure.add_grid(vec![alone], 1, 140.0);
    Some(figure)
}
