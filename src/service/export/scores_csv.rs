//! Scores as CSV.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, SecondsFormat, Utc};
use futures_util::{StreamExt, stream};
use uuid::Uuid;

use super::{Export, MOST_VERSIONS, Pages};
use crate::service::{Error, Result, Service};
use crate::store::{ScoreEntry, ScoreFilter};

/// The byte-order mark makes Excel read UTF-8.
const HEADER: &str = "\u{feff}id,created_at,model,version,passed,verdict,p_value,log10_p,alpha,serial,station,run,likely_fault,\
    summary,mark,fault,request_id,key_name,labels,cause,position,master,tested_at";

/// The columns of measurements.
#[derive(Default)]
struct Limits {
    names: Vec<String>,
    /// For each model and version that still exists, the name of each quantity.
    quantities: HashMap<(String, i64), HashMap<i64, String>>,
}

impl Service {
    pub async fn export_scores(self: Arc<Self>, filter: ScoreFilter, limit: Option<u32>) -> Result<Export> {
        let limits = self.limits_among(&filter).await?;
        let header = stream::iter([limits.header()]);
        let start = (self, Pages::new(filter, limit), limits);
        let rows = stream::try_unfold(start, |(service, mut pages, limits)| async move {
            let entries = pages.next(&service).await?;
            let values = service.values_of(&entries, &limits).await?;
            let lines = limits.lines(&entries, &values).map_err(Error::internal)?;
            Ok((!entries.is_empty()).then_some((lines, (service, pages, limits))))
        });
        Ok(header.chain(rows).boxed())
    }

    async fn limits_among(&self, filter: &ScoreFilter) -> Result<Limits> {
        let mut limits = Limits::default();
        for entry in self.store.score_of_each_version(filter, MOST_VERSIONS).await? {
            let names = match self.store.version(&entry.model, entry.version).await? {
                Some(version) => {
                    let quantities =
                        version.recipe.limits.iter().map(|limit| (limit.quantity(), limit.name.clone()));
                    limits.quantities.insert((entry.model, entry.version), quantities.collect());
                    version.recipe.limits.into_iter().map(|limit| limit.name).collect()
                }
                None => self.record_to_export(entry.id).await?.map_or(Vec::new(), |(_, record)| {
                    record.score.measurements.into_iter().map(|measurement| measurement.name).collect()
                }),
            };
            for name in names {
                if !limits.names.contains(&name) {
                    limits.names.push(name);
                }
            }
        }
        Ok(limits)
    }

    /// By score and limit. Only the score of a version that is deleted is read whole for that.
    async fn values_of(
        &self,
        entries: &[ScoreEntry],
        limits: &Limits,
    ) -> Result<HashMap<(Uuid, String), f64>> {
        let (mut values, mut quantities) = (HashMap::new(), HashMap::new());
        for entry in entries.iter().filter(|_| !limits.names.is_empty()) {
            if let Some(known) = limits.quantities.get(&(entry.model.clone(), entry.version)) {
                quantities.insert(entry.id, known);
            } else if let Some((_, record)) = self.record_to_export(entry.id).await? {
                let measured =
                    record.score.measurements.into_iter().filter(|measurement| measurement.measured);
                values.extend(measured.map(|measurement| ((entry.id, measurement.name), measurement.value)));
            }
        }
        for (id, quantity, value) in
            self.store.values_of_scores(&quantities.keys().copied().collect::<Vec<_>>()).await?
        {
            values.extend(quantities[&id].get(&quantity).map(|name| ((id, name.clone()), value)));
        }
        Ok(values)
    }
}

impl Limits {
    fn header(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
        let measurements = self.names.iter().map(|name| as_text(&format!("measurement.{name}")));
        writer
            .write_record(HEADER.split(',').map(str::to_owned).chain(measurements))
            .map_err(Error::internal)?;
        writer.into_inner().map_err(Error::internal)
    }

    fn lines(&self, rows: &[ScoreEntry], values: &HashMap<(Uuid, String), f64>) -> anyhow::Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new()
            .quote_style(csv::QuoteStyle::NonNumeric)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::new());
        let time = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::Millis, true);
        for row in rows {
            let labels =
                if row.labels.is_empty() { String::new() } else { serde_json::to_string(&row.labels)? };
            let leading_cells = (
                row.id,
                time(row.created_at),
                as_text(&row.model),
                row.version,
                row.passed,
                &row.verdict,
                row.p_value,
                row.log10_p,
                row.alpha,
            );
            let texts = [
                &row.serial,
                &row.station,
                &row.run,
                &row.likely_fault,
                &row.summary,
                &row.mark,
                &row.fault,
                &row.request_id,
                &row.key_name,
                &labels,
                &row.cause,
                &row.position,
                &row.master,
            ];
            let measurements: Vec<Option<&f64>> =
                self.names.iter().map(|name| values.get(&(row.id, name.clone()))).collect();
            writer.serialize((
                leading_cells,
                texts.map(|text| as_text(text)),
                time(row.tested_at()),
                measurements,
            ))?;
        }
        Ok(writer.into_inner()?)
    }
}

/// Quotes do not stop a spreadsheet from running `=…` or dropping the zeros of `007`. A German one
/// also splits the line at semicolons, inside quotes or not.
fn as_text(text: &str) -> String {
    let is_risky = |part: &str| {
        part.trim_start_matches([' ', '"'])
            .starts_with(|c: char| c.is_ascii_digit() || "=+-@.＝＋－＠".contains(c))
    };
    text.split(';')
        .map(|part| if is_risky(part) { format!("'{part}") } else { part.to_owned() })
        .collect::<Vec<_>>()
        .join(";")
}
