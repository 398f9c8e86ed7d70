use crate::support::machine::{Machine, app_with_model, table};
use crate::support::{TestApp, list, plumbline};

#[test]
fn the_demo_tells_good_from_faulty_and_can_run_twice() {
    let mut app = TestApp::start_with(&["demo"]);
    for version in 1..=2 {
        let printed = app.output_until("Ctrl-C");
        assert!(
            printed.contains("good run: nominal") && printed.contains("faulty run: anomalous"),
            "{printed}"
        );

        for finding in
            ["good unit: nominal", "a new line at order 31.4", "(order 3.58)", "a click at t = 0.2"]
        {
            assert!(printed.contains(finding), "{printed}");
        }

        let curl_line = printed.lines().find(|line| line.contains("demo-faulty.json")).unwrap();
        let quoted: Vec<&str> = curl_line.split('"').collect();
        let body = std::fs::read_to_string(&quoted[1][1..]).unwrap();
        let score = app.post(quoted[3].strip_prefix(&app.base).unwrap(), &body).json(200);
        assert_eq!((&score["passed"], &score["version"]), (&false.into(), &version.into()));
        assert_eq!(score["likely_fault"], "imbalance");
        let stations = app.get("/v1/models/demo-pendulum/drift").json(200);
        assert!(
            list(&stations["items"])
                .iter()
                .any(|chart| chart["station"] == "simulated-2" && chart["drifting"] == true)
        );
        app = app.restart();
    }
}

#[test]
fn the_experiment_prints_rates_and_draws_curves() {
    let folder = tempfile::tempdir().unwrap();
    let output = plumbline()
        .args(["experiment", "--training-sets", "3", "--runs", "20"])
        .current_dir(&folder)
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        printed.lines().filter(|line| line.starts_with("| Pendulum") || line.starts_with("| Van")).count(),
        4
    );
    assert!(std::fs::read_to_string(folder.path().join("roc.svg")).unwrap().contains("20 steps, AUC"));
}

#[test]
fn the_benchmark_measures_a_folder_of_machines() {
    let (folder, mut machine) = (tempfile::tempdir().unwrap(), Machine::new());
    let set = folder.path().join("spring");
    std::fs::create_dir(&set).unwrap();
    std::fs::write(set.join("set.json"), r#"{"inputs": ["force"]}"#).unwrap();
    for (file, stiffness) in [("train.csv", 1.0), ("good.csv", 1.0), ("bad.csv", 2.0)] {
        let runs: Vec<_> = (0..10).map(|id| (id.to_string(), machine.run(25, |_| stiffness))).collect();
        std::fs::write(set.join(file), table(&runs.iter().map(|(id, run)| (&**id, run)).collect::<Vec<_>>()))
            .unwrap();
    }
    let output = plumbline().args(["benchmark", "--reshuffles", "1"]).arg(folder.path()).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let row: Vec<&str> = printed.lines().nth(2).unwrap().split('|').map(str::trim).collect();
    assert_eq!((row[1], row[4], row[5]), ("spring", "1.000", "100.0%"), "{printed}");
}

#[test]
fn time_score_times_a_stored_model() {
    let (app, mut machine) = app_with_model();
    let file = app.database.folder.path().join("run.json");
    std::fs::write(&file, machine.good(20).to_string()).unwrap();
    let output = app.command().args(["time-score", "spring"]).arg(file).output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().trim().parse::<f64>().unwrap() > 0.0);
}

#[test]
fn the_health_command_follows_the_service() {
    let app = TestApp::start();
    let mut health = plumbline();
    health.args(["health", "--listen", app.base.strip_prefix("http://").unwrap()]);
    assert!(health.output().unwrap().status.success());
    drop(app);
    let output = health.output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("--listen"));
}

#[test]
fn a_start_that_cannot_work_says_why() {
    let app = TestApp::start();
    let taken = app.base.strip_prefix("http://").unwrap();
    for (listen, url, cause) in [(taken, "", "--listen"), ("127.0.0.1:0", "mysql://db", "postgres://")] {
        let output =
            app.command().args(["serve", "--listen", listen, "--database-url", url]).output().unwrap();
        assert!(!output.status.success());
        assert!(String::from_utf8(output.stderr).unwrap().contains(cause));
    }
}
