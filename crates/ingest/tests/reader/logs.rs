//! The layouts of loggers and controllers, with other names and shapes than the fixtures have.

use super::layouts::{check, refuses};
use super::{Upload, upload};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

fn wave(k: usize) -> f64 {
    ((k * k * 7 + 3 * k) % 23) as f64 + 0.5
}

/// The channels, the lengths of the runs, and the interval.
#[track_caller]
fn shape(text: &str, query: &str) -> (String, Vec<usize>, Option<f64>) {
    let read = upload(text, query).unwrap_or_else(|error| panic!("{error}\n{text:.400}"));
    (
        read.layout.signals.channels.join("|"),
        read.runs.iter().map(|run| run.samples()).collect(),
        read.layout.dt,
    )
}

fn warns(read: &Upload, mention: &str) -> bool {
    read.warnings.iter().any(|warning| warning.message.contains(mention))
}

#[test]
fn one_reading_a_row() {
    let tag = |k: usize| ["a", "b", "c"][k % 3];
    let tables = [
        format!(
            "Zeit;Messstelle;Wert;Einheit;Status\n{}",
            lines(30, |k| format!("{};{};{};V;good", k / 3, tag(k), wave(k)))
        ),
        format!("what,when [s],y\n{}", lines(30, |k| format!("{},{},{}", tag(k), k / 3, wave(k))))
            .replace("when", "time"),
        format!(
            "t,descr,x\n{}",
            lines(30, |k| format!("{},{},{}", (k / 3) as f64 + 0.01 * (k % 3) as f64, tag(k), wave(k)))
        ),
        format!(
            "t,signal,value\n{}",
            lines(30, |k| format!("{},{},{}", k % 10, tag(k / 10), wave(k % 10 * 3 + k / 10)))
        ),
    ];
    for table in tables {
        check(&table, "a|b|c", Some(1.0), &(0..30).map(wave).collect::<Vec<_>>());
    }
    let newest_first = lines(30, |k| format!("{},{},{}", (29 - k) / 3, tag(k), wave(k)));
    assert_eq!(shape(&format!("t,tag,value\n{newest_first}"), ""), ("a|b|c".into(), vec![10], Some(1.0)));
    let units = lines(60, |k| format!("U{},{},{},{}", k / 30, k % 30 / 3, tag(k), wave(k)));
    assert_eq!(shape(&format!("serial,t,tag,value\n{units}"), "").1, [10, 10]);
    let axes = lines(20, |k| format!("{},{},{},{}", k / 2, tag(k % 2), wave(k), wave(k + 1)));
    assert_eq!(shape(&format!("t,sensor,x,y\n{axes}"), "").0, "a.x|a.y|b.x|b.y");

    let phases = lines(30, |k| format!("{k},{},{}", ["fill", "hold", "fill"][k / 10], wave(k)));
    assert_eq!(shape(&format!("t,phase,value\n{phases}"), ""), ("value".into(), vec![30], Some(1.0)));
}

#[test]
fn several_rates_need_a_grid() {
    let slow = |k: usize| if k.is_multiple_of(5) { wave(k).to_string() } else { String::new() };
    let slow_with_time = |k: usize| if k < 8 { format!("{},{}", 5 * k, wave(5 * k)) } else { ",".to_owned() };
    let lvm = "LabVIEW Measurement\nX0\t0\t0\nDelta_X\t1\t5\n***End_of_Header***\nX_Value\ta\tb\tComment\n";
    let tables = [
        format!("t,a,b\n{}", lines(40, |k| format!("{k},{},{}", wave(k + 1), slow(k)))),
        format!("time a,a,time b,b\n{}", lines(40, |k| format!("{k},{},{}", wave(k + 1), slow_with_time(k))))
            .replace("time a", "time"),
        format!("t,tag,value\n{}", lines(40, |k| format!("{k},a,{}\n{k},b,{}", wave(k + 1), slow(k))))
            .lines()
            .filter(|line| !line.ends_with(','))
            .collect::<Vec<_>>()
            .join("\n"),
        lvm.to_owned()
            + &lines(40, |k| {
                format!("\t{}\t{}\t{k}", wave(k + 1), if k < 8 { slow(5 * k) } else { String::new() })
            }),
    ];
    for table in tables {
        refuses(&table, "ambiguous_table", "dt=5");
        let expected: Vec<f64> = (0..8).flat_map(|k| [wave(5 * k + 1), wave(5 * k)]).collect();
        assert_eq!(upload(&table, "dt=5").unwrap().runs[0].states.data(), expected, "{table}");
        assert_eq!(shape(&table, "dt=1"), ("a|b".into(), vec![36], Some(1.0)));
    }
}

#[test]
fn a_channel_of_an_lvm_file_starts_at_its_own_x0() {
    let header = "LabVIEW Measurement\nX0\t0,0\t0,4\nDelta_X\t0,2\t0,2\n***End_of_Header***\nX_Value\ta\tb\n";
    let run = &upload(header.to_owned() + &lines(40, |k| format!("\t{}\t{}", wave(k), wave(k + 2))), "")
        .unwrap()
        .runs[0];
    assert!((0..run.samples()).filter(|&k| run.is_complete(k)).all(|k| run.value(0, k) == run.value(1, k)));
    assert_eq!((0..run.samples()).filter(|&k| run.is_complete(k)).count(), 38);
}

#[test]
fn serials_and_ids_are_no_channels() {
    for (name, first) in [("SN", "A"), ("part_id", ""), ("Serial No.", "10"), ("id", ""), ("cycle", "")] {
        let table =
            format!("{name},t,a\n{}", lines(30, |k| format!("{first}{},{},{}", k / 10, k % 10, wave(k))));
        assert_eq!(shape(&table, ""), ("a".into(), vec![10; 3], Some(1.0)), "{name}");
    }
    let with = |names: &str, cell: fn(usize) -> String| {
        format!("t,a,{names}\n{}", lines(30, |k| format!("{k},{},{}", wave(k), cell(k))))
    };
    assert_eq!(shape(&with("serial", |_| "4711".into()), "").0, "a");
    assert_eq!(shape(&with("id", |k| (3 * k + 100).to_string()), "").0, "a");
    assert_eq!(shape(&with("id,iq", |_| "0,2".into()), "").0, "a|id|iq");
    assert!(warns(&upload(with("cycle", |k| (k / 10).to_string()), "").unwrap(), "run=cycle"));
    let named = format!("rig,t,a\n{}", lines(30, |k| format!("R{},{},{}", k / 10, k % 10, wave(k))));
    refuses(&named, "time_runs_backwards", "run=rig");
}

#[test]
fn the_time_that_goes_on_is_chosen_in_its_true_unit() {
    let steps = lines(30, |k| format!("{},{},{}", k % 10, 100 + k, wave(k)));
    assert_eq!(shape(&format!("Step Time,Test Time,a\n{steps}"), ""), ("a".into(), vec![30], Some(1.0)));
    let hours =
        lines(30, |k| format!("{:.4},{},10:{:02}:{:02}", k as f64 / 360.0, wave(k), k / 6, k % 6 * 10));
    assert_eq!(shape(&format!("time,a,clock\n{hours}"), "").2, Some(10.0));
    for (true_interval, digits) in [(0.008, 2), (0.012, 2), (0.75, 0)] {
        let rounded = lines(200, |k| format!("{:.digits$},{}", k as f64 * true_interval + 1e-9, wave(k)));
        assert_eq!(shape(&format!("t,a\n{rounded}"), ""), ("a".into(), vec![200], Some(true_interval)));
    }
    let offsets = lines(9, |k| format!("2026-02-03 09:15:0{k} 05:30,{}", wave(k)));
    assert_eq!(shape(&format!("when,a\n{offsets}"), "").2, Some(1.0));
    refuses(r#"{"t": [3, 2, 1], "a": [1, 5, 2]}"#, "time_runs_backwards", "sample 1");
}

#[test]
fn one_run_a_row() {
    let rows = "0;1;2;3\n1.5;2;3;4\n2.5;1;7;\n";
    assert_eq!(shape(rows, "layout=rows&dt=0.5"), ("x1".into(), vec![4, 3], Some(0.5)));
    let read =
        upload("part,lot,f[0],f[1],s[0],s[1],peak\nA,7,1,2,3,4,2\nA,8,5,6,7,8,6\n", "layout=rows&group=lot")
            .unwrap();
    assert_eq!(
        (&*read.runs[1].id, &*read.runs[1].group, read.runs[1].states.data()),
        ("A-2", "8", &[5.0, 7.0, 6.0, 8.0][..])
    );

    let array = lines(100, |k| {
        (0..20)
            .map(|probe| format!("{:.3}", wave(probe) + (0.1 * k as f64).sin()))
            .collect::<Vec<_>>()
            .join(",")
    });
    assert!(!warns(&upload(array, "").unwrap(), "layout=rows"));
}

#[test]
fn a_controllers_json() {
    let graph = |t: &str| format!(r#"{{"time values": {t}, "angle": [1, 5, 2], "torque": [0.5, 0.25, 4]}}"#);
    let step =
        |t: &str| format!(r#"{{"name": "s", "limits": [{{"min": 1, "max": 2}}], "graph": {}}}"#, graph(t));
    for second in ["[3, 4, 5]", "[0, 1, 2]"] {
        let document =
            format!(r#"{{"name": "P7", "id": 4, "steps": [{}, {}]}}"#, step("[0, 1, 2]"), step(second));
        assert_eq!(shape(&document, ""), ("angle|torque".into(), vec![6], Some(1.0)));
        assert_eq!(shape(&format!("[{document}, {document}]"), "").1, [6, 6]);
    }
    assert_eq!(shape(&format!(r#"{{"curves": [{0}, {0}]}}"#, graph("[0, 1, 2]")), "").1, [3, 3]);
    let lone = format!(r#"{{"tool": 3, "result": {{"curve": {}}}}}"#, graph("[0, 1, 2]"));
    refuses(&lone, "unknown_field", "path=result.curve");
    assert_eq!(shape(&lone, "path=result.curve").1, [3]);
    refuses(
        r#"{"signals": [{"name": "a", "values": [1, 2]}, {"name": "b", "values": [3, 1]}]}"#,
        "ambiguous_table",
        "columns",
    );
    refuses(r#"{"a": [1, 5, 2], "alhpa": 0.1}"#, "unknown_field", "`alhpa`");
}
