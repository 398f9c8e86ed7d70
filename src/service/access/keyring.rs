//! The keys, read again twice a second. The same query tells whether the database is there.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use subtle::ConstantTimeEq;
use tokio::sync::{Mutex, watch};
use tokio::time::{Instant, sleep, timeout};

use crate::store::{Credential, Probe, Role, Store};

const PERIOD: Duration = Duration::from_millis(500);
/// A database that takes longer over a trivial query is taken to be gone.
const PATIENCE: Duration = Duration::from_secs(3);
/// Wrong keys cause no more than one query in this time.
const LEAST_AGE: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Caller {
    /// Empty while the service has no keys.
    pub name: String,
    pub role: Role,
    /// Of the key or session that was shown.
    hash: Option<[u8; 32]>,
}

#[derive(Default)]
struct Keys {
    /// True once any key has existed.
    is_locked: bool,
    /// By the start of their hashes, which gives nothing away.
    valid: HashMap<Vec<u8>, Credential>,
}

pub struct Keyring {
    /// With the time of the last query. Holding it keeps an older answer from replacing a newer.
    probe: Mutex<(Probe, Instant)>,
    keys: RwLock<Keys>,
    is_reachable: watch::Sender<bool>,
}

impl Keyring {
    pub async fn open(store: &Store) -> anyhow::Result<Arc<Self>> {
        let keyring = Self {
            probe: Mutex::new((store.probe(), Instant::now())),
            keys: RwLock::default(),
            is_reachable: watch::Sender::new(true),
        };
        keyring.refresh().await;
        anyhow::ensure!(keyring.is_reachable(), "cannot read the keys from the database");
        Ok(Arc::new(keyring))
    }

    pub async fn keep_fresh(self: Arc<Self>) {
        loop {
            sleep(PERIOD).await;
            self.refresh().await;
        }
    }

    pub async fn refresh(&self) {
        self.query(&mut *self.probe.lock().await).await;
    }

    async fn query(&self, (probe, asked_at): &mut (Probe, Instant)) {
        *asked_at = Instant::now();
        let answer = timeout(PATIENCE, probe.credentials()).await.unwrap_or(Err(sqlx::Error::PoolTimedOut));
        match (&answer, self.is_reachable()) {
            (Err(error), true) => tracing::error!(%error, "the database cannot be reached"),
            (Ok(_), false) => tracing::info!("the database is back"),
            _ => {}
        }
        let is_reachable = answer.is_ok();
        if let Ok(all) = answer {
            let is_locked = !all.is_empty();
            let valid = all
                .into_iter()
                .filter(|key| key.is_valid)
                .map(|key| (key.hash.iter().take(12).copied().collect(), key));
            *self.keys.write().unwrap_or_else(PoisonError::into_inner) =
                Keys { is_locked, valid: valid.collect() };
        }
        self.is_reachable.send_if_modified(|was| std::mem::replace(was, is_reachable) != is_reachable);
    }

    pub fn is_locked(&self) -> bool {
        self.keys.read().unwrap_or_else(PoisonError::into_inner).is_locked
    }

    pub fn is_reachable(&self) -> bool {
        *self.is_reachable.borrow()
    }

    /// Ends once the database cannot be reached.
    pub async fn outage(&self) {
        let _ = self.is_reachable.subscribe().wait_for(|is_reachable| !is_reachable).await;
    }

    /// Who holds a key or, with `is_session`, a session's token.
    pub async fn identify(&self, secret: &str, is_session: bool) -> Option<Caller> {
        let hash = super::hash(secret);
        let known =
            || self.find(&hash).filter(|(_, of_session)| *of_session == is_session).map(|(caller, _)| caller);
        if let Some(caller) = known() {
            return Some(caller);
        }
        // Another process may have made it just now.
        if self.is_reachable() {
            let mut probe = self.probe.lock().await;
            if probe.1.elapsed() > LEAST_AGE && self.is_reachable() {
                self.query(&mut probe).await;
            }
        }
        known()
    }

    /// For a request that stays open.
    pub fn still_admits(&self, caller: &Caller) -> bool {
        caller.hash.map_or_else(|| !self.is_locked(), |hash| self.find(&hash).is_some())
    }

    fn find(&self, hash: &[u8; 32]) -> Option<(Caller, bool)> {
        let keys = self.keys.read().unwrap_or_else(PoisonError::into_inner);
        let key = keys.valid.get(&hash[..12]).filter(|key| key.hash.ct_eq(hash).into())?;
        Some((Caller { name: key.name.clone(), role: key.role, hash: Some(*hash) }, key.is_session))
    }
}

impl Caller {
    /// Whoever reaches a service that has no keys.
    pub fn anyone() -> Self {
        Self { name: String::new(), role: Role::Admin, hash: None }
    }
}
