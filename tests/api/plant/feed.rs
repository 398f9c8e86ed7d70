//! A follower of the feed misses and repeats nothing.

use std::collections::BTreeSet;

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};

use crate::support::machine::{Machine, app_with_model};
use crate::support::{TestApp, column, list, text, with};

struct Follower {
    after: String,
    serials: Vec<String>,
}

impl Follower {
    fn new() -> Self {
        Self { after: "0".to_owned(), serials: Vec::new() }
    }

    /// Whether the page held any.
    fn poll(&mut self, app: &TestApp, query: &str) -> bool {
        let page = app.get(&format!("/v1/scores?after={}&limit=7&{query}", self.after)).json(200);
        self.serials.extend(list(&page["items"]).iter().map(|item| text(&item["serial"]).to_owned()));
        text(&page["next"]).clone_into(&mut self.after);
        !list(&page["items"]).is_empty()
    }
}

#[test]
fn beside_two_replicas_with_long_and_short_runs_and_after_the_clock_is_set_back() {
    let (first, mut machine) = app_with_model();
    let (runs, mut follower) = ([machine.good(30), machine.good(6000)], Follower::new());
    let mut sent = BTreeSet::new();
    let mut round = |apps: [&TestApp; 2], name: &str| {
        let serial = |bench: usize, number: usize| format!("{name}-{bench}-{number}");
        // Two benches send long runs.
        let count = |bench: usize| if bench < 4 { 25 } else { 3 };
        std::thread::scope(|scope| {
            let send = |bench: usize| {
                let (app, run, serial) = (apps[bench % 2], &runs[bench / 4], &serial);
                scope.spawn(move || {
                    for number in 0..count(bench) {
                        app.score(
                            "spring",
                            &with(run, json!({"serial": serial(bench, number), "steps": false})),
                        );
                    }
                })
            };
            let benches: Vec<_> = (0..6).map(send).collect();
            while benches.iter().any(|bench| !bench.is_finished()) {
                for app in apps {
                    follower.poll(app, "");
                }
            }
        });
        sent.extend((0..6).flat_map(|bench| (0..count(bench)).map(move |number| serial(bench, number))));
        while follower.serials.len() < sent.len() {
            assert!(
                follower.poll(apps[0], ""),
                "missed {} of {}",
                sent.len() - follower.serials.len(),
                sent.len()
            );
        }
        assert!(!follower.poll(apps[1], ""));
        assert_eq!(
            (follower.serials.len(), follower.serials.iter().cloned().collect()),
            (sent.len(), sent.clone())
        );
    };
    round([&first, &first.replica(&["serve"])], "before");

    // All that was written then lies in the future.
    let tomorrow = format!("{:012x}{:020}", (Utc::now() + TimeDelta::days(1)).timestamp_millis(), 0);
    let place =
        if first.database.url().is_empty() { format!("x'{tomorrow}'") } else { format!("'{tomorrow}'") };
    first.database.execute(&format!("UPDATE scores SET order_id = {place} WHERE serial = 'before-0-0'"));
    let first = first.restart();
    round([&first, &first.replica(&["serve"])], "after");
}

#[test]
fn it_keeps_a_batchs_order_and_its_place_through_deletions_and_filters() {
    let ((app, mut machine), mut follower) = (app_with_model(), Follower::new());
    let unit =
        |machine: &mut Machine, serial: usize| with(&machine.good(30), json!({"serial": serial.to_string()}));
    let runs: Vec<Value> = (0..12).rev().map(|serial| unit(&mut machine, serial)).collect();
    let scores = app.post("/v1/models/spring/score-batch", &json!({"trajectories": runs})).json(200);
    while follower.poll(&app, "errors=true") {}
    assert_eq!(json!(follower.serials), column(&scores["results"], "serial"));

    app.delete(&format!("/v1/scores/{}", text(&scores["results"][11]["id"]))).json(204);
    app.post("/v1/models/spring/score?serial=refused", &machine.good(1)).json(422);
    app.score("spring", &unit(&mut machine, 12));
    follower.poll(&app, "errors=true");
    assert_eq!(follower.serials[12..], ["refused", "12"]);

    let page = app.get("/v1/scores?after=0&serial=none").json(200);
    assert_eq!((&page["items"], text(&page["next"])), (&json!([]), &*follower.after));
    app.get("/v1/scores?after=1000000").assert_problem(422, "invalid_field", "another store");
}
