//! A simulated line of pendulums, and one of gearboxes, through the real API.

mod gearbox;

use std::path::Path;

use anyhow::Context;
use chrono::{TimeDelta, Utc};
use plumbline_core::simulate::{self, Random, System, Trial};
use rand::RngExt;
use serde_json::{Value, json};

use super::client::{Client, Refusal, text};
use super::retrain::print_comparison;
use super::score::p_value;
use crate::server::{self, Config, Server};

const NAME: &str = "demo-pendulum";
const LEARNER: &str = "demo-learning";
const STEPS: usize = 50;
const NOISE: f64 = 2e-4;
const UNITS: usize = 150;
const CYCLE_TIME: TimeDelta = TimeDelta::minutes(6);
/// The second bench's sensors get noisier from this unit on.
const DRIFT_FROM: usize = 75;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Good,
    Imbalance,
    DryBearing,
}

struct Line<'a> {
    client: &'a Client,
    random: Random,
}

pub async fn run(config: Config) -> anyhow::Result<()> {
    anyhow::ensure!(config.relay.upstream.is_none(), "the demo trains models, so it cannot be a relay");
    let server = Server::open(&config).await?;
    let client = Client::local(server.address, config.tls_cert.is_some(), server::admin_key())?;
    let tour = move || Line { client: &client, random: simulate::seeded(0) }.tour(&config.location.data_dir);
    tokio::try_join!(server.run(), async { tokio::task::spawn_blocking(tour).await? }).map(drop)
}

/// The units of a simulated line were tested one after another, until now.
fn time_of_test(unit: usize) -> Value {
    json!(Utc::now() - CYCLE_TIME * (UNITS - unit) as i32)
}

impl Line<'_> {
    fn tour(&mut self, folder: &Path) -> anyhow::Result<()> {
        say!();
        say!("Learning from 100 good runs of a simulated pendulum, and from 10 each with two faults.");
        let good = self.upload("", Unit::Good, 100)?;
        let faults = [
            json!({"name": "imbalance", "dataset": self.upload("-imbalance", Unit::Imbalance, 10)?}),
            json!({"name": "dry-bearing", "dataset": self.upload("-dry-bearing", Unit::DryBearing, 10)?}),
        ];
        self.upload("-other-good", Unit::Good, 100)?;
        let limit = json!({"name": "release-angle", "channel": "angle", "measure": "max", "to": simulate::DT, "low": 0.55, "high": 1.65});
        let request = json!({"name": NAME, "dataset": good, "faults": faults, "limits": [limit]});
        let version = self.client.post("/v1/models?wait=true", &request)?;
        say!("Version {} of `{NAME}` is ready.", version["version"]);
        self.history()?;
        self.learn_from_the_line()?;
        gearbox::tour(self.client)?;
        self.show_examples(folder)
    }

    /// A model that starts with few runs, and is retrained after a shift in which most failures are checked.
    fn learn_from_the_line(&mut self) -> anyhow::Result<()> {
        say!();
        say!("`{LEARNER}` starts with 12 good runs, tests {UNITS} units and is retrained on them.");
        let dataset = self.upload("-first-runs", Unit::Good, 12)?;
        self.client.post("/v1/models?wait=true", &json!({"name": LEARNER, "dataset": dataset}))?;
        for number in 0..UNITS {
            let unit = if number % 25 == 24 { Unit::DryBearing } else { Unit::Good };
            let mut body = self.run(unit, 1.0, &format!("SIM-{:04}", 2001 + number), 1);
            body["tested_at"] = time_of_test(number);
            let score = self.client.post(&format!("/v1/models/{LEARNER}/score?steps=false"), &body)?;
            // The last is left for the console's review queue.
            if (score["passed"] == false || unit != Unit::Good) && number + 1 < UNITS {
                let mark = if unit == Unit::Good { "good" } else { "bad" };
                let feedback = json!({"mark": mark, "note": "simulated"});
                self.client.put(&format!("/v1/scores/{}/feedback", text(&score["id"])), &feedback)?;
            }
        }
        let version = self.client.post(&format!("/v1/models/{LEARNER}/retrain?wait=true"), &json!({}))?;
        print_comparison(self.client, &version).map(drop)
    }

    /// Scores a good and a faulty run, and leaves both in `folder` for the user to send again.
    fn show_examples(&mut self, folder: &Path) -> anyhow::Result<()> {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        say!();
        say!("Two more runs for `{NAME}`:");
        let mut curl_lines = Vec::new();
        for (label, unit) in [("good", Unit::Good), ("faulty", Unit::Imbalance)] {
            let body = self.run(unit, 1.0, &format!("SIM-{label}"), 1);
            let score = self.client.post(&format!("/v1/models/{NAME}/score"), &body)?;
            say!(
                "  {label:>6} run: {:<9}  p {:<10} {}",
                text(&score["verdict"]),
                p_value(&score),
                text(&score["summary"])
            );
            let file = std::path::absolute(folder.join(format!("demo-{label}.json")))?;
            std::fs::write(&file, body.to_string())
                .with_context(|| format!("cannot write {}", file.display()))?;
            curl_lines.push(format!(
                "--data-binary \"@{}\" \"{}/v1/models/{NAME}/score?max_steps=3\"",
                file.display(),
                self.client.url()
            ));
        }
        say!();
        say!("Try it yourself:");
        say!();
        curl_lines.iter().for_each(|arguments| say!("  curl {arguments}"));
        say!();
        say!(
            "Open {} for the console, which shows a simulated shift with a drifting bench.",
            self.client.url()
        );
        say!("Ctrl-C stops the service.");
        Ok(())
    }

    /// Returns the dataset's name.
    fn upload(&mut self, suffix: &str, unit: Unit, count: usize) -> anyhow::Result<String> {
        let runs: Vec<Value> = (0..count).map(|_| json!({"states": self.states(unit, 1.0)})).collect();
        let name = format!("{NAME}{suffix}");
        let dataset = json!({"name": name, "channels": simulate::signals().channels, "dt": simulate::DT, "trajectories": runs});
        match self.client.post("/v1/datasets", &dataset) {
            Err(error) if !Refusal::is(&error, "dataset_exists") => Err(error),
            _ => Ok(name),
        }
    }

    /// Three benches, a few bad units of which the first are confirmed, and a live run that has alarmed.
    fn history(&mut self) -> anyhow::Result<()> {
        for number in 0..UNITS {
            let (bench, unit) = (
                1 + number % 3,
                if number % 48 == 47 {
                    Unit::DryBearing
                } else if number == 60 {
                    Unit::Imbalance
                } else {
                    Unit::Good
                },
            );
            let wear = if bench == 2 {
                number.saturating_sub(DRIFT_FROM) as f64 / (UNITS - DRIFT_FROM) as f64
            } else {
                0.0
            };
            let mut body =
                self.run(unit, 1.0 + 2.0 * wear.sqrt(), &format!("SIM-{:04}", 1001 + number), bench);
            body["tested_at"] = time_of_test(number);
            let score = self.client.post(&format!("/v1/models/{NAME}/score?steps=false"), &body)?;
            if unit != Unit::Good && number < 100 {
                let fault = if unit == Unit::Imbalance { "imbalance" } else { "dry-bearing" };
                self.client.put(
                    &format!("/v1/scores/{}/feedback", text(&score["id"])),
                    &json!({"mark": "bad", "fault": fault, "note": "simulated"}),
                )?;
            }
        }
        let stream = self
            .client
            .post("/v1/streams", &json!({"model": NAME, "serial": "SIM-live", "station": "simulated-3"}))?;
        let chunk = json!({"states": self.states(Unit::Imbalance, 1.0)});
        self.client.post(&format!("/v1/streams/{}/samples", text(&stream["id"])), &chunk).map(drop)
    }

    fn run(&mut self, unit: Unit, sensor_noise: f64, serial: &str, bench: usize) -> Value {
        json!({"states": self.states(unit, sensor_noise), "serial": serial, "station": format!("simulated-{bench}"), "labels": {"source": "simulated"}})
    }

    /// The pendulum is let go from about the same angle each time.
    fn states(&mut self, unit: Unit, sensor_noise: f64) -> Value {
        let trial = Trial {
            faulty: unit == Unit::Imbalance,
            extra_damping: if unit == Unit::DryBearing { 0.15 } else { 0.0 },
            start: [self.random.random_range(0.9..1.3), self.random.random_range(-0.2..0.2)],
            steps: STEPS,
            process_variance: NOISE,
            observation_variance: NOISE * sensor_noise,
        };
        let run = System::Pendulum.run(trial, &mut self.random);
        json!((0..run.samples()).map(|sample| run.states.col(sample)).collect::<Vec<_>>())
    }
}
