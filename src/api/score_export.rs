//! Scores as CSV, a page at a time.

use axum::body::Body;
use chrono::SecondsFormat;
use futures_util::stream;

use super::prelude::*;
use super::scores::ScoresQuery;
use crate::store::ScoreEntry;

const PAGE_ROWS: u32 = 200;
/// The byte-order mark makes Excel read UTF-8.
const HEADER: &str = "\u{feff}id,created_at,model,version,passed,verdict,p_value,log10_p,alpha,serial,station,run,likely_fault,\
    summary,mark,fault,request_id,key_name,labels\r\n";

/// Export scores as CSV
///
/// All that match, newest first, unless `limit` is given. Text that a spreadsheet would take for a
/// formula, a number or a date gets an apostrophe in front.
#[utoipa::path(get, path = "/v1/scores.csv", tag = "Scores", operation_id = "export_scores", params(ScoresQuery),
    responses((status = 200, description = "One row a score", body = String, content_type = "text/csv")))]
pub async fn export(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<impl IntoResponse> {
    let (filter, paging) = query.parts()?;
    let start = (filter, paging.limit.filter(|limit| *limit > 0).unwrap_or(u32::MAX), HEADER);
    let pages = stream::try_unfold(start, move |(mut filter, left, header)| {
        let service = app.service.clone();
        async move {
            let rows = service.scores(&filter, left.min(PAGE_ROWS).into()).await?;
            if rows.is_empty() && header.is_empty() {
                return anyhow::Ok(None);
            }
            filter.before = rows.last().map(ScoreEntry::place).or(filter.before);
            Ok(Some((lines(header, &rows)?, (filter, left - rows.len() as u32, ""))))
        }
    });
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"scores.csv\""),
    ];
    Ok((headers, Body::from_stream(pages)))
}

fn lines(header: &str, rows: &[ScoreEntry]) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .terminator(csv::Terminator::CRLF)
        .from_writer(header.as_bytes().to_vec());
    for row in rows {
        let time = row.created_at.to_rfc3339_opts(SecondsFormat::Millis, true);
        let labels = if row.labels.is_empty() { String::new() } else { serde_json::to_string(&row.labels)? };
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
        ];
        let leading_cells = (
            row.id,
            time,
            as_text(&row.model),
            row.version,
            row.passed,
            &row.verdict,
            row.p_value,
            row.log10_p,
            row.alpha,
        );
        writer.serialize((leading_cells, texts.map(|text| as_text(text))))?;
    }
    Ok(writer.into_inner()?)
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
