//! What a version says that it can see, and whether that is true.

use serde_json::{Value, json};

use crate::support::machine::{Machine, app_with_chi2_model};
use crate::support::press::{GOOD, Press, Stroke, app_with_press};
use crate::support::{TestApp, column, list, number, printed, text};

const FAULTS: [&str; 5] = ["offset", "gain", "dent", "noise", "flat"];

fn first_version(app: &TestApp, model: &str) -> Value {
    app.get(&format!("/v1/models/{model}/versions/1")).json(200)
}

/// A press's run with a fault in its force, as the manual defines it.
fn planted(run: &str, fault: &str, size: f64, trial: usize, random: &mut Machine) -> String {
    let (header, rows) = run.split_once('\n').unwrap();
    let mut rows: Vec<Vec<String>> =
        rows.lines().map(|row| row.split(',').map(str::to_owned).collect()).collect();
    let force: Vec<f64> = rows.iter().map(|row| row[2].parse().unwrap()).collect();
    let (count, signed) = (force.len() as f64, if trial.is_multiple_of(2) { size } else { -size });
    let middle = count * (0.2 + 0.6 * (trial as f64 * 0.37).fract());
    // The force is furthest from its mean at rest or at the peak, in the middle.
    let far =
        (0..force.len()).max_by(|&a, &b| (force[a] - 5.0).abs().total_cmp(&(force[b] - 5.0).abs())).unwrap();
    let length = (size.min(1.0) * (count - 1.0)).round() as usize;
    let first = far.saturating_sub(length / 2).min(force.len() - 1 - length);
    for (sample, row) in rows.iter_mut().enumerate() {
        let reading = force[sample];
        let changed = match fault {
            "offset" => reading + signed,
            "gain" => reading + signed * (reading - 5.0),
            "dent" => reading + signed * (-((sample as f64 - middle) / (0.012 * count)).powi(2)).exp(),
            "noise" => reading + size * random.normal(),
            _ if (first..first + length).contains(&sample) => {
                force[first]
                    + (force[first + length] - force[first]) * (sample - first) as f64 / length as f64
            }
            _ => reading,
        };
        row[2] = changed.to_string();
    }
    format!("{header}\n{}", rows.iter().map(|row| row.join(",")).collect::<Vec<_>>().join("\n"))
}

#[test]
fn new_runs_fail_with_a_fault_of_the_stated_size_and_mostly_pass_with_a_quarter_of_it() {
    let (app, mut press) = app_with_press();
    let version = first_version(&app, "press");
    let figures = &list(&version["sensitivity"])[..FAULTS.len()];
    assert_eq!(column(&json!(figures), "fault"), json!(FAULTS));
    assert_eq!(column(&json!(figures), "unit"), json!(["kN", "", "kN", "kN", ""]));

    let (mut random, mut failed) = (Machine::new(), [0; 2]);
    // Nine in ten holds on average over training sets, and one of them may be well off.
    for name in ["press", "second", "third", "fourth"] {
        if name != "press" {
            press.upload(&app, name, &[GOOD; 25]);
            app.train_on(name, json!({})).json(201);
        }
        let version = first_version(&app, name);
        for (trial, figure) in
            list(&version["sensitivity"])[..FAULTS.len()].iter().cycle().take(50).enumerate()
        {
            assert!(figure["channel"] == "force" && figure["found"] == true);
            for (share, failed) in [1.0, 0.25].into_iter().zip(&mut failed) {
                let size = share * number(&figure["size"]);
                let run = planted(&press.run(GOOD), text(&figure["fault"]), size, trial, &mut random);
                *failed += usize::from(app.score(name, &run)["passed"] == false);
            }
        }
    }
    assert!((160..=196).contains(&failed[0]) && failed[1] <= 100, "{failed:?} of 200");
    assert!(
        text(&figures[2]["summary"]).starts_with("force: a dent of 0.")
            && text(&figures[2]["summary"]).ends_with(" kN")
    );
    assert!(text(&version["sensitivity_note"]).contains("promise nothing about faults of other kinds"));
}

#[test]
fn a_smaller_alpha_needs_larger_faults() {
    let (app, _) = app_with_press();
    let strict = app.train_on("press", json!({"alpha": 1e-6})).json(201);
    let ln_sizes = |version: &Value| {
        list(&version["sensitivity"]).iter().map(|figure| number(&figure["size"]).ln()).sum::<f64>()
    };
    assert!(ln_sizes(&strict) > ln_sizes(&first_version(&app, "press")) + 1.0);
}

#[test]
fn few_runs_or_bad_ones_among_them_make_a_version_less_fit_and_it_says_why() {
    let (app, mut press) = (TestApp::start(), Press::new());
    let mut fitness = |name: &str, strokes: &[Stroke], settings: Value| {
        press.upload(&app, name, strokes);
        let fitness = app.train_on(name, settings).json(201)["fitness"].take();
        (text(&fitness["level"]).to_owned(), text(&fitness["summary"]).to_owned())
    };
    let (level, summary) = fitness("clean", &[GOOD; 20], json!({}));
    assert!(level == "fit" && summary.contains("with 95% confidence it fails at most"), "{summary}");
    let (level, summary) = fitness("three", &[GOOD; 3], json!({}));
    assert!(level == "unfit" && summary.starts_with("3 runs are too few"), "{summary}");
    let limits = json!([{"name": "peak", "channel": "force", "measure": "max", "high": 9}]);
    let (level, summary) = fitness("limited", &[GOOD; 20], json!({"limits": limits}));
    assert!(level == "unfit" && summary.contains("limits fail 20 of its own"), "{summary}");
    assert_eq!(fitness("twelve", &[GOOD; 12], json!({})).0, "weak");

    let mixed = [&[GOOD; 20][..], &[Stroke { peak_force: 8.0, ..GOOD }; 6]].concat();
    let (level, summary) = fitness("mixed", &mixed, json!({}));
    assert!(level == "unfit" && summary.contains("look bad") && summary.contains("6 of the 26"), "{summary}");
    let ids = ["20", "21", "22", "23", "24", "25"];
    assert!(!fitness("confirmed", &mixed, json!({"include": ids})).1.contains("look bad"));
    assert_eq!(app.get("/v1/models/mixed").json(200)["versions"][0]["fitness"]["level"], "unfit");
}

#[test]
fn excluding_the_bad_runs_gives_the_figures_and_the_fitness_of_the_good_ones_alone() {
    let (app, mut press) = (TestApp::start(), Press::new());
    let (good, bad) =
        (press.table(0, &[GOOD; 20]), press.table(20, &[Stroke { peak_force: 8.0, ..GOOD }; 6]));
    let mixed = format!("{good}{}", bad.split_once('\n').unwrap().1);
    for (name, table) in [("good", &good), ("mixed", &mixed)] {
        app.post(&format!("/v1/datasets?name={name}&inputs=current"), table).json(201);
    }
    let alone = app.train_on("good", json!({})).json(201);
    let cleaned = app.train_on("mixed", json!({"exclude": ["20", "21", "22", "23", "24", "25"]})).json(201);
    assert_eq!((&cleaned["fitness"], &cleaned["sensitivity"]), (&alone["fitness"], &alone["sensitivity"]));
    assert_eq!(app.train_on("mixed", json!({})).json(201)["fitness"]["level"], "unfit");
}

#[test]
fn a_version_that_sees_nothing_smaller_than_the_signal_is_unfit() {
    let (app, mut random) = (TestApp::start(), Machine::new());
    let mut run = || {
        let (level, swing) = (30.0 * random.normal(), random.normal().exp());
        json!({"columns": {"x": (0..40).map(|_| level + swing * random.normal()).collect::<Vec<_>>()}})
    };
    let version =
        app.train("m", &json!({"trajectories": (0..30).map(|_| run()).collect::<Vec<_>>()}), json!({}));
    let summary = text(&version["fitness"]["summary"]);
    assert!(
        version["fitness"]["level"] == "unfit" && summary.contains("smaller than the signal itself"),
        "{summary}"
    );
    let gain = &version["sensitivity"][1];
    assert!(gain["found"] == false && gain["size"] == 1.0 && gain["summary"] == "x: not even a gain of 100%");
}

#[test]
fn windows_of_a_log_are_named_as_such_and_prove_nothing_about_other_units() {
    let version = TestApp::start().train("m", &Machine::new().dataset(1, 3000), json!({}));
    assert!(text(&version["sensitivity_note"]).contains("windows of"));
    assert!(
        version["fitness"]["level"] != "fit"
            && text(&version["fitness"]["summary"]).contains("nothing is proved")
    );
}

#[test]
fn channels_that_are_left_out_are_named() {
    let (app, mut random) = (TestApp::start(), Machine::new());
    let mut run = || {
        let mut columns = json!({"a_dead": vec![1.0; 30]});
        for channel in 10..40 {
            columns[format!("c{channel}")] = (0..30).map(|_| random.normal()).collect();
        }
        json!({"columns": columns})
    };
    let version =
        app.train("m", &json!({"trajectories": (0..6).map(|_| run()).collect::<Vec<_>>()}), json!({}));
    let (note, measured) =
        (text(&version["sensitivity_note"]), list(&version["sensitivity"]).len() / FAULTS.len());
    assert!(
        (5..30).contains(&measured) && note.contains(&format!("first {measured} of 30 channels")),
        "{note}"
    );
    assert!(
        note.contains(&format!("c{}", 10 + measured)) && note.contains("no figure for `a_dead`"),
        "{note}"
    );
}

#[test]
fn the_picture_shows_the_fault_that_is_asked_for_and_travels_with_the_model() {
    let (app, _) = app_with_press();
    let file = app.get("/v1/models/press/versions/1/export").bytes;
    let copy = app.send("POST", "/v1/models/copy/import", &[], &file).json(201);
    assert_eq!(copy["sensitivity"], first_version(&app, "press")["sensitivity"]);
    assert_eq!(copy["fitness"], first_version(&app, "press")["fitness"]);

    let picture = |query: &str| app.get(&format!("/v1/models/copy/versions/1/sensitivity.svg?{query}"));
    let drawn = |query: &str| picture(query).text;
    assert!(drawn("").contains("In force it finds a dent of"));
    for figure in list(&copy["sensitivity"]) {
        let svg = drawn(&format!("channel={}&fault={}", text(&figure["channel"]), text(&figure["fault"])));
        assert!(svg.contains(text(&figure["summary"])) && !svg.contains("NaN"));
    }
    picture("channel=current").assert_problem(422, "invalid_field", "`force`");
    picture("fault=rust").assert_problem(422, "invalid_field", "`dent`");
}

#[test]
fn a_version_without_figures_says_so() {
    let (app, _) = app_with_chi2_model();
    let version = first_version(&app, "spring");
    assert!(version["sensitivity"] == json!([]) && version["fitness"]["level"] == "weak");
    app.get("/v1/models/spring/versions/1/sensitivity.svg").assert_problem(
        422,
        "sensitivity_not_measured",
        "`auto`",
    );
}

#[test]
fn the_command_prints_the_figures_and_the_fitness() {
    let (app, folder) = (TestApp::start(), tempfile::tempdir().unwrap());
    let file = folder.path().join("good.csv");
    std::fs::write(&file, Press::new().table(0, &[GOOD; 25])).unwrap();
    let output =
        printed(app.command().args(["train", "press", "--inputs", "current", "--url", &app.base]).arg(&file));
    assert!(output.contains("\n  force: an offset of ") && output.contains(" kN, a gain of "), "{output}");
    assert!(output.contains("\nFitness: fit. "), "{output}");
}
