//! What a dataset keeps of its latest upload.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UploadReport {
    pub read: Vec<Reading>,
    pub quality: Vec<Quality>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    pub file: String,
    pub format: String,
    pub sheet: String,
    pub encoding: String,
    pub separator: String,
    pub decimal: String,
    pub header_line: usize,
    pub first_data_line: usize,
    pub run_column: String,
    pub time_column: String,
    pub time: String,
    pub ignored: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quality {
    pub name: String,
    pub unit: String,
    pub is_input: bool,
    pub min: f64,
    pub max: f64,
    pub missing: usize,
    pub constant: bool,
    pub clipped: bool,
    pub quantised: bool,
    pub copy_of: String,
    pub counter: bool,
}
