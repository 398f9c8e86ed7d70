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
    /// The workbook's sheet, or the binary file's group, that was read.
    pub sheet: String,
    /// The text encoding that the file was read in.
    #[cfg_attr(feature = "openapi", schema(example = "UTF-8"))]
    pub encoding: String,
    /// What stands between the table's columns.
    #[cfg_attr(feature = "openapi", schema(example = "semicolon"))]
    pub separator: String,
    /// The decimal mark that the numbers were read with: `point` or `comma`.
    #[cfg_attr(feature = "openapi", schema(example = "comma"))]
    pub decimal: String,
    /// The line that names the columns.
    pub header_line: usize,
    /// The line of the first sample, counted from 1.
    pub first_data_line: usize,
    /// The column that tells the runs apart, by name or number.
    pub run_column: String,
    /// The column that holds the times, by name or number.
    pub time_column: String,
    /// Where the times came from, in words.
    #[cfg_attr(feature = "openapi", schema(example = "the column `Zeit`, in ms"))]
    pub time: String,
    /// The columns, lines and sheets that were not read, and why.
    pub ignored: Vec<String>,
}
