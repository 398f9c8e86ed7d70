//! What the user may say about how to read a file, and what the operator allows.

use plumbline_runs::{Condition, Conditions, Error, ErrorCode, Result, add_conditions, excerpt};
use serde::{Deserialize, Serialize};

use crate::file_fields::FileField;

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
    /// A table's columns that hold conditions, such as `part,oil`. Text is a category, and a number is continuous.
    pub(crate) conditions: Option<String>,
    /// A condition's value for all runs of the request, such as `part:P1`. It may be repeated.
    pub(crate) condition: Option<String>,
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
    /// Whether the groups or structs of a binary file are `runs`, or the `signals` of one run.
    #[cfg_attr(feature = "openapi", param(inline))]
    pub(crate) groups: Option<GroupsAre>,
    /// `rows` for one run a row, `long` for one reading a row, and `columns` for one sample a row.
    #[cfg_attr(feature = "openapi", param(inline))]
    pub(crate) layout: Option<TableLayout>,
    /// Interpolates unevenly spaced samples onto the grid of `dt`, as for a curve over position or angle.
    pub(crate) resample: Option<bool>,
    /// Where a controller's own JSON holds the samples, such as `steps.graph`.
    pub(crate) path: Option<String>,
    /// Score options that the file's header fields or constant columns give, such as
    /// `serial:id code,tested_at:date,label.lot:Charge`, or `none`.
    pub(crate) fields: Option<String>,
    /// The time zone of a `tested_at` in the file that names none, such as `Europe/Berlin`. Default: UTC.
    pub(crate) tz: Option<String>,
    /// The interval of the dataset or model that the runs are for.
    #[serde(skip)]
    #[cfg_attr(feature = "openapi", param(ignore))]
    pub(crate) usual_dt: Option<f64>,
    /// Its conditions.
    #[serde(skip)]
    #[cfg_attr(feature = "openapi", param(ignore))]
    pub(crate) usual_conditions: Vec<String>,
    /// The request's own `dt`, which outranks an increment in a file's header.
    #[serde(skip)]
    #[cfg_attr(feature = "openapi", param(ignore))]
    pub(crate) dt: Option<f64>,
}

impl ReadOptions {
    /// The names of these options in a query, by which they are told from a route's other parameters.
    pub const NAMES: [&str; 17] = [
        "run",
        "group",
        "conditions",
        "condition",
        "time",
        "time_unit",
        "separator",
        "decimal",
        "header",
        "encoding",
        "sheet",
        "groups",
        "layout",
        "resample",
        "path",
        "fields",
        "tz",
    ];

    /// Stands between the values of an option that was repeated, such as `condition`.
    pub const BETWEEN_REPEATS: &str = "\n";

    /// The values that `condition` gives.
    pub fn stated_conditions(&self) -> Result<Conditions> {
        let mut conditions = Conditions::new();
        for pair in self.condition.iter().flat_map(|pairs| pairs.split(Self::BETWEEN_REPEATS)) {
            let parts = pair.split_once(':').filter(|(_, value)| !value.trim().is_empty());
            let Some((name, value)) = parts else {
                let detail =
                    format!("`condition` is `{}`; give a name and a value, as in `part:P1`", excerpt(pair));
                return Err(Error::invalid_field(detail));
            };
            add_conditions(&mut conditions, [(name.trim().to_owned(), Condition::parse(value))])?;
        }
        Ok(conditions)
    }

    /// Those that `fields` names, without their values.
    pub(crate) fn file_fields(&self) -> Result<Vec<FileField>> {
        self.fields.as_deref().map_or(Ok(Vec::new()), FileField::list)
    }

    pub(crate) fn name_conditions(&mut self, names: &[String]) {
        self.conditions = Some(names.join(","));
    }

    pub(crate) fn condition_names(&self) -> impl Iterator<Item = &str> {
        let stated = self.conditions.iter().flat_map(|names| names.split(',')).map(str::trim);
        stated.chain(self.usual_conditions.iter().map(String::as_str)).filter(|name| !name.is_empty())
    }

    /// The interval at which samples are wanted, if it is known.
    pub(crate) fn grid(&self) -> Option<f64> {
        self.usual_dt.or(self.dt).filter(|dt| (1e-15..=1e15).contains(dt))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum GroupsAre {
    Runs,
    Signals,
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
