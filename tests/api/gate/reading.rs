//! A file is read whole, and as the version's own files were.

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, column, text, warns};

/// Rows of a run's number, the time in milliseconds, and a force.
fn rows(noise: &mut Machine, runs: std::ops::Range<usize>, gain: f64) -> Vec<(usize, usize, f64)> {
    let places = runs.flat_map(|run| (0..60).map(move |sample| (run, sample)));
    places
        .map(|(run, sample)| (run, 5 * sample, gain * (sample as f64 / 10.0).sin() + 0.01 * noise.normal()))
        .collect()
}

fn table(names: &str, rows: &[(usize, usize, f64)], row: fn(usize, usize, f64) -> String) -> String {
    format!("{names}\n")
        + &rows.iter().map(|&(run, tick, force)| row(run, tick, force) + "\n").collect::<String>()
}

fn nests(rows: &[(usize, usize, f64)]) -> String {
    table("Nest,Tick,force", rows, |run, tick, force| format!("{run},{tick},{force}"))
}

fn in_seconds(rows: &[(usize, usize, f64)]) -> String {
    table("t,force", rows, |_, tick, force| format!("{},{force}", tick as f64 / 1000.0))
}

#[test]
fn a_version_keeps_how_its_files_were_read() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let good = nests(&rows(&mut noise, 0..12, 1.0));
    app.post("/v1/datasets?name=m&run=Nest&time=2&time_unit=ms", &good).json(201);
    assert_eq!(
        app.post("/v1/datasets/m/trajectories", &nests(&rows(&mut noise, 12..15, 1.0))).json(200)["runs"],
        15
    );
    let version = app.train_on("m", json!({"alpha": 1e-4})).json(201);
    assert_eq!(version["read_options"], json!({"run": "Nest", "time": "Tick", "time_unit": "ms"}));
    let file = app.get("/v1/models/m/versions/1/export").bytes;
    app.send("POST", "/v1/models/copy/import", &[], &file).json(201);

    let results = app.post("/v1/models/copy/score-batch", &good).json(200)["results"].take();
    assert_eq!(column(&results, "passed"), json!(vec![true; 12]));
    let unit = rows(&mut noise, 0..1, 1.0);
    let without_nest = table("force,Tick", &unit, |_, tick, force| format!("{force},{tick}"));
    let p_values =
        [nests(&unit), without_nest, in_seconds(&unit)].map(|file| app.score("m", &file)["p_value"].take());
    assert!(p_values.iter().all(|p_value| *p_value == p_values[0]), "{p_values:?}");
    app.post("/v1/models/m/score?time_unit=s", &nests(&unit)).assert_problem(
        422,
        "sample_rate_mismatch",
        "5 apart",
    );
}

#[test]
fn what_finds_the_table_is_kept_too_and_only_for_files_like_the_first() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let mut controller = |gain: f64| {
        let run = rows(&mut noise, 0..1, gain);
        let (t, force): (Vec<f64>, Vec<f64>) = run.iter().map(|row| (row.1 as f64 / 1000.0, row.2)).unzip();
        (json!({"curve": {"t": t, "force": force}, "template": {"t": t, "upper": t}}), in_seconds(&run))
    };
    app.post("/v1/datasets?name=m&path=curve", &controller(1.0).0).json(201);
    (0..11).for_each(|_| drop(app.post("/v1/datasets/m/trajectories", &controller(1.0).0).json(200)));
    app.train_on("m", json!({"alpha": 1e-3})).json(201);
    for (gain, passes) in [(1.0, true), (2.0, false)] {
        let (json, csv) = controller(gain);
        assert_eq!(
            [app.score("m", &json), app.score("m", &csv)].map(|mut score| score["passed"].take()),
            [passes; 2]
        );
    }

    let counted =
        |rows: &[_]| table("run,time,force", rows, |run, tick, force| format!("{run},{},{force}", tick / 5));
    app.post("/v1/datasets?name=counted&dt=0.005", &counted(&rows(&mut noise, 0..12, 1.0))).json(201);
    app.train_on("counted", json!({"alpha": 1e-4})).json(201);
    assert_eq!(app.score("counted", &counted(&rows(&mut noise, 0..1, 1.0)))["passed"], true);
}

fn app_with_forces() -> (TestApp, Machine) {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    app.post("/v1/datasets?name=m&run=Nest&time=Tick&time_unit=ms", &nests(&rows(&mut noise, 0..12, 1.0)))
        .json(201);
    app.train_on("m", json!({"alpha": 1e-4})).json(201);
    (app, noise)
}

#[test]
fn a_second_table_is_not_taken_for_a_title_or_a_footer() {
    let (app, mut noise) = app_with_forces();
    let narrow = in_seconds(&rows(&mut noise, 0..1, 2.0)[..40]);
    let wide = table("t,force,oil,shaft,case", &rows(&mut noise, 0..1, 1.0), |_, tick, force| {
        format!("{},{force},20,21,22", tick as f64 / 1000.0)
    });
    let file = format!("Rig export\n\n{narrow}\nAVERAGE:,1\n\n{wide}");
    app.post("/v1/models/m/score", &file).assert_problem(422, "lines_dropped", "a second table of 40 rows");
    assert_eq!(app.post("/v1/models/m/score?header=47", &file).json(200)["passed"], true);
    assert_eq!(app.post("/v1/models/m/score", &format!("{wide}\n{narrow}")).status, 422);

    let settings = "step,speed\n1,500\n2,300\n3,100\n4,50\n5,20\n6,10\n\n";
    assert_eq!(app.score("m", &format!("{settings}{wide}"))["passed"], true);
}

#[test]
fn an_option_among_a_controllers_fields_is_named() {
    let (app, mut noise) = app_with_forces();
    let (t, force): (Vec<f64>, Vec<f64>) =
        rows(&mut noise, 0..1, 1.0).iter().map(|row| (row.1 as f64 / 1000.0, row.2)).unzip();
    let mut file = json!({"tool": 7, "steps": [{"graph": {"time": t, "force": force}}]});
    assert!(!warns(&app.score("m", &file), "fields_ignored"));
    file["serial"] = "K100".into();
    let score = app.score("m", &file);
    let mut warnings = score["warnings"].as_array().unwrap().iter();
    assert!(warnings.any(|warning: &Value| warning["code"] == "fields_ignored"
        && text(&warning["message"]).contains("`serial`")));
}

#[test]
fn a_constant_of_many_samples_may_be_saved_in_single_precision() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let mut run = |constant: f64| {
        let states: Vec<[f64; 2]> = (0..300)
            .map(|sample| [(f64::from(sample) / 30.0).sin() + 0.01 * noise.normal(), constant])
            .collect();
        json!({"states": states})
    };
    app.train(
        "m",
        &json!({"trajectories": (0..30).map(|_| run(0.1)).collect::<Vec<_>>()}),
        json!({"alpha": 1e-4}),
    );
    let passed =
        [0.1, f64::from(0.1f32), 0.105].map(|constant| app.score("m", &run(constant))["passed"].take());
    assert_eq!(passed, [true, true, false]);
}
