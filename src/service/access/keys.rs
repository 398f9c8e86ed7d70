//! Keys, sessions and the audit list. A change takes effect once the keyring is refreshed.

use chrono::{DateTime, Utc};
use plumbline_runs::excerpt;

use super::hash;
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::{AuditEntry, KeyEntry, Role};

impl Service {
    pub async fn create_key(&self, name: &str, role: Role, key: &str, actor: &str) -> Result<KeyEntry> {
        self.store.create_key(name, role, &hash(key), actor).await?.ok_or_else(|| {
            let detail = format!("there is already a key `{name}`; revoke it, or choose another name");
            Error::conflict(ServiceCode::KeyExists, detail)
        })
    }

    pub async fn keys(&self, after: i64, limit: i64) -> Result<Vec<KeyEntry>> {
        Ok(self.store.keys(after, limit).await?)
    }

    pub async fn revoke_key(&self, name: &str, actor: &str) -> Result<()> {
        if self.store.revoke_key(name, actor).await? {
            return Ok(());
        }
        Err(Error::not_found(ServiceCode::KeyNotFound, format!("there is no valid key `{}`", excerpt(name))))
    }

    pub async fn create_session(&self, token: &str, key: &str, expires_at: DateTime<Utc>) -> Result<()> {
        Ok(self.store.create_session(&hash(token), &hash(key), expires_at).await?)
    }

    pub async fn end_session(&self, token: &str) -> Result<()> {
        Ok(self.store.end_session(&hash(token)).await?)
    }

    pub async fn audit_entries(
        &self,
        subject: Option<&str>,
        before: i64,
        limit: i64,
    ) -> Result<Vec<AuditEntry>> {
        Ok(self.store.audit_entries(subject, before, limit).await?)
    }
}
