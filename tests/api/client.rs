//! The commands that talk to a running service.

use serde_json::Value;

use crate::support::machine::{Machine, table};
use crate::support::{ADMIN_KEY, TestApp, plumbline, printed};

#[test]
fn files_become_a_model_and_verdicts_become_exit_codes() {
    let (app, mut machine, folder) = (TestApp::start_locked(), Machine::new(), tempfile::tempdir().unwrap());
    let write =
        |name: &str, run: Value| std::fs::write(folder.path().join(name), table(&[("1", &run)])).unwrap();
    std::fs::create_dir(folder.path().join("good")).unwrap();
    (0..20).for_each(|number| write(&format!("good/{number}.csv"), machine.good(30)));
    write("good/notes.md", machine.faulty(3));
    write("fine.csv", machine.good(30));
    write("stiff.csv", machine.faulty(30));
    write("short.csv", machine.good(1));
    let run = |arguments: &str, key: &str| {
        let output = plumbline()
            .args(arguments.split(' '))
            .env("PLUMBLINE_URL", &app.base)
            .env("PLUMBLINE_KEY", key)
            .current_dir(&folder)
            .output()
            .unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };

    let cases = [
        ("train m good --inputs force --alpha 0.001", 0, "20 runs with 600 samples"),
        ("train m good --inputs force --alpha 0.001 --fault stiff=stiff.csv", 0, "Version 2 of `m` is ready"),
        ("train m good --inputs valve", 1, "no column `valve`"),
        ("models", 0, "m     2"),
        ("models m --json", 0, "\"version\":2"),
        ("score m fine.csv --serial 7", 0, "PASS  1"),
        ("score m stiff.csv", 1, "of the evidence is in speed"),
        ("score m fine.csv stiff.csv", 1, "1 passed, 1 failed"),
        ("score m fine.csv short.csv", 2, "ERROR short"),
        ("score m absent.csv", 2, "cannot read absent.csv"),
        ("score other fine.csv", 2, "no model `other`"),
        ("score m fine.csv --alhpa 1", 2, "--alpha"),
    ];
    for (arguments, code, mention) in cases {
        let (own, output) = run(arguments, ADMIN_KEY);
        assert!(own == code && output.contains(mention), "{arguments}: {own}\n{output}");
    }
    assert_eq!(run("score m fine.csv", "wrong").0, 2);
    assert_eq!(run(&app.base.replace("http://127.0.0.1", "health --listen localhost"), "").0, 0);
    let score: Value =
        serde_json::from_str(&run("score m stiff.csv --json --no-record", ADMIN_KEY).1).unwrap();
    assert_eq!((&score["passed"], &score["id"]), (&false.into(), &"".into()));
    assert!(printed(plumbline().args(["completions", "bash"])).contains("--serial"));
}
