//! Runs on their way in.

use std::sync::Arc;

use plumbline_core::ModelVersion;
use plumbline_ingest::{ColumnEntry, NoFields, Request};
use serde::de::DeserializeOwned;

use super::Result;
use crate::runtime::compute::ComputeSlot;

/// Files that are opened but whose signals are not picked yet, with their place in the compute queue.
///
/// `F` are a JSON body's own fields, and `T` those that each of its trajectories may bring.
pub struct Incoming<'a, F, T = NoFields> {
    pub slot: ComputeSlot<'a>,
    pub request: Request<F, T>,
}

impl<F: Default, T> Incoming<'_, F, T> {
    pub fn take_fields(&mut self) -> F {
        self.request.fields.take().unwrap_or_default()
    }
}

impl<'a, F: DeserializeOwned + Send + 'static> Incoming<'a, F> {
    pub async fn columns(self) -> Result<Vec<ColumnEntry>> {
        let Self { mut slot, request } = self;
        Ok(slot.read_bytes(request.table_bytes(), move || request.columns()).await?)
    }

    /// Runs `read` where its cost belongs, and hands the slot on.
    pub(super) async fn read_for<R: Send + 'static>(
        self,
        model: &Arc<ModelVersion>,
        read: impl FnOnce(Request<F, NoFields>, &ModelVersion) -> Result<R> + Send + 'static,
    ) -> Result<(ComputeSlot<'a>, R)> {
        let Self { mut slot, request } = self;
        let (model, bytes) = (model.clone(), request.table_bytes());
        let run = slot.read_bytes(bytes, move || read(request, &model)).await??;
        Ok((slot, run))
    }
}
