use super::upload;

/// The text must give these channels, this interval and these values, sample by sample.
#[track_caller]
pub fn check(text: &str, channels: &str, dt: Option<f64>, values: &[f64]) {
    let read = upload(text, "").unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(read.layout.signals.channels.join("|"), channels, "{text}");
    assert_eq!(read.layout.dt, dt, "{text}");
    assert_eq!(
        read.runs.iter().flat_map(|run| run.states.data()).copied().collect::<Vec<_>>(),
        values,
        "{text}"
    );
}

#[track_caller]
pub fn refuses(text: &str, code: &str, mention: &str) {
    let error = upload(text, "").err().unwrap_or_else(|| panic!("accepted: {text}"));
    assert!(
        error.code.name() == code && error.detail.contains(mention),
        "{}: {error}\n{text}",
        error.code.name()
    );
}

const VALUES: [f64; 6] = [1.5, -2.0, 2.5, 3.25, 0.5, 4.0];

#[test]
fn headers() {
    let rows = "0,1.5,-2\n0.1,2.5,3.25\n0.2,0.5,4\n";
    for header in [
        "t,a,b\n",
        "Bench 4, \"north\n\nOperator:,Kim\nPoints,3\n\nt,a,b\n",
        "[Header]\n3\n2026-01-05\n[Data]\nTime (s),a [bar],b (l/min)\n",
        "s,bar,cm³/s\ntime,a,b\n,p17,q4\n-- data --\n",
        "time,a,b\nsec,furlong,widgets\n\n",
        "# made by a script\n# t,a,b\n",
        "\"t\",\"a\n[V]\",\"b\"\n",
        "t,a,b\nRange,10,10\nOffset,0,0\n",
        "t,a,b\n-,-,V\n",
        "TIMESTAMP,a,b\nTS,mV,Deg C\n,Avg,Smp\n",
        "Event,What,When\n1,started,0\n2,stopped,9\n\nt,a,b\n",
        "sep=,\nt , a , b ,\n",
    ] {
        check(&format!("{header}{rows}"), "a|b", Some(0.1), &VALUES);
    }
    check(&format!("x-axis,1,2\nsecond,Volt,Volt\n{rows}"), "1|2", Some(0.1), &VALUES);
    check(&format!("A title\n{rows}"), "x1|x2", Some(0.1), &VALUES);
    check(&format!("t,V,V\n{rows}"), "V|V (2)", Some(0.1), &VALUES);
    check(&format!("t,p (bar),p (psi)\n{rows}"), "p (bar)|p (psi)", Some(0.1), &VALUES);
    check(
        "Time [s]  oil pressure  b\n0 1.5 -2\n0.1 2.5 3.25\n0.2 0.5 4",
        "oil pressure|b",
        Some(0.1),
        &VALUES,
    );
    assert_eq!(upload(format!("t,a [bar],b\n(s),,(V)\n{rows}"), "").unwrap().layout.units, ["bar", "V"]);
}

#[test]
fn a_header_of_keys_and_values() {
    let pairs = "Name\tRig 2\n\nName\ta\tName\tb\nComment\t\tComment\t\nType\tREAL\tType\tREAL\n\
                 SampleTime[ms]\t2\tSampleTime[ms]\t2\nPath\tAxis.P\tPath\tAxis.V\n\n";
    check(&format!("{pairs}0\t1,5\t0\t-2\n2\t2,5\t2\t3,25\n4\t0,5\t4\t4\nEOF"), "a|b", Some(0.002), &VALUES);
    refuses(&format!("{pairs}0\t1\t0\t2\n2\t3\t4\t3\n4\t0\t8\t4\n"), "ambiguous_table", "dt=0.004");

    let rows = "0,1.5,-2\n0.1,2.5,3.25\n0.2,0.5,4\n";
    for header in
        ["Name,a,b\nSource,p17,q4\nUnit,V,bar\n", "Name,Kim,Lee\nt,a,b\n", "Name,Kim,Lee\nt,a,b\nUnit,V,V\n"]
    {
        check(&format!("{header}{rows}"), "a|b", Some(0.1), &VALUES);
    }
}

#[test]
fn what_surrounds_the_data_is_ignored() {
    for text in [
        "t;a;b;note\n0;1,5;-2;ok\n\n# pause\n0,1;2,5;3,25;\n;;;\nLINK LOST\n0,2;0,5;4;\"a;b\"\nMittelwert;1,5;1,75\nEnde",
        ",t,a,b,empty\n0,0,1.5,-2,\n1,0.1,2.5,3.25,\n2,0.2,0.5,4,\n3,0.3",
        "Messpunkt,X(ms),a,b\n7,0,1.5,-2\n8,100,2.5,3.25\n9,200,0.5,4\n",
        "label,t,a,b\ns1,0,1.5,-2\ns2,0.1,2.5,3.25\ns3,0.2,0.5,4\nmean,0.1,1.5,1.75",
        "t,a,b\n0,1.5,-2\n0.1,2.5,3.25\nPage 2\nt,a,b\n0.2,0.5,4\n",
        "t\ta\tt\tb\n0\t1.5\t0\t-2\n0.1\t2.5\t0.1\t3.25\n0.2\t0.5\t0.2\t4\n",
    ] {
        check(text, "a|b", Some(0.1), &VALUES);
    }
    let beside =
        "Length,7,,0,1.5\nInterval,0.1,,0.1,-2\n,,,0.2,2.5\nSource,CH1,,0.3,3.25\n,,,0.4,0.5\n,,,0.5,4\n";
    check(beside, "x1", Some(0.1), &VALUES);
    let joined = upload("t,a\n0,1\n1,2\n2,4\nt,a\n0,3\n1,4\n2,6\n", "").unwrap();
    assert_eq!(joined.runs.iter().map(|run| run.samples()).collect::<Vec<_>>(), [3, 3]);
}

#[test]
fn time() {
    let columns = [
        ("Zeit [ms]", ["0", "250", "500"]),
        ("time_us", ["0", "250000", "500000"]),
        ("T", ["1", "1,25", "1,5"]),
        ("timestamp", ["1790000000000", "1790000000250", "1790000000500"]),
        ("clock", ["23:59:59,75", "00:00:00,00", "00:00:00,25"]),
        ("when", ["2026-03-29T01:59:59.75+01:00", "2026-03-29T03:00:00+02:00", "2026-03-29T01:00:00.25Z"]),
        ("when", ["31.12.2026 23:59:59,750", "01.01.2027 00:00:00,000", "01.01.2027 00:00:00,250"]),
        ("when", ["1/2/2026 11:59:59.75 PM", "1/3/2026 12:00:00.00 AM", "1/3/2026 12:00:00.25 AM"]),
        ("when", ["01/02/2026 23:59:59.75", "02/02/2026 00:00:00", "02/02/2026 00:00:00.25"]),
        ("Uhrzeit;ms", ["8:00:00;750", "8:00:01;0", "8:00:01;250"]),
        ("in s", ["0", "0,25", "0,5"]),
        ("Time", ["0 ms", "250 ms", "500 ms"]),
        ("", ["0 days 23:59:59.75", "1 days 00:00:00", "1 days 00:00:00.25"]),
        ("Datum;Uhrzeit", ["05.01.2026;23:59:59,75", "06.01.2026;00:00:00", "06.01.2026;00:00:00,25"]),
    ];
    for (name, [a, b, c]) in columns {
        check(&format!("{name};a;b\n{a};1,5;-2\n{b};2,5;3,25\n{c};0,5;4\n"), "a|b", Some(0.25), &VALUES);
    }
    for preamble in [
        "dt;0,25",
        "# Sample rate: 4 Hz",
        "Abtastrate [Hz];4",
        "Sample Interval;250;ms",
        "Increment=2.5e-1",
        "dt:\n0,25\ndata:",
    ] {
        check(&format!("{preamble}\n\na;b\n1,5;-2\n2,5;3,25\n0,5;4\n"), "a|b", Some(0.25), &VALUES);
    }
    check(
        "X,a,b,Start,Increment,\nSequence,Volt,Volt,-1,0.25,\n0,1.5,-2,\n1,2.5,3.25,\n2,0.5,4,\n",
        "a|b",
        Some(0.25),
        &VALUES,
    );
    check(
        "a,b,Test time\nN,mm,s\n1.5 N,- 2,0\n2.5 N,+ 3.25,0.25\n0.5 N,+ 4,0.5\n",
        "a|b",
        Some(0.25),
        &VALUES,
    );
    check(
        "09:00:00.00 -> 1.5,-2\n09:00:00.25 -> 2.5,3.25\n09:00:00.50 -> 0.5,4\n",
        "x1|x2",
        Some(0.25),
        &VALUES,
    );
    let stray: String = (0..20).map(|k| format!("{},{}\n", 900 * k, k % 7)).collect();
    assert_eq!(upload(format!("t,a\n{stray}17442,\n"), "").unwrap().layout.dt, Some(900.0));
    check("a,T\n1.5,-2\n2.5,3.25\n0.5,4\n", "a|T", None, &VALUES);

    let epoch: String =
        (0..30).map(|k| format!("{:.4},{}\n", 3_880_000_000.0 + f64::from(k) * 1e-4, k % 7)).collect();
    let read = upload(format!("t,a\n{epoch}"), "").unwrap();
    let mut repairs = plumbline_runs::Repairs::default();
    assert_eq!(
        read.layout.place(&read.runs[0], None, &mut repairs).unwrap().ticks,
        (0..30).collect::<Vec<_>>()
    );
    assert_eq!((read.layout.dt, repairs.warnings()), (Some(1e-4), Vec::new()));
}

#[test]
fn a_lost_first_sample_does_not_move_the_run_unnoticed() {
    let rest = "10.5,2,1\n11,3,1\n11.5,4,0\n12,3,2\n";
    for first in ["NaN,1,1", ",1,1", "10,,1"] {
        let read = upload(format!("t,a,b\n{first}\n{rest}"), "").unwrap();
        let run = read.layout.place(&read.runs[0], None, &mut plumbline_runs::Repairs::default()).unwrap();
        assert_eq!((read.runs[0].start(), run.ticks), (10.0, vec![1, 2, 3, 4]), "{first}");
    }
    for (first, warnings) in [("about 10,1,1", 1), ("１０,1,1", 1), ("Range,10,10", 0)] {
        let notes = &upload(format!("t,a,b\n{first}\n{rest}"), "").unwrap().runs[0].notes;
        assert_eq!(
            notes.iter().filter(|note| note.code.name() == "first_line_unreadable").count(),
            warnings,
            "{first}"
        );
    }
}

#[test]
fn numbers() {
    check("a;b\n1.234,5;1.000\n-2,5e3;998\n", "a|b", None, &[1234.5, 1000.0, -2500.0, 998.0]);
    check("a,b\n\"1,234.5\",1.000\n−2,\"12,345,678\"\n", "a|b", None, &[1234.5, 1.0, -2.0, 12_345_678.0]);
    check("a\tb\n1 234,5\t1,5D+01\n1'000\t,5\n", "a|b", None, &[1234.5, 15.0, 1000.0, 0.5]);
    assert_eq!(
        upload(["Öl,b\n1,2\n3,4\n# ".as_bytes(), b"\xff"].concat(), "").unwrap().layout.signals.channels,
        ["Öl", "b"]
    );
    check("Druck\n1,5\n2,25\n", "Druck", None, &[1.5, 2.25]);
    check("a;b\n1,500;2,250\n3,125;4,000\n", "a|b", None, &[1.5, 2.25, 3.125, 4.0]);
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let cases = [
        ("a;b\n998;1\n1.002;2\n", "ambiguous_table", "decimal=", "decimal=comma"),
        ("1,5\n2,7\n4,1\n", "ambiguous_table", "separator=", "separator=none"),
        ("sampling rate;0.03\n\na;b\n1.5;2\n2.5;1\n", "ambiguous_table", "dt=", "time=none"),
        ("t\ta\tt\tb\n0\t1\t0\t2\n1\t3\t2\t4\n", "ambiguous_table", "dt=2", "dt=2"),
        (
            "time,a\n46027.41666667,1\n46027.41667824,3\n46027.41668981,2\n",
            "ambiguous_table",
            "time_unit=d",
            "time_unit=d",
        ),
        ("Kim,Lee\n1.5,7,2\n0.5,8,1\n", "ragged_rows", "header=0", "header=0"),
        (
            "t,a\n0,1\n0.33,2\n1.21,3\n1.53,2\n1.93,5\n2.84,1\n3.83,2\n7.96,4\n9.72,3\n",
            "time_uneven",
            "time=none",
            "time=none",
        ),
        (
            "t,a\n9:00:00,1\n9:00:00,2\n9:00:00,3\n9:00:00,4\n9:00:00,2\n9:00:01,3\n",
            "time_stands_still",
            "dt=",
            "time=none",
        ),
    ];
    for (text, code, mention, remedy) in cases {
        refuses(text, code, mention);
        assert!(upload(text, remedy).is_ok(), "{text}");
    }
}

#[test]
fn what_would_be_misread_is_refused() {
    refuses("t,a\n0,0,1,5\n0,1,2,5\n", "ragged_rows", "decimal commas");
    refuses("t,a\n0,1\n1,2\n2,2,5\n3,4\n", "ragged_rows", "line 4");
    refuses("a,b\n1,2\n3,4\nERR,5\n6,7\n", "not_a_number", "line 4");
    refuses("a,b\n1,2\n3,4\nb,a\n6,7\n", "not_a_number", "line 4");
    refuses("a,b\n1 V,2\n3 mV,4\n", "not_a_number", "another unit");
    refuses("t a b\n0 1 2\n1 3\n2 4 5\n", "ragged_rows", "line 3");
    refuses("p,1.5,2,3,2,1,0,1\nq,4,5.5,6,5,4,3,2\n", "transposed", "one row a sample");
    refuses(r#"{"states": [[1,5, 2,5], [1,7, 2,25]]}"#, "decimal_commas", "points");
    refuses(r#"{"states": [[1,05,2,5]]}"#, "invalid_json", "decimal commas");
    refuses(r#"{"states": [[1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, 6]]}"#, "transposed", "one row a sample");
    refuses(r#"{"columns": {"a": [1, 2], "b": [1]}}"#, "length_mismatch", "`columns.b`");
    refuses("a,b\n1,2\n3,\n4,nan\n5,6\n7,8\n", "too_much_missing", "`b`");
}
