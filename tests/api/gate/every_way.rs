//! A unit that clearly fails never passes, however a bench sends it. A good one keeps its verdict where nothing is lost.

use std::f64::consts::{PI, TAU};
use std::io::Write;

use flate2::write::GzEncoder;
use rand::rngs::ChaCha8Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::{Value, json};

use super::watch::watch_once;
use crate::support::{TestApp, number, text};

const SAMPLES: usize = 200;
const CASES: usize = 240;

/// The time in milliseconds, the force in kN and the vibration. NaN is an empty cell.
type Row = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    Whine,
    Weak,
    /// Three samples above the limit.
    Peak,
    /// One reading above it, which lies between the model's samples if the bench takes more.
    Spike,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rate {
    Own,
    Fourfold,
    /// Only the force is read four times as often.
    Two,
    /// With further samples at any times, for `resample=true`.
    Uneven,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Loss {
    None,
    EmptyCells,
    MissingRows,
    FirstSample,
    LastSample,
    /// A good unit's wider table follows.
    SecondTable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Csv,
    GermanCsv,
    Gzip,
    LongTable,
    Columns,
    Records,
    Controller,
    NumPy,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Score,
    Batch,
    Stream,
    Watch,
}

#[derive(Clone, Copy, Debug)]
struct Way {
    rate: Rate,
    /// Its name, and the size of a kilonewton in it.
    unit: (&'static str, f64),
    loss: Loss,
    format: Format,
    route: Route,
}

fn stroke(fault: Fault, random: &mut ChaCha8Rng) -> Vec<Row> {
    let peak_at = random.random_range(10..SAMPLES - 10);
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let height = if fault == Fault::Weak { 8.0 } else { 10.0 } + 0.05 * normal();
    let row = |sample: usize| {
        let t = sample as f64;
        let is_peak = fault == Fault::Peak && (peak_at..peak_at + 3).contains(&sample);
        let force = if is_peak { 50.0 } else { height * (PI * t / 200.0).sin().powi(2) + 0.02 * normal() };
        let whine = if fault == Fault::Whine { (TAU * 0.2 * t).sin() } else { 0.0 };
        [t, force, whine + 0.1 * normal()]
    };
    (0..SAMPLES).map(row).collect()
}

impl Way {
    fn any(random: &mut ChaCha8Rng, may_lose: bool) -> Self {
        use Format::{Columns, Controller, Csv, GermanCsv, Gzip, LongTable, NumPy, Records};
        let losses = [
            Loss::None,
            Loss::EmptyCells,
            Loss::MissingRows,
            Loss::FirstSample,
            Loss::LastSample,
            Loss::SecondTable,
        ];
        let mut way = Self {
            rate: *[Rate::Own, Rate::Fourfold, Rate::Two, Rate::Uneven].choose(random).unwrap(),
            unit: *[("kN", 1.0), ("N", 1e3), ("lbf", 224.808_943_1)].choose(random).unwrap(),
            loss: if may_lose { *losses.choose(random).unwrap() } else { Loss::None },
            format: *[Csv, GermanCsv, Gzip, LongTable, Columns, Records, Controller, NumPy]
                .choose(random)
                .unwrap(),
            route: *[Route::Score, Route::Batch, Route::Stream, Route::Watch].choose(random).unwrap(),
        };
        // A stream takes only the model's own rate.
        if way.route == Route::Stream && !may_lose {
            way.rate = Rate::Own;
        }
        if way.loss == Loss::SecondTable {
            way.format = Csv;
        }
        way
    }

    fn rows(self, unit: &[Row], random: &mut ChaCha8Rng) -> Vec<Row> {
        let mut rows = Vec::new();
        for pair in unit.windows(2) {
            let between =
                |share: f64| [0, 1, 2].map(|cell| pair[0][cell] + share * (pair[1][cell] - pair[0][cell]));
            rows.push(pair[0]);
            match self.rate {
                Rate::Own => {}
                Rate::Fourfold => rows.extend([0.25, 0.5, 0.75].map(between)),
                Rate::Two => {
                    rows.extend([0.25, 0.5, 0.75].map(between).map(|[t, force, _]| [t, force, f64::NAN]))
                }
                Rate::Uneven => rows.push(between(random.random_range(0.1..0.9))),
            }
        }
        rows.extend(unit.last());
        let start = random.random_range(0.0..SAMPLES as f64);
        let hole = start..start + *[1.0, 2.0, 5.0, 30.0, 120.0].choose(random).unwrap();
        match self.loss {
            Loss::None | Loss::SecondTable => {}
            Loss::EmptyCells => {
                rows.iter_mut().filter(|row| hole.contains(&row[0])).for_each(|row| row[1] = f64::NAN)
            }
            Loss::MissingRows => rows.retain(|row| !hole.contains(&row[0])),
            Loss::FirstSample => drop(rows.remove(0)),
            Loss::LastSample => drop(rows.pop()),
        }
        rows.iter().map(|&[t, force, vibration]| [t, force * self.unit.1, vibration]).collect()
    }

    fn file(self, rows: &[Row], good: &[Row]) -> Vec<u8> {
        let force = format!("force [{}]", self.unit.0);
        let names = ["time [ms]", &force, "vibration"];
        let cells =
            |row: &Row| row.map(|value| if value.is_nan() { String::new() } else { value.to_string() });
        let lines =
            |rows: &[Row], end: &str| rows.iter().map(|row| cells(row).join(",") + end).collect::<String>();
        let csv = names.join(",") + "\n" + &lines(rows, "\n");
        let object = |values: &dyn Fn(usize) -> Value| {
            Value::Object((0..3).map(|cell| (names[cell].to_owned(), values(cell))).collect())
        };
        let columns = object(&|cell| rows.iter().map(|row| row[cell]).collect());
        match self.format {
            Format::Csv if self.loss == Loss::SecondTable => {
                format!("{csv}\ntime [ms],force [kN],vibration,oil,case\n{}", lines(good, ",20,21\n")).into()
            }
            Format::Csv => csv.into(),
            Format::GermanCsv => csv.replace(',', ";").replace('.', ",").replace('\n', "\r\n").into(),
            Format::Gzip => {
                let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::fast());
                packed.write_all(csv.as_bytes()).unwrap();
                packed.finish().unwrap()
            }
            Format::LongTable => {
                let readings =
                    rows.iter().flat_map(|row| [1, 2].map(|cell| (row[0], names[cell], row[cell])));
                let lines = readings
                    .filter(|reading| !reading.2.is_nan())
                    .map(|(t, tag, value)| format!("{t},{tag},{value}\n"));
                ("time [ms],tag,value\n".to_owned() + &lines.collect::<String>()).into()
            }
            Format::Columns => json!({"columns": columns}).to_string().into(),
            Format::Records => rows
                .iter()
                .map(|row| object(&|cell| row[cell].into()).to_string() + "\n")
                .collect::<String>()
                .into(),
            Format::Controller => json!({"tool": 7, "steps": [{"graph": columns}]}).to_string().into(),
            Format::NumPy => {
                let fields = names.map(|name| format!("('{name}', '<f8')")).join(", ");
                let header = format!(
                    "{{'descr': [{fields}], 'fortran_order': False, 'shape': ({},), }}\n",
                    rows.len()
                );
                let values = rows.as_flattened().iter().flat_map(|value| value.to_le_bytes());
                [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
                    .concat()
                    .into_iter()
                    .chain(values)
                    .collect()
            }
        }
    }

    /// The score, or else what the refusal says.
    fn send(self, app: &TestApp, rows: &[Row], good: &[Row], random: &mut ChaCha8Rng) -> Value {
        let option = if self.rate == Rate::Uneven { "resample=true" } else { "resample=" };
        let post = |path: &str, body: &[u8]| {
            let reply = app.send("POST", &format!("{path}?{option}"), &[], body);
            assert!(reply.status < 500, "{self:?}: {}", reply.text);
            reply.json(reply.status)
        };
        match self.route {
            Route::Score => post("/v1/models/press/score", &self.file(rows, good)),
            Route::Batch => {
                let answer = post("/v1/models/press/score-batch", &self.file(rows, good));
                answer.get("results").map_or(answer.clone(), |results| results[0].clone())
            }
            Route::Stream => {
                let path = format!(
                    "/v1/streams/{}",
                    text(&app.post("/v1/streams", &json!({"model": "press"})).json(201)["id"])
                );
                let (first, second) = rows.split_at(random.random_range(rows.len() / 4..rows.len() * 3 / 4));
                for chunk in [first, second] {
                    let answer = post(&format!("{path}/samples"), &self.file(chunk, good));
                    if answer.get("code").is_some() {
                        return answer;
                    }
                }
                post(&format!("{path}/close"), b"")
            }
            Route::Watch => {
                let folder = tempfile::tempdir().unwrap();
                std::fs::write(folder.path().join("unit"), self.file(rows, good)).unwrap();
                watch_once(app, "press", &folder.path().join("unit"), &["--read", option])
            }
        }
    }
}

const PLAIN: Way = Way {
    rate: Rate::Own,
    unit: ("kN", 1.0),
    loss: Loss::None,
    format: Format::Columns,
    route: Route::Score,
};

fn app_with_press(random: &mut ChaCha8Rng) -> TestApp {
    let app = TestApp::start();
    let run = |_| serde_json::from_slice(&PLAIN.file(&stroke(Fault::None, random), &[])).unwrap();
    let runs: Vec<Value> = (0..30).map(run).collect();
    let limits = json!([{"name": "peak", "channel": "force", "measure": "max", "high": 10.5}]);
    app.train("press", &json!({"trajectories": runs}), json!({"limits": limits}));
    app
}

#[test]
fn a_unit_that_clearly_fails_never_passes() {
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let (app, mut verdicts) = (app_with_press(random), 0);
    for _ in 0..CASES {
        let (fault, way) = (
            *[Fault::Whine, Fault::Weak, Fault::Peak, Fault::Spike].choose(random).unwrap(),
            Way::any(random, true),
        );
        let (unit, good) = (stroke(fault, random), stroke(Fault::None, random));
        let mut rows = way.rows(&unit, random);
        if fault == Fault::Spike {
            let is_suitable =
                |row: &&mut Row| !row[1].is_nan() && (way.rate == Rate::Own || row[0].fract() > 0.0);
            rows.iter_mut().filter(is_suitable).choose(random).unwrap()[1] = 50.0 * way.unit.1;
        }
        let answer = way.send(&app, &rows, &good, random);
        assert_ne!(answer["passed"], true, "{fault:?}, {way:?}");
        verdicts += usize::from(answer.get("p_value").is_some());
    }
    assert!(2 * verdicts > CASES, "only {verdicts} got a verdict");
}

#[test]
fn a_good_unit_keeps_its_verdict_where_nothing_is_lost() {
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let app = app_with_press(random);
    for _ in 0..CASES / 2 {
        let (unit, way) = (stroke(Fault::None, random), Way::any(random, false));
        let [plain, answer] = [PLAIN, way].map(|way| way.send(&app, &way.rows(&unit, random), &[], random));
        assert_eq!(answer["verdict"], plain["verdict"], "{way:?}: {answer:.300}");
        assert!((number(&answer["log10_p"]) - number(&plain["log10_p"])).abs() < 1e-3, "{way:?}");
    }
}
