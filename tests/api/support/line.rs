//! A line of springs that records its runs with the model `m`.

use serde_json::{Value, json};

use super::machine::Machine;
use super::{TestApp, list, text, with};

const SAMPLES: usize = 30;

pub struct Line {
    pub app: TestApp,
    pub machine: Machine,
}

impl Line {
    /// Version 1 has learnt 20 runs.
    pub fn start() -> Self {
        Self::on(TestApp::start())
    }

    pub fn on(app: TestApp) -> Self {
        let mut machine = Machine::new();
        app.train("m", &machine.dataset(20, SAMPLES), json!({"kernel": "matern52", "lags": 0}));
        Self { app, machine }
    }

    /// With a force that a good spring does not feel. 0.3 is a clear fault.
    pub fn runs(&mut self, count: usize, push: f64) -> Vec<Value> {
        (0..count).map(|_| self.machine.pushed(SAMPLES, |_, _, _| push)).collect()
    }

    /// The scores, oldest first.
    pub fn record(&mut self, count: usize, push: f64, options: Value) -> Vec<Value> {
        let body = with(&json!({"trajectories": self.runs(count, push), "steps": false}), options);
        let scores = list(&self.app.post("/v1/models/m/score-batch", &body).json(200)["results"]).to_vec();
        assert!(
            scores.is_sorted_by_key(|score| text(&score["id"]).to_owned()),
            "a batch is recorded in order"
        );
        scores
    }

    pub fn mark(&self, scores: &[Value], feedback: Value) {
        for score in scores {
            self.app.put(&format!("/v1/scores/{}/feedback", text(&score["id"])), &feedback).json(200);
        }
    }

    #[track_caller]
    pub fn retrain(&self, options: Value) -> Value {
        self.app.post("/v1/models/m/retrain?wait=true", &options).json(201)
    }

    pub fn active(&self) -> Value {
        self.app.get("/v1/models/m").json(200)["active_version"].take()
    }

    /// The ids of the runs in a version's dataset.
    pub fn learnt(&self, version: &Value) -> Vec<Value> {
        let dataset = self.app.get(&format!("/v1/datasets/{}", text(&version["dataset"]))).json(200);
        list(&dataset["trajectories"]).iter().map(|run| run["id"].clone()).collect()
    }

    pub fn audited(&self, action: &str) -> usize {
        list(&self.app.get("/v1/audit?limit=1000").json(200)["items"])
            .iter()
            .filter(|entry| entry["action"] == action)
            .count()
    }
}
