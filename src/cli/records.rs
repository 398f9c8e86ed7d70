//! What is on record: a unit's verdict, the checks with master parts, the yield, and exports.

use std::path::PathBuf;

use anyhow::bail;
use serde_json::Value;

use super::approval::path_of;
use super::client::{Connection, given, list, pair, text, with_query};
use super::score::{FAIL, PASS};
use super::table;

#[derive(clap::Args)]
pub struct Unit {
    serial: String,
    /// The tests that it must have had, such as press,screws:left
    #[arg(long, value_name = "TESTS")]
    expect: Option<String>,
    /// Also save its test report as this HTML file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Masters {
    model: String,
    /// After this long, a check is overdue. By default 24
    #[arg(long)]
    max_age_hours: Option<f64>,
    /// Print each as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Stats {
    model: String,
    /// hour, day, week, or a length such as 8h
    #[arg(long, default_value = "day")]
    bucket: String,
    /// The time zone in which buckets begin, such as Europe/Berlin
    #[arg(long, default_value = "UTC")]
    tz: String,
    /// The local time at which a day and its first shift begin
    #[arg(long, default_value = "00:00", value_name = "HH:MM")]
    day_starts: String,
    /// A filter of the API, such as from=2026-01-31T00:00:00Z, station=A or label=lot:7. It may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    filter: Vec<(String, String)>,
    /// Print each row as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Export {
    /// A .csv file gets one row a score, and a .parquet file one row a sample
    file: PathBuf,
    /// A filter of the API, such as model=pump, passed=false or label=lot:7. It may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    filter: Vec<(String, String)>,
    #[command(flatten)]
    connection: Connection,
}

impl Unit {
    pub fn run(self) -> anyhow::Result<u8> {
        let (client, query) = (self.connection.open()?, given([("expect", self.expect)]));
        let serial: String = self.serial.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let unit = client.get(&with_query(&format!("/v1/units/{serial}"), &query))?;
        if let Some(file) = &self.report {
            client.save(&with_query(&format!("/v1/units/{serial}/report.html"), &query), file)?;
        }
        let (code, verdict) = if unit["passed"] == true { (PASS, "PASS") } else { (FAIL, "FAIL") };
        if self.json {
            say!("{unit}");
        } else {
            say!("{verdict}  {} {}", text(&unit["serial"]), text(&unit["summary"]));
            say!();
            let attempts: Vec<Value> =
                list(&unit["results"]).iter().flat_map(|result| list(&result["attempts"])).cloned().collect();
            table::print(
                &attempts,
                &["model", "position", "tested_at", "station", "verdict", "summary"],
                false,
            );
        }
        Ok(code)
    }
}

impl Masters {
    pub fn run(self) -> anyhow::Result<u8> {
        let query = given([("max_age_hours", self.max_age_hours.map(|hours| hours.to_string()))]);
        let checks = self.connection.open()?.all_items(&path_of(&self.model, "masters")?, query)?;
        table::print(&checks, &["station", "status", "checked_at", "summary"], self.json);
        Ok(if !checks.is_empty() && checks.iter().all(|check| check["status"] == "ok") { PASS } else { FAIL })
    }
}

impl Stats {
    pub fn run(self) -> anyhow::Result<()> {
        let zone = plumbline_ingest::time_zone(&self.tz)?;
        let mut query = given([
            ("bucket", Some(self.bucket)),
            ("tz", Some(self.tz)),
            ("day_starts", Some(self.day_starts)),
        ]);
        query.extend(self.filter);
        let mut rows = self.connection.open()?.all_items(&path_of(&self.model, "stats")?, query)?;
        for row in rows.iter_mut().filter(|_| !self.json) {
            let start = chrono::DateTime::parse_from_rfc3339(text(&row["time"]))?;
            row["time"] = start.with_timezone(&zone).format("%Y-%m-%d %H:%M %Z").to_string().into();
            let share = row["first_pass_yield"].as_f64().filter(|share| *share >= 0.0);
            row["first_pass_yield"] = share.map(|share| format!("{:.1}%", 100.0 * share)).into();
        }
        table::print(
            &rows,
            &["time", "station", "runs", "failed", "first_attempts", "first_pass_yield"],
            self.json,
        );
        Ok(())
    }
}

impl Export {
    pub fn run(&self) -> anyhow::Result<()> {
        let path =
            match self.file.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
                Some("csv") => "/v1/scores.csv",
                Some("parquet") => "/v1/runs.parquet",
                _ => bail!("the file's name must end in .csv or .parquet"),
            };
        let headers = self.connection.open()?.save(&with_query(path, &self.filter), &self.file)?;
        if let Some(count) = headers.get("plumbline-runs-left-out").filter(|count| *count != "0") {
            complain!(
                "warning: {} runs that passed are left out, since their samples were deleted",
                count.to_str()?
            );
        }
        Ok(())
    }
}
