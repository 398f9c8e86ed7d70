//! A file's own serial, lot and time, from the bench's folder to the figures and the export.

use std::fs;

use serde_json::{Value, json};

use crate::gate::watch::watch_once;
use crate::support::machine::{Machine, table};
use crate::support::{TestApp, column, list, number, plumbline, printed, text, warns};

const FIELDS: &str = "fields=serial:id code,position:result.spindle,tested_at:date,label.lot:Charge";

/// A controller's document, whose local time names no zone.
fn document(run: &Value, serial: &str, position: &str, time: &str) -> String {
    let signal =
        |name: &str, place: usize| list(&run[name]).iter().map(|row| row[place].clone()).collect::<Value>();
    let t: Vec<f64> = (0..list(&run["states"]).len()).map(|sample| sample as f64 / 5.0).collect();
    let graph = json!({"time": t, "position": signal("states", 0), "speed": signal("states", 1), "force": signal("inputs", 0)});
    json!({"id code": serial, "Charge": 4711, "date": time, "result": {"spindle": position}, "steps": [{"graph": graph}]}).to_string()
}

#[test]
fn a_controllers_files_go_through_watch_to_a_shifts_yield_a_units_report_and_parquet() {
    let (app, mut machine, folder) = (TestApp::start(), Machine::new(), tempfile::tempdir().unwrap());
    let [good, bench] = ["good", "bench"].map(|name| folder.path().join(name));
    [&good, &bench].into_iter().for_each(|folder| fs::create_dir(folder).unwrap());
    for number in 0..15 {
        fs::write(
            good.join(format!("{number}.json")),
            document(&machine.good(40), "T", "left", "2026-01-01 12:00:00"),
        )
        .unwrap();
    }
    let run = |arguments: &[&str]| printed(plumbline().args(arguments).args(["--url", &app.base]));
    run(&[
        "train",
        "screws",
        good.to_str().unwrap(),
        "--inputs",
        "force",
        "--alpha",
        "0.001",
        "--read",
        FIELDS,
        "--read",
        "tz=Europe/Berlin",
    ]);

    // The clocks go back in this night, so its shift lasts nine hours. The files' names are not in the order of the tests.
    let tests = [
        ("K1", "left", "24.10.2026 21:59:00", true),
        ("K1", "right", "24.10.2026 22:00:00", true),
        ("K2", "left", "25.10.2026 01:00:00", true),
        ("K2", "right", "25.10.2026 01:01:00", false),
        ("K3", "left", "25.10.2026 05:59:00", false),
        ("K3 ", "left", "25.10.2026 06:10:00", true),
    ];
    let mut first_run = Value::Null;
    for (place, (serial, position, time, is_good)) in tests.into_iter().enumerate() {
        let (run, file) = (
            if is_good { machine.good(40) } else { machine.faulty(40) },
            bench.join(format!("{}.json", 9 - place)),
        );
        fs::write(&file, document(&run, serial, position, time)).unwrap();
        let verdict = watch_once(&app, "screws", &file, &["--station", "A"]);
        assert_eq!(
            (&verdict["passed"], text(&verdict["serial"])),
            (&json!(is_good), serial.trim()),
            "{verdict}"
        );
        first_run = if place == 0 { run } else { first_run };
    }

    let shifts = &app
        .get("/v1/models/screws/stats?bucket=8h&tz=Europe/Berlin&day_starts=06:00&label=lot:4711")
        .json(200)["items"];
    assert_eq!(
        column(shifts, "time"),
        json!(["2026-10-24T12:00:00Z", "2026-10-24T20:00:00Z", "2026-10-25T05:00:00Z"])
    );
    assert_eq!(
        [column(shifts, "runs"), column(shifts, "first_pass_yield")],
        [json!([1, 4, 1]), json!([1.0, 0.5, -1.0])]
    );
    let night = run(&["stats", "screws", "--bucket", "8h", "--tz", "Europe/Berlin", "--day-starts", "06:00"]);
    assert!(
        night.lines().any(|line| line.starts_with("2026-10-24 22:00 CEST") && line.ends_with("50.0%")),
        "{night}"
    );

    let passes = |serial: &str| {
        app.get(&format!("/v1/units/{serial}?expect=screws:left,screws:right")).json(200)["passed"] == true
    };
    assert_eq!(["K1", "K2", "K3"].map(passes), [true, false, false]);
    let report = app.get("/v1/units/K2/report.html").text;
    for fact in ["Not passed", "fails screws:right", "lot: 4711", "2026-10-24 23:01:00 UTC"] {
        assert!(report.contains(fact), "no `{fact}` in the report");
    }

    let export = folder.path().join("passed.parquet");
    run(&[
        "export",
        export.to_str().unwrap(),
        "--filter",
        "passed=true",
        "--filter",
        "to=2026-10-25T00:00:00Z",
    ]);
    let dataset =
        app.send("POST", "/v1/datasets?name=again&inputs=force", &[], &fs::read(&export).unwrap()).json(201);
    assert_eq!(
        (&dataset["runs"], &dataset["samples"], &dataset["channels"]),
        (&json!(3), &json!(120), &json!(["position", "speed"]))
    );
    let id = app.scores("serial=K1&position=left")[0]["id"].take();
    for path in
        [format!("/v1/datasets/again/trajectories/{}", text(&id)), format!("/v1/scores/{}/run", text(&id))]
    {
        let run = app.get(&path).json(200);
        assert_eq!(
            (&run["states"], &run["inputs"], number(&run["t"][39])),
            (&first_run["states"], &first_run["inputs"], 7.8)
        );
    }
    app.train_on("again", json!({})).json(201);
}

#[test]
fn lines_above_a_table_and_constant_columns_give_fields_unless_the_query_does() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let file = |machine: &mut Machine, header: &str, lots: &[&str]| {
        let runs: Vec<Value> = lots.iter().map(|_| machine.good(30)).collect();
        let rows = table(&lots.iter().copied().zip(&runs).collect::<Vec<_>>());
        let with_lot =
            |row: &str| format!("{row},{}\n", row.split(',').nth(1).unwrap().replace("run", "Charge"));
        header.to_owned() + &rows.lines().map(with_lot).collect::<String>()
    };
    let header = "Serial no: 007\nDate,2026-01-31 12:00:00 +01:00\n";
    let lots = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
    let upload = |fields: &str, file: &str| {
        app.post(&format!("/v1/datasets?name=m&inputs=force&fields={fields}"), file)
    };
    let good = file(&mut machine, header, &lots);
    upload("serial:Number", &good).assert_problem(422, "missing_column", "`Number`");
    upload("alpha:Charge", &good).assert_problem(422, "invalid_field", "`alpha:Charge`");
    let dataset = upload("serial:Serial+no,tested_at:Date,label.lot:Charge", &good).json(201);
    assert_eq!(dataset["channels"], json!(["speed", "position"]));
    app.train_on("m", json!({})).json(201);

    let score = app.score("m", &file(&mut machine, header, &["0042"]));
    assert_eq!(
        [&score["serial"], &score["tested_at"], &score["labels"]["lot"]],
        ["007", "2026-01-31T11:00:00Z", "0042"]
    );
    let score = app
        .post("/v1/models/m/score?serial=8&label=lot:1&label=line:a:b", &file(&mut machine, header, &["2"]))
        .json(200);
    assert_eq!((&score["serial"], &score["labels"]), (&json!("8"), &json!({"lot": "1", "line": "a:b"})));
    assert!(warns(&app.score("m", &file(&mut machine, "", &["3"])), "field_missing"));

    let undated = file(&mut machine, "Serial no: 9\nDate: 01/02/2026 12:00\n", &["4"]);
    app.post("/v1/models/m/score", &undated).assert_problem(
        422,
        "invalid_field",
        "the day or the month first",
    );
    assert_eq!(app.get("/v1/units/9").json(200)["results"][0]["verdict"], "error");
}
