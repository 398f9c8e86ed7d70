//! `tests/api/release_1` opens what release 1 wrote. These check the machinery, and what must never change.

use serde::{Deserialize, Serialize};
use serde_json::value::to_raw_value;
use serde_json::{Value, json};

use super::fingerprint::fingerprint;
use crate::detector::Matrix;
use crate::ingest::RawRun;
use crate::packed::{Stored, from_bytes, from_json, pack, to_bytes, to_json};

/// A kind in its second format: one field was renamed, and one added.
#[derive(Clone, Debug, PartialEq)]
struct Part {
    serial: String,
    group: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartV1 {
    number: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartV2 {
    serial: String,
    group: String,
}

reads! { PartV1 => Part { serial was number } lacks { group: "none".into() } }
reads_and_writes! { PartV2 => Part { serial, group } }
formats! { "part": Part => writes 2 PartV2, reads 1 PartV1; }

fn part(group: &str) -> Part {
    Part { serial: "7".into(), group: group.into() }
}

fn read_json<T: Stored>(value: Value) -> Result<T, String> {
    from_json(&to_raw_value(&value).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn the_latest_format_is_written_and_older_ones_are_read() {
    let bytes = to_bytes(part("lot"));
    assert_eq!((bytes[0], from_bytes::<Part>(&bytes).unwrap()), (2, part("lot")));
    let json = serde_json::to_value(to_json(&part("lot"))).unwrap();
    assert_eq!(json, json!({"format": 2, "content": {"serial": "7", "group": "lot"}}));
    assert_eq!(read_json(json), Ok(part("lot")));

    let older = json!({"number": "7"});
    assert_eq!(from_bytes::<Part>(&pack(1, &older)).unwrap(), part("none"));
    assert_eq!(read_json(older), Ok(part("none")));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let refusal = "the stored part has format version 3, which needs a newer Plumbline";
    assert_eq!(from_bytes::<Part>(&pack(3, &part("").serial)).unwrap_err().to_string(), refusal);
    assert_eq!(read_json::<Part>(json!({"content": [], "format": 3})), Err(refusal.into()));
    assert!(from_bytes::<Part>(&[]).unwrap_err().to_string().contains("damaged"));
}

/// Release 1 gave these values.
#[test]
fn fingerprints_and_digests_never_change() {
    let run = RawRun {
        states: Matrix::from_columns(2, 3, vec![0.5, -0.0, 0.25, 1.0, 0.0, 1.5]),
        inputs: Matrix::from_columns(1, 3, vec![1.0, 2.0, 3.0]),
        t: vec![0.0, 0.3, 0.6],
        ..RawRun::default()
    };
    let options = json!({
        "request_id": "a", "version": 1, "alpha": 0.05, "serial": "7", "station": "A", "labels": {"lot": "ä"},
        "noise": {"process": [[0.1, 0.0], [0.0, 0.2]], "observation": 0.01}, "dt": 0.3,
    });
    assert_eq!(
        fingerprint(&run, &serde_json::from_value(options).unwrap()),
        "27103cba96d10a6c3161631dba4d2ff736bba7670ae51570058e157320f6f058"
    );
    let digest: String = run.digest().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(digest, "fb38c686e18a8bf8d602fa68e8bc8aa5");
}
