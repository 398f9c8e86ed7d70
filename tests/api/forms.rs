//! The forms in which benches and spreadsheets save a run.

use std::io::{Cursor, Read, Write};

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use crate::support::machine::{DT, app_with_model};
use crate::support::{TestApp, column, list, number, warns, with};

/// Position, speed and force at each sample.
fn rows(run: &Value) -> Vec<[f64; 3]> {
    let row = |(state, input): (&Value, &Value)| [&state[0], &state[1], &input[0]].map(number);
    list(&run["states"]).iter().zip(list(&run["inputs"])).map(row).collect()
}

fn lines(rows: &[[f64; 3]], line: impl Fn(usize, f64, [f64; 3]) -> String) -> String {
    rows.iter().enumerate().map(|(k, row)| line(k, k as f64 * DT, *row) + "\n").collect()
}

fn clean(rows: &[[f64; 3]]) -> String {
    "t,position,speed,force\n".to_owned() + &lines(rows, |_, t, [p, s, f]| format!("{t:.1},{p},{s},{f}"))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A part whose name has no point is a plain field.
fn multipart(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (name, bytes) in parts {
        let disposition = if name.contains('.') {
            format!("name=\"file\"; filename=\"{name}\"")
        } else {
            format!("name=\"{name}\"")
        };
        body.extend(format!("--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n").bytes());
        body.extend([bytes, &b"\r\n"[..]].concat());
    }
    [&body[..], b"--edge--\r\n"].concat()
}

/// One sheet from each CSV text. A number after `@` is a date.
fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let each = |entry: &dyn Fn(usize) -> String| (1..=sheets.len()).map(entry).collect::<String>();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    add(
        "_rels/.rels",
        format!(
            r#"<Relationships><Relationship Id="w" Type="{kind}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    let entries = each(&|n| format!(r#"<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>"#));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{kind}"><sheets>{entries}</sheets></workbook>"#));
    let links = each(&|n| {
        format!(r#"<Relationship Id="r{n}" Type="{kind}/worksheet" Target="worksheets/sheet{n}.xml"/>"#)
    });
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#.into(),
    );
    for (place, text) in sheets.iter().enumerate() {
        let cell = |cell: &str| match cell.strip_prefix('@') {
            Some(days) => format!(r#"<c s="1"><v>{days}</v></c>"#),
            None if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
            None => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
        };
        let rows: String = text
            .lines()
            .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
            .collect();
        add(
            &format!("xl/worksheets/sheet{}.xml", place + 1),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    archive.finish().unwrap().into_inner()
}

fn forms(run: &Value) -> Vec<(&'static str, Vec<u8>)> {
    let rows = &rows(run);
    let (csv, german) = (clean(rows), |text: String| text.replace(',', ";").replace('.', ","));
    let timed = |name: &str, time: &dyn Fn(f64) -> String| {
        format!("{name};position;speed;force\n")
            + &lines(rows, |_, t, [p, s, f]| format!("{};{p};{s};{f}", time(t)))
    };
    let lvm = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n\t\nChannels\t3\t\t\t\n\
        Samples\t9\t9\t9\t\nY_Unit_Label\trad\trad/s\tN\t\nX0\t0\t0\t0\t\nDelta_X\t0,2\t0,2\t0,2\t\n***End_of_Header***\t\t\t\t\n\
        X_Value\tposition\tspeed\tforce\tComment\n";
    let segment =
        |rows| lvm.to_owned() + &lines(rows, |_, _, [p, s, f]| format!("\t{p}\t{s}\t{f}").replace('.', ","));
    let notes = |k: usize| ["Operator,Kim", "Gain,2.5"].get(k).copied().unwrap_or(",");
    let signal = |place: usize| rows.iter().map(|row| row[place]).collect::<Vec<_>>();
    let texts = [
        ("tabs", csv.replace(',', "\t")),
        ("spaces", csv.replace(',', "   ")),
        ("semicolons and decimal commas", german(csv.clone())),
        (
            "quoted decimal commas",
            format!("\"{}\"", german(csv.clone()).trim().replace(';', "\",\"").replace('\n', "\"\n\"")),
        ),
        ("byte-order mark and CRLF", format!("\u{feff}{}", csv.replace('\n', "\r\n"))),
        ("CR", csv.replace('\n', "\r")),
        ("blank rows and trailing separators", csv.replace('\n', ",\n\n,,,\n")),
        (
            "title, comments and footer",
            format!("Bench 4\nLot,17\n\n{}End of run\n", csv.replace("\n0.4,", "\n# valve opens\n0.4,")),
        ),
        ("units below", csv.replacen('\n', "\ns,rad,rad/s,N\n", 1)),
        ("units above", format!("[s],[rad],[rad/s],[N]\n{csv}")),
        (
            "units inside, other case",
            csv.replacen("t,position,speed,force", "Time (s), POSITION [rad],Speed (rad/s),force / N", 1),
        ),
        ("no header", csv.split_once('\n').unwrap().1.to_owned()),
        (
            "other order and extra columns",
            ",force,note,speed,,t,oil,position\n".to_owned()
                + &lines(rows, |k, t, [p, s, f]| format!("{k},{f},ok,{s},,{t},40,{p}")),
        ),
        (
            "metadata beside",
            ",,t,position,speed,force\n".to_owned()
                + &lines(rows, |k, t, [p, s, f]| format!("{},{t},{p},{s},{f}", notes(k))),
        ),
        ("lvm", segment(rows)),
        ("lvm in segments", segment(&rows[..9]) + &segment(&rows[9..])),
        (
            "increment in the header",
            "Sample rate: 5 Hz\nposition,speed,force\n".to_owned()
                + &lines(rows, |_, _, [p, s, f]| format!("{p},{s},{f}")),
        ),
        (
            "milliseconds with thousands",
            timed("Zeit [ms]", &|t| format!("{},{:03}.0", 5 + t as u32, (t.fract() * 1e3).round())),
        ),
        ("clock", timed("Uhrzeit", &|t| format!("08:15:{t:04.1}"))),
        ("ISO date", timed("stamp", &|t| format!("2026-02-01T08:15:{t:04.1}Z"))),
        ("German date", timed("Zeit", &|t| format!("01.02.2026 08:15:{}", german(format!("{t:04.1}"))))),
        ("US date", timed("Time", &|t| format!("2/1/2026 8:15:{t:04.1} AM"))),
        ("Unix epoch", timed("time", &|t| format!("{:.1}", 1.79e9 + t))),
        ("LabVIEW epoch", timed("time", &|t| format!("{:.1}", 3.88e9 + t))),
        (
            "JSON by columns",
            json!({"columns": {"Speed": signal(1), "position": signal(0), "force": signal(2)}}).to_string(),
        ),
    ];
    let dated = "Date,position,speed,force\n".to_owned()
        + &lines(rows, |_, t, [p, s, f]| format!("@{},{p},{s},{f}", 46054.5 + t / 86400.0));
    let binaries = [
        (
            "UTF-16",
            format!("\u{feff}{}", csv.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("UTF-16 without a mark", csv.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", [b"Pr\xfcfstand bei 20 \xb0C\n", csv.as_bytes()].concat()),
        ("gzip", gzip(csv.as_bytes())),
        ("gzipped JSON", gzip(run.to_string().as_bytes())),
        ("multipart", multipart(&[("time", b"t"), ("run.csv.gz", &gzip(csv.as_bytes()))])),
        ("xlsx", workbook(&["Lot,17", &format!("Report\n{csv}")])),
        ("xlsx with dates", workbook(&[&dated])),
    ];
    texts.into_iter().map(|(name, text)| (name, text.into_bytes())).chain(binaries).collect()
}

#[test]
fn every_form_of_a_run_gets_the_p_value_of_the_clean_file() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(21);
    let expected = app.score("spring", &clean(&rows(&run)));
    for (form, body) in forms(&run) {
        let wrong_type = [("content-type", "application/x-www-form-urlencoded")];
        let reply = app.send("POST", "/v1/models/spring/score", &wrong_type, &body);
        assert_eq!(reply.status, 200, "{form}: {}", reply.text);
        assert_eq!(reply.json(200)["log10_p"], expected["log10_p"], "{form}");

        let batch = app.send("POST", "/v1/models/spring/score-batch", &[], &body).json(200);
        assert_eq!(batch["results"][0]["log10_p"], expected["log10_p"], "{form}");
        let appended =
            app.send("POST", "/v1/datasets/spring/trajectories?dry_run=true", &[], &body).json(200);
        assert_eq!(appended["trajectories"][10]["samples"], 21, "{form}");
    }
}

#[test]
fn a_missing_value_costs_its_steps_and_is_never_evidence() {
    let (app, mut machine) = app_with_model();
    let mut run = machine.good(30);
    run["states"][10][1] = json!(12345.5);
    let (csv, json) = (clean(&rows(&run)), run.to_string());
    let bodies = ["", "#N/A", "nan", "-Inf"].map(|hole| csv.replace("12345.5", hole));
    let others = ["null", "NaN", "-Infinity", "\"nan\""].map(|hole| json.replace("12345.5", hole));
    let first = app.score("spring", &bodies[0]);
    assert_eq!(
        column(&first["steps"], "index"),
        (0..29).filter(|step| ![9, 10].contains(step)).collect::<Value>()
    );
    for body in bodies.iter().chain(&others) {
        let score = app.score("spring", body);
        assert!(warns(&score, "missing_values") && score["log10_p"] == first["log10_p"], "{body}");
    }

    (20..30).for_each(|sample| run["states"][sample][0] = Value::Null);
    app.post("/v1/models/spring/score", &run).assert_problem(422, "too_much_missing", "`position`");
    let unset = with(&machine.good(5), json!({"alpha": 0.125})).to_string().replace("0.125", "NaN");
    app.post("/v1/models/spring/score", &unset).assert_problem(422, "invalid_field", "`alpha`");
}

#[test]
fn an_upload_says_how_it_was_read_and_what_looks_wrong() {
    let app = TestApp::start();
    let row = |k: i32| {
        let wave = (0.37 * f64::from(k)).sin();
        let holed = if k == 5 { String::new() } else { (f64::from(k) * 1.7).cos().to_string() };
        let (clipped, coarse) =
            ((0.3 * f64::from(k)).cos().min(0.8), (3.0 * (0.9 * f64::from(k)).sin()).round());
        format!("{};{wave};{holed};7;{clipped};{coarse};{};{};ok\n", 10 * k, 3.0 - 2.0 * wave, 100 + k)
            .replace('.', ",")
    };
    let file = "Zeit [ms];wave [bar];holed;still;clipped;coarse;copy;total;note\n".to_owned()
        + &(0..100).map(row).collect::<String>();
    let body = multipart(&[("name", b"d"), ("a.csv", file.as_bytes()), ("b.csv", file.as_bytes())]);
    let dry = app.send("POST", "/v1/datasets?dry_run=true", &[], &body).json(200);
    app.get("/v1/datasets/d").json(404);

    let read = &dry["read"][1];
    let how = ["file", "encoding", "separator", "decimal", "time_column"]
        .map(|field| read[field].as_str().unwrap());
    assert_eq!(
        (how, &read["ignored"], &dry["dt"]),
        (["b.csv", "UTF-8", "semicolon", "comma", "Zeit"], &json!(["column `note`: text"]), &json!(0.01))
    );
    let flagged = |flag: &str| {
        list(&dry["quality"])
            .iter()
            .filter(|q| q[flag] == true)
            .map(|q| q["name"].as_str().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ["constant", "clipped", "quantised", "counter"].map(flagged),
        [["still"], ["clipped"], ["coarse"], ["total"]]
    );
    assert_eq!(column(&dry["quality"], "copy_of"), json!(["", "", "", "", "", "wave", ""]));
    assert_eq!((&dry["quality"][0]["unit"], &dry["quality"][1]["missing"]), (&json!("bar"), &json!(2)));
    assert_eq!(
        dry["trajectories"],
        json!([{"id": "a", "samples": 100}, {"id": "b", "samples": 100, "duplicate_of": "a"}])
    );
    assert!(warns(&dry, "duplicate_run") && warns(&dry, "counter_channel"));

    let stored = app.send("POST", "/v1/datasets", &[], &body).json(201);
    assert_eq!(with(&dry, json!({"created_at": stored["created_at"]})), stored);
    assert_eq!(app.get("/v1/datasets/d/trajectories/a").json(200)["states"][5][1], Value::Null);
}

#[test]
fn one_bad_file_stops_an_upload_but_only_itself_in_a_batch() {
    let (app, mut machine) = app_with_model();
    let good = clean(&rows(&machine.good(30)));
    let body = multipart(&[("good.csv", good.as_bytes()), ("bad.csv", b"t,position\n0,1\n1,2\n")]);
    app.send("POST", "/v1/datasets?name=d", &[], &body).assert_problem(
        422,
        "missing_column",
        "`bad.csv`: the table has no column `speed`, `force`",
    );
    app.get("/v1/datasets/d").json(404);
    let results = &app.send("POST", "/v1/models/spring/score-batch", &[], &body).json(200)["results"];
    assert_eq!(
        (column(results, "run"), column(results, "verdict")),
        (json!(["good", "bad"]), json!(["nominal", "error"]))
    );

    let flat = app.post("/v1/datasets?name=flat", &json!({"states": [1, 2, 4]})).json(201);
    assert_eq!((&flat["channels"], &flat["samples"]), (&json!(["x1"]), &json!(3)));
    let transposed = json!({"states": [[1, 2, 3], [4, 5, 6]], "inputs": [[1, 2, 3]]});
    app.post("/v1/models/spring/score", &transposed).assert_problem(422, "wrong_channel_count", "transposed");
    let sheets = workbook(&[&good, &good.replace("speed", "flow")]);
    app.send("POST", "/v1/datasets?name=d", &[], &sheets).assert_problem(422, "ambiguous_table", "sheet=");
    app.send("POST", "/v1/datasets?name=d&sheet=S2", &[], &sheets).json(201);
}

#[test]
fn limits_hold_after_unpacking() {
    let app =
        TestApp::start_with(&["serve", "--max-body-mb", "1", "--max-signals", "2", "--max-samples", "5"]);
    let large = "a\n".to_owned() + &"1\n".repeat(600_000);
    let half = gzip(&large.as_bytes()[..700_000]);
    let nested = format!(r#"{{"states": {}1{}}}"#, "[".repeat(200_000), "]".repeat(200_000));
    let cases = [
        (gzip(large.as_bytes()), 413, "body_too_large", "decompressed"),
        (multipart(&[("a.gz", &half), ("b.gz", &half)]), 413, "body_too_large", "`b.gz`"),
        (workbook(&[&large]), 413, "body_too_large", "workbook"),
        (nested.into_bytes(), 422, "invalid_field", "states[0]"),
        (b"a,b,c\n1,5,3\n4,2,6\n".to_vec(), 422, "too_many_signals", "--max-signals"),
        (large.as_bytes()[..20].to_vec(), 422, "too_many_samples", "--max-samples"),
        (half[..100].to_vec(), 400, "invalid_gzip", "damaged"),
        (workbook(&["a\n1\n2"])[..200].to_vec(), 400, "invalid_table", "workbook"),
    ];
    for (body, status, code, mention) in cases {
        app.send("POST", "/v1/datasets?name=d", &[], &body).assert_problem(status, code, mention);
    }
}

#[test]
fn a_client_that_asks_first_is_answered_at_once() {
    let app = TestApp::start_with(&["serve", "--max-body-mb", "1"]);
    for (length, expected) in [(100, "HTTP/1.1 100"), (2_000_000, "HTTP/1.1 413")] {
        let mut socket = app.connect();
        write!(socket, "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: {length}\r\n\r\n").unwrap();
        let mut status = [0; 12];
        socket.read_exact(&mut status).unwrap();
        assert_eq!(status, expected.as_bytes());
    }
}
