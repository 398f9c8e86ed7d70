//! In a watched folder, a file's content decides.

use std::fs::{self, File};
use std::path::Path;

use serde_json::{Value, json};

use crate::support::machine::{app_with_model, table};
use crate::support::{TestApp, column, list, plumbline, printed, text};

/// Scores what is new in a folder, and returns the verdict beside one of its files.
pub fn watch_once(app: &TestApp, model: &str, file: &Path, options: &[&str]) -> Value {
    let mut command = plumbline();
    command
        .args(["watch", model, "--once", "--settle-seconds", "0", "--url", &app.base])
        .arg(file.parent().unwrap());
    printed(command.args(options));
    serde_json::from_slice(&fs::read(format!("{}.verdict.json", file.display())).unwrap()).unwrap()
}

#[test]
fn a_file_that_grows_replaces_its_earlier_score() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let (file, run) =
        (folder.path().join("7.csv"), machine.run(30, |sample| if sample < 18 { 1.0 } else { 3.0 }));
    let whole = table(&[("1", &run)]);
    let lines = |count: usize| whole.split_inclusive('\n').take(count).map(str::len).sum::<usize>();
    for (content, verdict) in
        [(&whole[..lines(18)], "nominal"), (&whole[..lines(22) + 5], "error"), (&whole, "anomalous")]
    {
        fs::write(&file, content).unwrap();
        assert_eq!(watch_once(&app, "spring", &file, &[])["verdict"], verdict);
    }
    assert_eq!(column(&app.scores(""), "passed"), json!([false]));
    assert_eq!(app.get("/v1/models/spring/stats").json(200)["items"][0]["first_pass_yield"], 0.0);

    fs::write(&file, table(&[("1", &machine.good(31))])).unwrap();
    watch_once(&app, "spring", &file, &[]);
    assert_eq!(column(&app.scores(""), "passed"), json!([true, false]));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn another_content_of_the_same_size_and_time_gets_its_own_verdict() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let (file, time) = (folder.path().join("unit.csv"), std::time::SystemTime::now());
    for (run, passes) in [(machine.good(30), true), (machine.faulty(30), false)] {
        fs::write(&file, format!("{:\n<4000}", table(&[("1", &run)]))).unwrap();
        File::options().write(true).open(&file).unwrap().set_modified(time).unwrap();
        assert_eq!(watch_once(&app, "spring", &file, &[])["passed"], passes);
    }
}

#[test]
fn a_renamed_file_is_not_scored_twice_and_one_on_its_way_not_at_all() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let [first, second, third] = ["a.csv", "b.csv", "c.csv"].map(|name| folder.path().join(name));
    fs::write(&first, table(&[("1", &machine.faulty(30))])).unwrap();
    fs::write(folder.path().join("next.csv.filepart"), table(&[("1", &machine.good(30))])).unwrap();
    let verdict = watch_once(&app, "spring", &first, &[]);
    fs::rename(&first, &second).unwrap();
    assert_eq!(watch_once(&app, "spring", &second, &[])["id"], verdict["id"]);

    // As a log is rotated.
    fs::remove_file(folder.path().join("a.csv.verdict.json")).unwrap();
    fs::rename(&second, &third).unwrap();
    fs::write(&second, table(&[("1", &machine.good(30))])).unwrap();
    assert_eq!(watch_once(&app, "spring", &third, &[])["id"], verdict["id"]);
    assert_eq!(list(&app.scores("errors=true")).len(), 2);
}

#[test]
fn a_file_that_is_renamed_to_another_serial_is_that_units_run() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let [first, second] = ["SN1.csv", "SN2.csv"].map(|name| folder.path().join(name));
    let serial_of =
        |file| watch_once(&app, "spring", file, &["--serial-pattern", r"SN(\d+)"])["serial"].take();
    fs::write(&first, table(&[("1", &machine.faulty(30))])).unwrap();
    assert_eq!(serial_of(&first), "1");
    fs::rename(&first, &second).unwrap();
    assert_eq!((serial_of(&second), column(&app.scores("serial=2"), "passed")), (json!("2"), json!([false])));
}

#[test]
fn a_locked_model_keeps_the_failure_of_a_files_start_and_refuses_nothing() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    app.put("/v1/models/spring/lock", &json!({"locked": true})).json(200);
    let (file, whole) = (folder.path().join("7.csv"), table(&[("1", &machine.faulty(30))]));
    for lines in [25, 31] {
        fs::write(&file, whole.split_inclusive('\n').take(lines).collect::<String>()).unwrap();
        watch_once(&app, "spring", &file, &[]);
    }
    assert_eq!(column(&app.scores("errors=true"), "verdict"), json!(["anomalous", "anomalous"]));
}

#[test]
fn a_file_that_gets_no_verdict_is_recorded_with_its_station_and_lot() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let tags = ["--station", "a", "--label", "lot:7"];
    let options = [&tags[..], &["--serial-pattern", r"SN\d+"]].concat();
    for (name, content) in [("SN1.csv", String::new()), ("other.csv", table(&[("1", &machine.good(30))]))] {
        let file = folder.path().join(name);
        fs::write(&file, content).unwrap();
        assert_eq!(watch_once(&app, "spring", &file, &options)["verdict"], "error");
    }
    let mut score = plumbline();
    score.args(["score", "spring", "lost.csv", "--serial", "SN3", "--url", &app.base]).args(tags);
    assert_eq!(score.output().unwrap().status.code(), Some(2));

    let refused = app.scores("errors=true&station=a&label=lot:7");
    assert_eq!(column(&refused, "serial"), json!(["SN3", "", "SN1"]));
    assert!(text(&refused[0]["summary"]).contains("lost.csv"));
    assert!(text(&refused[1]["summary"]).contains("other.csv"));

    let with_a_run = app.post("/v1/models/spring/score?serial=SN4&no_run=jammed", &machine.good(30));
    with_a_run.assert_problem(422, "no_run", "jammed");
    assert_eq!(app.get("/v1/units/SN4").json(200)["passed"], false);
}
