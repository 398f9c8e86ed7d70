//! In a watched folder, a file's content decides.

use std::fs::{self, File};
use std::path::Path;

use serde_json::{Value, json};

use crate::support::machine::{app_with_model, table};
use crate::support::{TestApp, column, list, plumbline, printed};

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
