//! Finds the schedules that are due. One whose model records nothing is left alone.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use uuid::Uuid;

use crate::service::{Result, Service};
use crate::store::Activity;

const POLL: Duration = Duration::from_secs(1);
/// A score may be committed after a later one, so each change is followed by a second look.
const SECOND_LOOK: Duration = Duration::from_secs(2);
/// For what neither look can see, such as scores from a process whose clock is far ahead.
const ROUTINE_LOOK: Duration = Duration::from_secs(600);

#[derive(Default)]
struct Polling {
    /// When each schedule is looked at again, if it stays as it is.
    next_looks: HashMap<Activity, Instant>,
    /// The same for the whole store.
    latest_changes: Option<((Uuid, Option<i64>), Instant)>,
}

impl Service {
    /// Any number of processes may do so at once.
    pub(in crate::service) async fn keep_learning(self: Arc<Self>) {
        let rounds = async {
            let mut polling = Polling::default();
            loop {
                // The workers report a database that is down.
                let _ = self.poll_schedules(&mut polling).await;
                tokio::time::sleep(POLL).await;
            }
        };
        self.shutdown.run_until_cancelled(rounds).await;
    }

    async fn poll_schedules(&self, polling: &mut Polling) -> Result<()> {
        let (changes, now) = (self.store.latest_changes().await?, Instant::now());
        let is_as_before = match polling.latest_changes.filter(|(before, _)| *before == changes) {
            Some((_, next_look)) if now < next_look => return Ok(()),
            before => before.is_some(),
        };
        let mut next_looks = HashMap::new();
        for activity in self.store.idle_learnings().await? {
            let next_look = match polling.next_looks.get(&activity) {
                Some(&next_look) if now < next_look => next_look,
                known => match self.retrain_if_due(&activity.model).await {
                    Ok(()) => now + wait(known.is_some()),
                    Err(error) => {
                        tracing::warn!(%error, model = activity.model, "cannot retrain; trying again");
                        now
                    }
                },
            };
            next_looks.insert(activity, next_look);
        }
        let next_look = next_looks.values().fold(now + wait(is_as_before), |first, next| first.min(*next));
        *polling = Polling { next_looks, latest_changes: Some((changes, next_look)) };
        Ok(())
    }
}

fn wait(is_as_before: bool) -> Duration {
    if is_as_before { ROUTINE_LOOK } else { SECOND_LOOK }
}
