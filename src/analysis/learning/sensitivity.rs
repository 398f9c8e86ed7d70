//! Two versions' smallest faults side by side, and whether the first has gone blind.

use plumbline_core::Sensitivity;
use plumbline_runs::{Warning, WarningCode};
use serde::Serialize;
use utoipa::ToSchema;

/// One figure is lost if it has grown by this factor. Training again on other good runs hardly ever does that.
const LOST_ALONE: f64 = 5.0;
/// The same for the geometric mean of all figures.
const LOST_TOGETHER: f64 = 2.5;

/// What the two versions were measured on.
#[derive(Clone, Copy)]
pub enum Basis {
    /// With the same faults.
    SameRuns,
    /// Each on its own training runs.
    OwnRuns,
}

#[derive(Default)]
pub struct SensitivityComparison {
    pub figures: Vec<ComparedSensitivity>,
    pub note: String,
}

/// One kind of fault in one channel, for `version` and for `with`.
#[derive(Clone, Serialize, ToSchema)]
pub struct ComparedSensitivity {
    #[serde(flatten)]
    own: Sensitivity,
    /// The same for the version `with`.
    with: Sensitivity,
    /// Whether `version` needs a clearly larger fault than `with`.
    is_lost: bool,
}

impl SensitivityComparison {
    /// Of the candidate, and the version that it would replace.
    pub fn new([own, other]: [&[Sensitivity]; 2], basis: Basis) -> Self {
        let pair = |own: &Sensitivity| {
            let with =
                other.iter().find(|with| (&with.channel, &with.fault) == (&own.channel, &own.fault))?;
            let mut pair = ComparedSensitivity { own: own.clone(), with: with.clone(), is_lost: false };
            pair.is_lost = pair.growth().is_some_and(|growth| growth >= LOST_ALONE);
            Some(pair)
        };
        let mut figures: Vec<ComparedSensitivity> = own.iter().filter_map(pair).collect();
        let ln_growths: Vec<f64> =
            figures.iter().filter_map(ComparedSensitivity::growth).map(f64::ln).collect();
        if ln_growths.iter().sum::<f64>() > LOST_TOGETHER.ln() * ln_growths.len() as f64 {
            for figure in &mut figures {
                figure.is_lost = figure.growth().is_some_and(|growth| growth >= LOST_TOGETHER);
            }
        }
        let note = match basis {
            _ if figures.is_empty() => {
                "Their sensitivities cannot be compared yet: that takes nine recorded runs that both pass and neither \
                 has learnt."
                    .to_owned()
            }
            Basis::SameRuns => "Both met the same faults in the same good runs, and neither judged a run that it had learnt.".to_owned(),
            Basis::OwnRuns => "Each was measured on its own training runs, since there are fewer than nine recorded runs \
                               that both pass and neither has learnt."
                .to_owned(),
        };
        Self { figures, note }
    }

    /// For the candidate's report.
    pub fn warning(&self, with: i64) -> Option<Warning> {
        self.loss("this version", with).map(|loss| Warning::new(WarningCode::SensitivityLost, loss))
    }

    /// The worst loss, as the end of a sentence. `subject` names the candidate.
    pub fn loss(&self, subject: &str, with: i64) -> Option<String> {
        let lost = self.figures.iter().filter(|figure| figure.is_lost);
        let (worst, _) =
            lost.filter_map(|figure| Some((figure, figure.growth()?))).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(format!(
            "{subject} has lost sensitivity: in {} it finds {}, where version {with} finds {}; look for bad \
             units among the runs that it learnt from",
            worst.own.channel,
            worst.own.fault_in_words(),
            worst.with.fault_in_words()
        ))
    }
}

impl ComparedSensitivity {
    /// `None` where there was nothing to lose, as the other version finds nothing smaller than the signal.
    fn growth(&self) -> Option<f64> {
        // In its own unit, a size does not depend on how high the curves of each version's runs were.
        let growth = match self.own.unit == self.with.unit {
            true => self.own.size / self.with.size,
            false => self.own.relative_size / self.with.relative_size,
        };
        (self.with.found && self.with.relative_size < 1.0).then_some(growth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figures(sizes: &[f64]) -> Vec<Sensitivity> {
        let figure = |(number, &size): (usize, &f64)| Sensitivity {
            channel: format!("force {number}"),
            fault: "dent".to_owned(),
            found: true,
            size,
            unit: "kN".to_owned(),
            relative_size: size / 10.0,
            summary: String::new(),
        };
        sizes.iter().enumerate().map(figure).collect()
    }

    fn loss(own: &[f64], with: &[f64]) -> Option<String> {
        SensitivityComparison::new([&figures(own), &figures(with)], Basis::OwnRuns).loss("it", 1)
    }

    #[test]
    fn one_large_loss_or_many_smaller_ones_count_and_gains_do_not_make_up_for_a_large_one() {
        assert_eq!(loss(&[2.0, 0.8, 1.5], &[1.0; 3]), None);
        assert!(loss(&[3.0, 3.5, 2.4], &[1.0; 3]).is_some());
        let loss = loss(&[0.01, 12.0, 0.01], &[1.0; 3]).unwrap();
        assert!(
            loss.contains("in force 1 it finds a dent of 12 kN, where version 1 finds a dent of 1 kN"),
            "{loss}"
        );
    }

    #[test]
    fn a_channel_that_was_blind_before_has_nothing_to_lose() {
        assert_eq!(loss(&[900.0, 1.0], &[20.0, 1.0]), None);
    }
}
