//! The files in `tests/fixtures/inputs`, against their right readings.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::support::{Reply, TestApp, column, list, number, text, warns};

/// The files that are refused or doubted without options, and the words that must then name the cause.
const MESSAGES: [(&str, &[&str]); 16] = [
    ("run_a_row.txt", &["layout=rows"]),
    ("run_a_row_stamped.csv", &["layout=rows"]),
    ("two_rates.txt", &["rates", "dt=0.02"]),
    ("two_rates.mf4", &["rates", "dt=0.1"]),
    ("nul_block.csv", &["NUL", "line 22"]),
    ("over_at_end.csv", &["`OVER`", "line 172"]),
    ("overload_code.csv", &["overload", "`pressure`"]),
    ("fill_value.nc", &["missing_values"]),
    ("datenum.mat", &["time_unit=d"]),
    ("stamped_groups.tdms", &["rates", "`temperature`"]),
    ("earlier_block.csv", &["second table", "left out"]),
    ("version4.mat", &["MATLAB 4", "save -v7"]),
    ("comtrade.cff", &["COMTRADE"]),
    ("uff58.uff", &["UFF"]),
    ("can_log.asc", &["CAN frames"]),
    ("xml_trace.xml", &["is an XML"]),
];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/inputs")
}

fn bytes_of(file: &str) -> Vec<u8> {
    std::fs::read(folder().join(file)).unwrap()
}

fn right_readings() -> Map<String, Value> {
    serde_json::from_slice(&bytes_of("expected.json")).unwrap()
}

fn upload(app: &TestApp, name: &str, file: &str, options: &Value) -> Reply {
    let plain =
        |value: &Value| value.as_str().map_or_else(|| value.to_string(), |text| text.replace(' ', "+"));
    let options = options.as_object().into_iter().flatten();
    let query: String = options.map(|(key, value)| format!("&{key}={}", plain(value))).collect();
    app.send("POST", &format!("/v1/datasets?name={name}{query}"), &[], &bytes_of(file))
}

#[track_caller]
fn assert_read(app: &TestApp, file: &str, reply: &Reply, expected: &Value) {
    assert_eq!(reply.status, 201, "{file}: {}", reply.text);
    let dataset = reply.json(201);
    assert_eq!([&dataset["runs"], &dataset["samples"]], [&expected["runs"], &expected["samples"]], "{file}");
    let dt = expected["dt"].as_f64().unwrap_or(1.0);
    assert!((number(&dataset["dt"]) / dt - 1.0).abs() < 0.01, "{file}: {}", dataset["dt"]);
    for code in expected["no_warnings"].as_array().into_iter().flatten() {
        assert!(!warns(&dataset, text(code)), "{file}: {code}");
    }

    let is_optional =
        |name: &Value| expected["optional"].as_array().is_some_and(|names| names.contains(name));
    let channels = list(&dataset["channels"]);
    let mut places: Vec<usize> =
        (0..channels.len()).filter(|&place| !is_optional(&channels[place])).collect();
    places.sort_by_key(|&place| {
        expected["channels"].as_array().map(|names| names.iter().position(|name| *name == channels[place]))
    });
    let pick = |row: &Value| places.iter().map(|&place| row[place].clone()).collect::<Value>();
    for (field, own) in
        [("channels", dataset["channels"].clone()), ("units", column(&dataset["quality"], "unit"))]
    {
        assert!(expected[field].is_null() || pick(&own) == expected[field], "{file}: {own}");
    }
    let runs = list(&dataset["trajectories"]);
    let rows = |run: &Value| {
        let path = format!(
            "/v1/datasets/{}/trajectories/{}",
            text(&dataset["name"]),
            text(&run["id"]).replace(' ', "%20")
        );
        list(&app.get(&path).json(200)["states"]).to_vec()
    };
    for (field, row) in
        [("first", rows(&runs[0]).remove(0)), ("last", rows(&runs[runs.len() - 1]).pop().unwrap())]
    {
        let (own, right) = (pick(&row), list(&expected[field]));
        let agrees = |(own, right): (&Value, &Value)| {
            (number(own) - number(right)).abs() <= 1e-6 * number(right).abs()
        };
        assert!(
            list(&own).len() == right.len() && list(&own).iter().zip(right).all(agrees),
            "{file}, {field}: {own}"
        );
    }
}

#[test]
fn each_file_is_read_rightly_or_names_its_cause() {
    let app = TestApp::start();
    let all = right_readings();
    assert_eq!(all.len(), 82);
    for (file, expected) in &all {
        let reply = upload(&app, file, file, &json!({}));
        let words = MESSAGES.iter().find(|(own, _)| own == file).map(|(_, words)| words);
        for word in words.into_iter().copied().flatten() {
            assert!(reply.text.contains(word), "{file}: {}", reply.text);
        }
        let has_one_reading = expected["options"].is_null() && !expected["runs"].is_null();
        if words.is_none() || (reply.status == 201 && has_one_reading) {
            assert_read(&app, file, &reply, expected);
        }
        if !expected["options"].is_null() {
            assert_read(
                &app,
                file,
                &upload(&app, &format!("with-{file}"), file, &expected["options"]),
                expected,
            );
        }
    }
}

#[test]
fn a_file_that_trains_can_be_scored_unless_samples_are_lost() {
    let app = TestApp::start();
    let mut scored = 0;
    for (file, expected) in &right_readings() {
        // That file is an upload's request, whose `channels` is no option of a score.
        if file == "comment_first.json" || upload(&app, file, file, &expected["options"]).status != 201 {
            continue;
        }
        app.train_on(file, json!({"method": "chi2"})).json(201);
        let batch =
            app.send("POST", &format!("/v1/models/{file}/score-batch"), &[], &bytes_of(file)).json(200);
        let loss = match file.as_str() {
            "earlier_block.csv" => Some("lines_dropped"),
            "cut_segment.tdms" => Some("file_cut_short"),
            _ => None,
        };
        for result in list(&batch["results"]) {
            assert_eq!(result["error"]["code"].as_str(), loss, "{file}: {result}");
        }
        scored += 1;
    }
    assert_eq!(scored, 73);
}

#[test]
fn the_reader_says_what_it_took_groups_for_and_can_be_told_otherwise() {
    let app = TestApp::start();
    let cases = [
        ("group_a_signal.h5", "groups_joined", "runs", 2, json!(["value"])),
        ("simulink_struct.mat", "groups_joined", "runs", 4, json!(["values"])),
    ];
    for (file, code, other, runs, channels) in cases {
        let guessed = upload(&app, file, file, &json!({}));
        assert!(
            warns(&guessed.json(201), code) && guessed.text.contains(&format!("groups={other}")),
            "{file}"
        );
        let told = upload(&app, &format!("told-{file}"), file, &json!({"groups": other})).json(201);
        assert_eq!((&told["runs"], &told["channels"]), (&json!(runs), &channels), "{file}");
        assert!(!warns(&told, "groups_joined") && !warns(&told, "split_into_runs"), "{file}");
    }
    let told = upload(&app, "signals", "one_group_has_more.tdms", &json!({"groups": "signals"})).json(201);
    assert_eq!((&told["runs"], &told["channels"][2]), (&json!(1), &json!("Run 2.pressure")));
    let appended =
        app.send("POST", "/v1/datasets/signals/trajectories", &[], &bytes_of("one_group_has_more.tdms"));
    assert_eq!(appended.json(200)["runs"], 2);

    let guessed = upload(&app, "runs", "one_group_has_more.tdms", &json!({}));
    assert!(guessed.text.contains("groups=signals") && guessed.text.contains("not read: `temperature`"));
}

#[test]
fn a_damaged_binary_file_is_never_a_server_error() {
    let app = TestApp::start_with(&["serve", "--max-body-mb", "1"]);
    let endings = ["tdms", "mf4", "parquet", "wav", "mat", "npy", "npz", "h5", "nc"];
    for entry in std::fs::read_dir(folder()).unwrap().map(Result::unwrap) {
        if !endings.iter().any(|ending| entry.path().extension().is_some_and(|own| own == *ending)) {
            continue;
        }
        let whole = std::fs::read(entry.path()).unwrap();
        for place in (8..whole.len()).step_by(whole.len() / 40) {
            let mut spoilt = whole.clone();
            spoilt[place..whole.len().min(place + 8)].fill(0xf7);
            for body in [&whole[..place], &spoilt] {
                let reply = app.send("POST", "/v1/datasets?dry_run=true", &[], body);
                assert!(reply.status < 500, "{:?} at {place}: {}", entry.file_name(), reply.text);
            }
        }
    }
}

#[test]
fn a_tdms_file_that_is_cut_short_gives_its_whole_segments() {
    let app = TestApp::start();
    let whole = bytes_of("segments.tdms");
    let dataset = app.send("POST", "/v1/datasets?name=d", &[], &whole[..whole.len() - 100]).json(201);
    assert_eq!(
        (&dataset["samples"], &dataset["warnings"][0]["code"]),
        (&json!(300), &json!("file_cut_short"))
    );
}

#[test]
fn a_format_that_is_not_read_is_refused_by_its_name() {
    let app = TestApp::start();
    let old_mdf = [&b"MDF     3.30    "[..], &[0; 100]].concat();
    for (body, mention) in
        [(&b"ARROW1\0\0\xff\xff"[..], "Feather"), (b"SQLite format 3\0\x10", "sqlite3"), (&old_mdf, "MDF 3")]
    {
        app.send("POST", "/v1/datasets?name=d", &[], body).assert_problem(400, "invalid_table", mention);
    }
}

#[test]
fn a_file_without_rows_is_not_blamed_on_its_format() {
    let app = TestApp::start();
    let reply = app.send("POST", "/v1/datasets?name=d", &[], &bytes_of("no_rows.parquet"));
    reply.assert_problem(400, "invalid_table", "holds no samples; check that the run was recorded");
}
