//! What limits would do to the runs of a dataset, before a model is trained with them.

use plumbline_core::{FixedLimit, LimitSurvey, Measurement, check_limits};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Result, Service};
use crate::records::COPIES_TO_LOAD;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LimitTrialRequest {
    limits: Vec<FixedLimit>,
}

#[derive(Serialize, ToSchema)]
pub struct MeasuredRun {
    id: String,
    /// Whether it keeps all limits.
    passed: bool,
    measurements: Vec<Measurement>,
}

#[derive(Serialize, ToSchema)]
pub struct LimitTrial {
    failed: usize,
    runs: Vec<MeasuredRun>,
}

impl Service {
    pub async fn try_limits(
        &self,
        name: &str,
        LimitTrialRequest { limits }: LimitTrialRequest,
    ) -> Result<LimitTrial> {
        let dataset = self.dataset(name).await?;
        check_limits(&limits, &dataset.layout)?;
        let mut slot = self.compute.slot_to_load(dataset.bytes(), COPIES_TO_LOAD)?;
        let dataset = self.load_dataset(dataset).await?;
        let work = move || {
            let (mut survey, mut ids) = (LimitSurvey::new(&limits, &dataset.layout), Vec::new());
            for stored in dataset.runs {
                let run = stored.unpack()?;
                survey.add(&run);
                ids.push(run.id);
            }
            let measured = |(id, measurements): (String, Vec<Measurement>)| MeasuredRun {
                id,
                passed: measurements.iter().all(|measurement| measurement.passed),
                measurements,
            };
            let runs: Vec<MeasuredRun> = ids.into_iter().zip(survey.measurements()).map(measured).collect();
            Ok(LimitTrial { failed: runs.iter().filter(|run| !run.passed).count(), runs })
        };
        slot.run(usize::MAX, work).await?
    }
}
