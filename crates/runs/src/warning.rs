//! Something the user should know that does not stop the request.

use serde::{Deserialize, Serialize};

use crate::codes::WarningCode;

/// Something the user should know that did not stop the request.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Warning {
    /// Stable, for programs.
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "outside_training_region"))]
    pub code: WarningCode,
    /// For people.
    pub message: String,
}

impl Warning {
    /// A warning of this kind, whose `message` should tell the user what to change.
    pub fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}
