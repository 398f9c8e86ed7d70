//! What a file says about its own runs in a header field or a constant column, such as the serial and the lot.

use plumbline_runs::{Condition, Conditions, Error, ErrorCode, Result, excerpt, name_list};

const OPTIONS: [&str; 5] = ["serial", "station", "position", "tested_at", "master"];

/// A score option that the read option `fields` takes from a file.
#[derive(Clone, Debug, PartialEq)]
pub struct FileField {
    /// One of `serial`, `station`, `position`, `tested_at` and `master`, or `label.` and a label's name.
    pub option: String,
    /// The name of the header field or column.
    pub source: String,
    /// `None` if the file lacks it. A time is in RFC 3339.
    pub value: Option<String>,
}

/// A file's header fields by name, as it spells them.
pub type HeaderFields = Vec<(String, String)>;

impl FileField {
    /// The `column_key` of the serial.
    pub(crate) const SERIAL_KEY: &str = "\0serial";

    /// From a list such as `serial:id code,label.lot:Charge`, without their values.
    pub(crate) fn list(text: &str) -> Result<Vec<Self>> {
        let mut fields = Vec::<Self>::new();
        for pair in text.split(',').filter(|_| text != "none") {
            let (option, source) = pair.split_once(':').unwrap_or((pair, pair));
            let (option, source) = (option.trim(), source.trim());
            let is_label = option.strip_prefix("label.").is_some_and(|name| !name.is_empty());
            let is_repeated = fields.iter().any(|field| field.option == option);
            if !(is_label || OPTIONS.contains(&option)) || source.is_empty() || is_repeated {
                return Err(Error::invalid_field(format!(
                    "`fields` holds `{}`; give each of {} and `label.NAME` at most once, with the file's name for it, \
                     as in `serial:id code`",
                    excerpt(pair),
                    name_list(&OPTIONS.map(String::from))
                )));
            }
            fields.push(Self { option: option.to_owned(), source: source.to_owned(), value: None });
        }
        Ok(fields)
    }

    /// A field's column has one value a run, so it is read like a condition's, under this name.
    pub(crate) fn column_key(&self) -> String {
        format!("\0{}", self.option)
    }

    pub(crate) fn look_in(&mut self, header: &HeaderFields) {
        let plain = |name: &str| name.to_lowercase().replace([' ', '_'], "");
        let filled = || header.iter().filter(|(_, value)| !value.trim().is_empty());
        let exact = filled().find(|(name, _)| *name == self.source);
        let found = exact.or_else(|| filled().find(|(name, _)| plain(name) == plain(&self.source)));
        self.value = self.value.take().or(found.map(|(_, value)| value.trim().to_owned()));
    }

    /// Takes its column's value out of a run's conditions. That outranks the header, which is of all runs in the file.
    pub(crate) fn take_from(&mut self, conditions: &mut Conditions) {
        if let Some(Condition::Text(value)) = conditions.remove(&self.column_key()) {
            self.value = Some(value);
        }
    }

    pub(crate) fn absence(&self) -> Error {
        Error::new(ErrorCode::MissingColumn, self.absence_in_words())
    }

    /// That the file lacks it.
    pub fn absence_in_words(&self) -> String {
        format!(
            "the file has no header field or column `{}` to give `{}`",
            excerpt(&self.source),
            self.option
        )
    }
}
