//! The run's path over the training samples.

use plumbline_core::Reference;

use super::scored_run::ScoredRun;
use crate::analysis::plot::dataset::label;
use crate::analysis::plot::panel::{Panel, Series};
use crate::analysis::plot::style::Ink;
use crate::records::Record;

impl ScoredRun<'_> {
    pub fn phase(&self, signals: &[usize]) -> Panel {
        let Record { input, layout, .. } = self.record;
        let (first, second) = match signals[..] {
            [a, b, ..] => (a.min(b), Some(a.max(b))),
            _ if !layout.signals.inputs.is_empty() => (layout.signals.channels.len(), Some(signals[0])),
            _ => (signals[0], None),
        };
        let first_signal = || input.signal(first);
        let (title, track): (String, Vec<(f64, f64)>) = match second {
            Some(second) => (label(layout, second), first_signal().zip(input.signal(second)).collect()),
            None => (
                format!("change of {}", label(layout, first)),
                first_signal().zip(first_signal().skip(1)).map(|(now, next)| (now, next - now)).collect(),
            ),
        };
        let dots = |Reference { cloud, changes, .. }: &Reference| {
            let others = second.map_or_else(|| changes.row(first), |second| cloud.row(second));
            (Ink::GoodDots, Series::Dots(cloud.row(first).zip(others).collect()))
        };
        let series = self.reference().map(dots).into_iter().chain([(Ink::Run, Series::Track(track))]);
        Panel::new(title, label(layout, first), series.collect())
    }
}
