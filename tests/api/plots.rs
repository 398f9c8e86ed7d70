use serde_json::json;

use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, text, with};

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

#[test]
fn a_plots_numbers_keep_a_spike_and_give_a_part_in_full() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({"kernel": "linear"}));
    let mut run = with(&machine.good(50_000), json!({"steps": false}));
    run["states"][34_321][0] = json!(100.0);
    let path =
        format!("/v1/scores/{}/plot.json?view=signals&channels=position", text(&app.score("m", &run)["id"]));
    let curve = |query: &str| {
        let plot = app.get(&format!("{path}{query}")).json(200);
        list(&plot["grids"][0]["panels"][0]["series"])
            .iter()
            .find(|series| series["ink"] == "run")
            .unwrap()
            .clone()
    };
    let whole = curve("");
    assert!(whole["thinned"] == true && list(&whole["points"]).len() < 2100);
    let spike =
        list(&whole["points"]).iter().find(|point| point[1] == 100.0).map(|point| number(&point[0])).unwrap();
    let dt = spike / 34_321.0;
    let part = curve(&format!("&from={}&to={}", spike - 10.5 * dt, spike + 10.5 * dt));
    let sent = list(&run["states"])[34_310..=34_332].iter().map(|row| &row[0]);
    assert!(part["thinned"] == false && list(&part["points"]).iter().map(|point| &point[1]).eq(sent));
    for odd in ["&from=9&to=1", "&from=NaN", "&to=-inf", "&from=1e300"] {
        assert!(list(&curve(odd)["points"]).len() < 2100);
    }
    app.get(&format!("{path}&from=early")).assert_problem(422, "invalid_field", "`from`");
}

#[test]
fn a_broken_limit_is_drawn_on_its_signal_which_comes_first() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let limit =
        |name, channel, high| json!({"name": name, "channel": channel, "measure": "max", "high": high});
    let limits = [limit("<wide>", "position", 500), limit("<tight>", "speed", 7)];
    app.train("m", &machine.dataset(10, 30), json!({"limits": limits}));
    let mut run = machine.good(30);
    (run["states"][9][0], run["states"][20][1]) = (json!(400), json!(8));
    let path = format!("/v1/scores/{}/plot", text(&app.score("m", &run)["id"]));
    let panel = &app.get(&format!("{path}.json?top=1")).json(200)["grids"][0]["panels"][0];
    let drawn = list(&panel["series"]).iter().filter(|series| series["ink"] == "limit");
    let bounds: Vec<f64> = drawn.map(|series| number(&series["points"][0][1])).collect();
    assert_eq!((text(&panel["title"]), bounds), ("speed", vec![7.0]));
    let svg = app.get(&format!("{path}.svg")).text;
    assert!(svg.contains("broken limit &lt;tight&gt;") && !svg.contains("wide"));
}

#[test]
fn a_datasets_plot_marks_a_run_beyond_its_first_hundred() {
    let app = TestApp::start();
    app.post("/v1/datasets", &with(&Machine::new().dataset(102, 10), json!({"name": "d"}))).json(201);
    let last = app.get("/v1/datasets/d").json(200)["trajectories"][101]["id"].clone();
    let plot = app.get(&format!("/v1/datasets/d/plot.json?channels=speed&run={}", text(&last))).json(200);
    let panels = list(&plot["grids"][0]["panels"]);
    assert_eq!(
        (panels.len(), &plot["runs"][100]["id"], text(&panels[0]["series"][100]["ink"])),
        (1, &last, "fault")
    );
    app.get("/v1/datasets/d/plot.svg?run=none").assert_problem(404, "trajectory_not_found", "`none`");
}
