//! What the user may say about how to read a file, and what the operator allows.

use plumbline_runs::{Error, ErrorCode, Result};
use serde::{Deserialize, Serialize};

/// Each of these is detected unless it is given, here or for the first file of the dataset.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "openapi", into_params(parameter_in = Query))]
pub struct ReadOptions {
    /// A table's column of run ids, by name or number, or `none`.
    pub(crate) run: Option<String>,
    /// A table's column that says which runs are of one unit, lot or recording. Training holds them out together.
    pub(crate) group: Option<String>,
    /// A table's column of times, by name or number, or `none`.
    pub(crate) time: Option<String>,
    /// The unit of that column, such as `ms`.
    pub(crate) time_unit: Option<String>,
    /// What stands between a table's columns.
    #[cfg_attr(feature = "openapi", param(inline))]
    pub(crate) separator: Option<Separator>,
    /// The decimal mark.
    #[cfg_attr(feature = "openapi", param(inline))]
    pub(crate) decimal: Option<Decimal>,
    /// The line that names the columns, or 0 for none.
    pub(crate) header: Option<usize>,
    /// The text encoding, such as `windows-1252`.
    pub(crate) encoding: Option<String>,
    /// A workbook's sheet, or a group of a binary file, by name.
    pub(crate) sheet: Option<String>,
    /// `rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.
    #[cfg_attr(feature = "openapi", param(inline))]
    pub(crate) layout: Option<TableLayout>,
    /// Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
    pub(crate) resample: Option<bool>,
    /// Where a controller's own JSON holds the samples, such as `steps.graph`.
    pub(crate) path: Option<String>,
    /// The interval of the dataset or model that the runs are for.
    #[serde(skip)]
    #[cfg_attr(feature = "openapi", param(ignore))]
    pub(crate) usual_dt: Option<f64>,
    /// The request's own `dt`, which outranks an increment in a file's header.
    #[serde(skip)]
    #[cfg_attr(feature = "openapi", param(ignore))]
    pub(crate) dt: Option<f64>,
}

impl ReadOptions {
    /// The names of these options in a query, by which they are told from a route's other parameters.
    pub const NAMES: [&str; 12] = [
        "run",
        "group",
        "time",
        "time_unit",
        "separator",
        "decimal",
        "header",
        "encoding",
        "sheet",
        "layout",
        "resample",
        "path",
    ];

    /// The interval at which samples are wanted, if it is known.
    pub(crate) fn grid(&self) -> Option<f64> {
        self.usual_dt.or(self.dt).filter(|dt| (1e-15..=1e15).contains(dt))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum TableLayout {
    #[serde(alias = "wide")]
    Columns,
    Rows,
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    #[serde(alias = "\t")]
    Tab,
    #[serde(alias = ";")]
    Semicolon,
    #[serde(alias = "|")]
    Bar,
    #[serde(alias = ",")]
    Comma,
    #[serde(alias = " ", alias = "whitespace")]
    Space,
    /// One column.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    #[serde(alias = ".")]
    Point,
    #[serde(alias = ",")]
    Comma,
}

pub const MAX_COLUMNS: usize = 4096;

pub fn too_many_columns() -> Error {
    let detail = format!("the table has more than {MAX_COLUMNS} columns; send one row a sample");
    Error::new(ErrorCode::TooManySignals, detail)
}

/// The most that one request may hold.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimits {
    /// The largest body in bytes, both as sent and after decompression.
    pub body_bytes: usize,
    /// The most channels and inputs together.
    pub signals: usize,
    /// The most samples in one run.
    pub samples: usize,
}

impl Default for SizeLimits {
    fn default() -> Self {
        Self { body_bytes: 128 << 20, signals: 256, samples: 10_000_000 }
    }
}

impl SizeLimits {
    /// Runs in one request.
    pub(crate) const RUNS: usize = 100_000;

    /// Values in one request. One takes two bytes of a file at least, and eight in a run.
    pub(crate) fn cells(&self) -> usize {
        self.body_bytes / 2
    }

    /// The refusal that says that `what` is larger than `body_bytes`.
    pub fn too_large(&self, what: &str) -> Error {
        let megabytes = self.body_bytes >> 20;
        let detail = format!(
            "{what} is larger than {megabytes} MB; send fewer runs at a time, or raise --max-body-mb"
        );
        Error::new(ErrorCode::BodyTooLarge, detail)
    }

    /// Refuses a run with more samples than the limit.
    pub fn check_samples(&self, samples: usize) -> Result<()> {
        if samples <= self.samples {
            return Ok(());
        }
        let detail = format!(
            "a run has more than {} samples; cut it into several, or raise --max-samples",
            self.samples
        );
        Err(Error::new(ErrorCode::TooManySamples, detail))
    }

    /// Refuses more channels and inputs than the limit.
    pub fn check_signals(&self, signals: usize) -> Result<()> {
        if signals <= self.signals {
            return Ok(());
        }
        let detail = format!(
            "there are more than {} channels and inputs; if the data is transposed, send one row a sample or add \
             `layout=rows`, and otherwise pick some with `channels` or raise --max-signals",
            self.signals
        );
        Err(Error::new(ErrorCode::TooManySignals, detail))
    }

    pub(crate) fn check_runs(runs: usize) -> Result<()> {
        if runs <= Self::RUNS {
            return Ok(());
        }
        Err(Error::new(
            ErrorCode::TooManyRuns,
            format!("there are more than {} runs; send fewer at a time", Self::RUNS),
        ))
    }
}
