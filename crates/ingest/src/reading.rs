//! How a file was read, for the user to check.

use serde::{Deserialize, Serialize};

/// A field that does not apply is empty or 0.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Reading {
    /// Its name in a multipart body.
    pub file: String,
    /// Such as `json`, `table`, `xlsx`, `tdms` or `parquet`.
    pub format: String,
    pub sheet: String,
    #[cfg_attr(feature = "openapi", schema(example = "UTF-8"))]
    pub encoding: String,
    #[cfg_attr(feature = "openapi", schema(example = "semicolon"))]
    pub separator: String,
    #[cfg_attr(feature = "openapi", schema(example = "comma"))]
    pub decimal: String,
    /// The line that names the columns.
    pub header_line: usize,
    pub first_data_line: usize,
    pub run_column: String,
    pub time_column: String,
    /// Where the times came from, in words.
    #[cfg_attr(feature = "openapi", schema(example = "the column `Zeit`, in ms"))]
    pub time: String,
    /// The columns, lines and sheets that were not read, and why.
    pub ignored: Vec<String>,
}
