use serde_json::json;

use crate::support::machine::Machine;
use crate::support::{TestApp, text, with};

/// The y of each point in the paths that draw the run itself.
fn heights(svg: &str) -> Vec<f64> {
    let paths = svg
        .split("<path d=\"")
        .filter(|path| path.split("/>").next().unwrap().contains("stroke-width=\"1.6\""));
    let points = paths.flat_map(|path| path.split('"').next().unwrap().split('L').skip(1));
    points.map(|point| point.split([' ', 'M']).nth(1).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_long_runs_plot_is_small_and_keeps_its_spike() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({"kernel": "linear"}));
    let mut run = with(&machine.good(100_000), json!({"steps": false}));
    run["states"][54_321][0] = json!(100.0);
    let path = format!("/v1/scores/{}/plot.svg", text(&app.score("m", &run)["id"]));
    let reply = app.get(&format!("{path}?view=signals&channels=position"));
    assert_eq!(reply.header("content-type"), "image/svg+xml");
    let heights = heights(&reply.text);
    assert_eq!(heights.iter().filter(|y| **y < 50.0).count(), 1);
    assert!(heights.len() > 1000);
    for view in ["both", "phase"] {
        assert!((10_000..500_000).contains(&app.get(&format!("{path}?view={view}")).text.len()));
    }
}

#[test]
fn users_text_stays_text_and_a_plot_outlives_its_model() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let dataset = with(&machine.dataset(10, 30), json!({"channels": ["<script>&", "=1+1"]}));
    app.train("m", &dataset, json!({}));
    let mut run = with(&machine.faulty(40), json!({"serial": "</title><script>"}));
    run["states"][7][1] = json!(null);
    let path = format!("/v1/scores/{}/plot.svg", text(&app.score("m", &run)["id"]));
    for path in ["", "?view=phase", "?view=phase&channels==1%2B1", "?view=residuals&width=1"]
        .map(|query| format!("{path}{query}"))
        .iter()
        .chain([&"/v1/datasets/m/plot.svg".into()])
    {
        let svg = app.get(path).text;
        assert!(
            svg.starts_with("<svg")
                && !svg.contains("<script")
                && !svg.contains("NaN")
                && svg.contains(">=1+1"),
            "{path}: {svg:.300}"
        );
    }
    app.get(&format!("{path}?channels=flow")).assert_problem(422, "invalid_field", "`flow`");
    assert!(app.get(&path).text.contains("range of the good runs"));
    app.delete("/v1/models/m").json(204);
    let orphan = app.get(&path).text;
    assert!(orphan.contains("onset") && !orphan.contains("range of the good runs"));
}
