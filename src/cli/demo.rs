//! The paper's pendulum, through the real API.

use std::path::Path;

use anyhow::Context;
use serde_json::{Value, json};

use super::client::{Client, Refusal};
use crate::detector::Run;
use crate::server::{Config, Server};
use crate::simulate::{self, System};

const NAME: &str = "demo-pendulum";
const SYSTEM: System = System::Pendulum;
const TRAINING_RUNS: usize = 60;
const TEST_STEPS: usize = 50;

pub async fn run(config: Config) -> anyhow::Result<()> {
    let server = Server::open(&config).await?;
    let client = Client::local(server.address);
    let tour = async { tokio::task::spawn_blocking(move || tour(&client, &config.location.data_dir)).await? };
    tokio::try_join!(server.run(), tour).map(drop)
}

fn tour(client: &Client, folder: &Path) -> anyhow::Result<()> {
    let mut random = simulate::seeded(0);
    println!("\nUploading {TRAINING_RUNS} good runs of a simulated pendulum, and training a model.");
    let runs: Vec<Value> =
        SYSTEM.scattered_runs(TRAINING_RUNS, 14, &mut random).iter().map(trajectory).collect();
    let dataset = json!({"name": NAME, "channels": simulate::signals().channels, "dt": simulate::DT, "trajectories": runs});
    match client.post("/v1/datasets", &dataset) {
        Err(error)
            if error.downcast_ref::<Refusal>().is_some_and(|refusal| refusal.code == "dataset_exists") => {}
        other => drop(other?),
    }
    let request = json!({"name": NAME, "dataset": NAME, "noise": SYSTEM.training_noise()});
    let version = client.post("/v1/models?wait=true", &request)?;
    println!("Version {} of `{NAME}` is ready.\n", version["version"]);

    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let mut curl_lines = Vec::new();
    for (label, faulty) in [("good", false), ("faulty", true)] {
        let mut body = trajectory(&SYSTEM.test_run(faulty, TEST_STEPS, &mut random));
        body["noise"] = json!(SYSTEM.test_noise());
        body["serial"] = json!(format!("simulated-{label}"));
        let score = client.post(&format!("/v1/models/{NAME}/score"), &body)?;
        let text = |field: &str| score[field].as_str().unwrap_or_default();
        let p_value = score["p_value"].as_f64().unwrap_or_default();
        let p_value = if p_value < 0.001 { format!("{p_value:.1e}") } else { format!("{p_value:.3}") };
        println!("  {label:>6} run: {:<9}  p = {p_value:<8}  {}", text("verdict"), text("summary"));

        let file = std::path::absolute(folder.join(format!("demo-{label}.json")))?;
        std::fs::write(&file, body.to_string())
            .with_context(|| format!("cannot write {}", file.display()))?;
        curl_lines.push(format!(
            "--data-binary \"@{}\" \"{}/v1/models/{NAME}/score?max_steps=3\"",
            file.display(),
            client.base
        ));
    }

    println!("\nTry it yourself:\n");
    curl_lines.push(format!("\"{}/v1/scores?model={NAME}\"", client.base));
    curl_lines.iter().for_each(|arguments| println!("  curl {arguments}"));
    println!("\nThe API is described at {}/docs. Ctrl-C stops the service.", client.base);
    Ok(())
}

fn trajectory(run: &Run) -> Value {
    json!({"states": (0..run.samples()).map(|sample| run.states.col(sample)).collect::<Vec<_>>()})
}
