//! Stores and model files that earlier versions wrote. `tests/fixtures/stores/write.py` adds one.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::{Database, TestApp, list, number, text};

fn unzipped(folder: &Path, name: &str) -> Vec<u8> {
    let (file, mut bytes) = (std::fs::File::open(folder.join(format!("{name}.gz"))).unwrap(), Vec::new());
    flate2::read::GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
    bytes
}

/// Fields may have been added since, and another processor may round differently.
fn assert_holds(now: &Value, then: &Value, place: &str) {
    match then {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, field)| assert_holds(&now[name], field, &format!("{place}.{name}"))),
        Value::Array(items) => {
            assert_eq!(list(now).len(), items.len(), "{place}");
            list(now).iter().zip(items).for_each(|(now, then)| assert_holds(now, then, place));
        }
        Value::Number(_) => assert!(
            (number(now) - number(then)).abs() <= 1e-6 * number(then).abs().max(1e-3),
            "{place}: {now}, not {then}"
        ),
        _ => assert_eq!(now, then, "{place}"),
    }
}

#[test]
fn an_earlier_store_opens_whole_and_scores_the_same() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/stores");
    let folders: Vec<_> = std::fs::read_dir(root)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.join("model.gz").exists())
        .collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let database = Database::new();
        let kind = if database.url().is_empty() { "sqlite" } else { "postgres" };
        match kind {
            "sqlite" => {
                std::fs::write(database.folder.path().join("plumbline.db"), unzipped(&folder, "sqlite.db"))
                    .unwrap()
            }
            _ => database.execute(&String::from_utf8(unzipped(&folder, "postgres.sql")).unwrap()),
        }
        let then: Value = serde_json::from_slice(&unzipped(&folder, &format!("{kind}.json"))).unwrap();
        let mut app = TestApp::launch(
            ["serve", "--stream-idle-seconds", "1500000000"].map(String::from).into(),
            Arc::new(database),
        );
        app.get("/v1/models").json(401);
        app.key = text(&then["key"]).into();

        app.send("POST", "/v1/models/imported/import", &[], &unzipped(&folder, "model")).json(201);
        for request in list(&then["requests"]) {
            let (path, body, answer) = (text(&request[1]), request[2].to_string(), &request[3]);
            assert_holds(&app.send(text(&request[0]), path, &[], body.as_bytes()).json(200), answer, path);
            if path == "/v1/models/auto/score" && request[2]["record"] == false {
                assert_holds(&app.score("imported", &body)["log10_p"], &answer["log10_p"], "the model file");
            }
        }
        assert_eq!(
            app.post("/v1/models?wait=true", &json!({"name": "auto", "dataset": "good"})).json(201)["version"],
            2
        );
    }
}
