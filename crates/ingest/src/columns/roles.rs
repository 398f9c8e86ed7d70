//! Which columns are the signals, the run and the time.

use plumbline_runs::{Error, ErrorCode, Result, Signals, Warning, name_list};

use super::conditions::ConditionColumns;
use super::ids::{self, RunColumn};
use super::lookup::{self, ColumnChoice};
use super::survey::{Content, Survey, SurveyedColumn};
use super::timing::{self, Timing};
use super::wanted::Wanted;
use crate::options::{ReadOptions, SizeLimits};
use crate::table::words::is_index_name;
use crate::table::{Purpose, Table};

#[derive(Default)]
pub struct Roles {
    pub signals: Signals,
    /// The column of each channel, then of each input.
    pub columns: Vec<usize>,
    pub is_by_position: bool,
    pub run: Option<usize>,
    pub group: Option<usize>,
    pub conditions: ConditionColumns,
    pub timing: Timing,
    /// The columns that number the rows.
    pub indices: Vec<usize>,
    /// Those that hold serials or ids.
    pub serials: Vec<usize>,
    /// About the choice of the run column.
    pub doubt: Option<Warning>,
}

impl Roles {
    pub fn assign(survey: &Survey, wanted: Wanted, options: &ReadOptions) -> Result<Self> {
        let names: Vec<&str> = wanted.signals().names().map(String::as_str).collect();
        // The names that a dataset gets when it is given none say nothing about a table's columns.
        let is_meaningless =
            |name: &&str| is_numbered(name) && matches!(lookup::find(survey, name, &names), Ok(None));
        if !survey.table.has_names
            || (matches!(wanted, Wanted::Known(..)) && names.iter().all(is_meaningless))
        {
            Self::by_position(survey, wanted.signals(), options)
        } else {
            Self::by_name(survey, wanted, &names, options)
        }
    }

    /// The columns whose numbers are read: the signals, and that of the time.
    pub fn numeric_columns(&self) -> impl Iterator<Item = usize> {
        self.columns
            .iter()
            .copied()
            .chain(self.timing.numeric_column())
            .chain(self.timing.per_signal_times.iter().copied())
    }

    /// Whether a column is a signal, the run, its group, a condition or a time.
    pub fn uses(&self, column: usize) -> bool {
        self.columns.contains(&column)
            || [self.run, self.group].contains(&Some(column))
            || self.conditions.contains(column)
            || self.timing.uses(column)
    }

    pub fn check_size(&self, table: &Table, wanted: Wanted, limits: &SizeLimits) -> Result<()> {
        let (signals, rows) = (self.columns.len(), table.rows);
        if self.signals.channels.is_empty() {
            let detail = "besides time, the table has no column of numbers; `time=none` or `channels=` reads one \
                          as a channel";
            return Err(Error::new(ErrorCode::MissingColumn, detail));
        }
        if !table.has_names && wanted.is_open() && signals > 4.max(2 * rows) {
            let detail = format!(
                "the table has {rows} rows of {signals} numbers, so it seems transposed; send one row a sample, or add `layout=rows` if each row is a run"
            );
            return Err(Error::new(ErrorCode::Transposed, detail));
        }
        limits.check_signals(signals)?;

        if signals * rows > limits.cells() {
            return Err(limits.too_large("the table's content"));
        }
        Ok(())
    }

    fn by_name(survey: &Survey, wanted: Wanted, names: &[&str], options: &ReadOptions) -> Result<Self> {
        let asked = wanted.signals();
        let mut roles = Self::around(lookup::find_all(survey, names)?, survey, options, true)?;
        if asked.channels.is_empty() {
            roles.columns.splice(..0, roles.unused(survey));
        }
        let (channels, inputs) = roles.columns.split_at(roles.columns.len() - asked.inputs.len());
        let named = |columns: &[usize]| columns.iter().map(|&column| survey.name(column)).collect();
        roles.signals = match wanted {
            Wanted::New(_) => Signals { channels: named(channels), inputs: named(inputs) },
            Wanted::Known(..) => asked.clone(),
        };
        Ok(roles)
    }

    /// Signals are numbered `x1`, `x2` and so on. Other names go to the columns in order, channels first.
    fn by_position(survey: &Survey, asked: &Signals, options: &ReadOptions) -> Result<Self> {
        let has_names = survey.table.has_names;
        let has_spare_column = survey.holding(Content::Numbers).count() > asked.names().count();
        let may_hold_time = has_names || asked.channels.is_empty() || has_spare_column;
        let roles = Self::around(Vec::new(), survey, options, may_hold_time)?;
        let free = roles.unused(survey);
        let numbered: Vec<String> = (1..=free.len()).map(|number| format!("x{number}")).collect();
        let signals = with_default_channels(asked, &numbered);

        let by_number = |name| numbered.iter().position(|other| other == name).map(|place| free[place]);
        let takes_all = signals.names().count() == free.len();
        let columns = match signals.names().map(by_number).collect::<Option<Vec<usize>>>() {
            Some(columns) if takes_all || !has_names => columns,
            _ if takes_all => free,
            _ => {
                let detail = format!(
                    "the table names none of {}, and its {} columns of numbers cannot be matched with them by \
                     position; add a row of these names",
                    name_list(signals.names()),
                    free.len()
                );
                return Err(Error::new(ErrorCode::MissingColumn, detail));
            }
        };
        Ok(Self { signals, columns, is_by_position: true, ..roles })
    }

    /// Finds the run, the row numbers and the time among the columns that are not these signals.
    pub fn around(
        signals: Vec<usize>,
        survey: &Survey,
        options: &ReadOptions,
        may_hold_time: bool,
    ) -> Result<Self> {
        let columns = &survey.columns;
        let conditions = ConditionColumns::find(survey, options)?;
        let is_free = |column: &usize| !signals.contains(column) && !conditions.contains(*column);
        let mut free: Vec<usize> = (0..columns.len()).filter(is_free).collect();
        let group = ColumnChoice::of(survey, options.group.as_deref())?.or_detected(None);
        // A column such as `batch` would pass for the run ids, but where another one does too, it is the group.
        free.sort_by_key(|&column| Some(column) == group);
        let choice = ColumnChoice::of(survey, options.run.as_deref())?;
        let likely_run =
            choice.or_detected(free.iter().copied().find(|&column| ids::is_called_run(&columns[column])));
        let is_chosen = |column: usize| Some(column) == group || choice == ColumnChoice::Column(column);
        let serials: Vec<usize> = free
            .iter()
            .copied()
            .filter(|&column| !is_chosen(column) && ids::holds_serials(survey, column))
            .collect();
        let is_id = |column: &usize| [likely_run, group].contains(&Some(*column)) || serials.contains(column);
        let untaken: Vec<usize> = free.iter().copied().filter(|column| !is_id(column)).collect();

        let may_guess = may_hold_time && survey.table.value_columns.len() > 1;
        let mut indices: Vec<usize> =
            untaken.iter().copied().filter(|&column| may_guess && numbers_rows(&columns[column])).collect();
        let changing = likely_run.or(serials.first().copied());
        let timing = timing::find(survey, options, &untaken, changing, &mut indices, may_guess)?;

        free.retain(|&column| !timing.uses(column) && (Some(column) != group || Some(column) == likely_run));
        // A serial that is taken as a field still tells the runs apart.
        free.extend(conditions.serial_column().filter(|_| likely_run.is_none()));
        let RunColumn { column: run, doubt } = match choice {
            ColumnChoice::Unset => ids::detect(survey, &free, timing.column())?,
            _ => RunColumn { column: likely_run, doubt: None },
        };
        Ok(Self {
            columns: signals,
            run,
            group,
            conditions,
            timing,
            indices,
            serials,
            doubt,
            ..Self::default()
        })
    }

    /// The columns of numbers that have no role yet.
    pub fn unused(&self, survey: &Survey) -> Vec<usize> {
        let is_unused = |column: &usize| {
            !self.uses(*column)
                && !self.indices.contains(column)
                && !self.serials.contains(column)
                && survey.columns[*column].purpose != Purpose::Extra
        };
        survey.holding(Content::Numbers).filter(is_unused).collect()
    }
}

fn is_numbered(name: &str) -> bool {
    name.strip_prefix(['x', 'u']).is_some_and(|number| number.parse::<u16>().is_ok())
}

fn numbers_rows(column: &SurveyedColumn) -> bool {
    let is_called_so = is_index_name(column.label) || column.unit.eq_ignore_ascii_case("sequence");
    let trend = &column.profile.trend;
    is_called_so && (trend.counts() || (trend.counts_down() && !column.label.is_empty()))
}

/// With no channels named, they are the `numbered` columns that the inputs leave. Inputs with other names
/// take the last ones.
fn with_default_channels(asked: &Signals, numbered: &[String]) -> Signals {
    if !asked.channels.is_empty() {
        return asked.clone();
    }
    let named_inputs = asked.inputs.iter().filter(|input| !numbered.contains(input)).count();
    let leading = &numbered[..numbered.len().saturating_sub(named_inputs)];
    let channels = leading.iter().filter(|name| !asked.inputs.contains(name)).cloned().collect();
    Signals { channels, inputs: asked.inputs.clone() }
}
