//! What instruments write around their samples, in each separator and at several sizes.

use super::layouts::{check, refuses};
use super::{Upload, upload};

fn reading(sample: usize, channel: usize) -> String {
    format!("{:.2}", 5.0 * (0.9 * (sample + 7 * channel) as f64).sin())
}

/// Rows of two readings, after what `lead` gives. Commas separate the cells.
fn rows(count: usize, lead: impl Fn(usize) -> String) -> String {
    (0..count)
        .map(|sample| format!("{},{},{}\n", lead(sample), reading(sample, 0), reading(sample, 1)))
        .collect()
}

fn quarter_seconds(sample: usize) -> String {
    (0.25 * sample as f64).to_string()
}

/// In each separator, the text must give one run of `a` and `b` that can be scored.
#[track_caller]
fn assert_whole(text: &str, samples: usize, dt: f64) -> Upload {
    let [.., last] = [",", ";", "\t"].map(|separator| {
        let text = text.replace(',', separator);
        let read = upload(&text, "").unwrap_or_else(|error| panic!("{error}\n{text:.400}"));
        assert_eq!(read.layout.signals.channels, ["a", "b"], "{text:.400}");
        assert_eq!(read.runs.iter().map(|run| run.samples()).collect::<Vec<_>>(), [samples], "{text:.400}");
        assert!(
            read.layout.dt.is_some_and(|own| (own / dt - 1.0).abs() < 1e-3),
            "{:?}\n{text:.400}",
            read.layout.dt
        );
        read.runs[0].check_nothing_lost(false).unwrap_or_else(|error| panic!("{error}\n{text:.400}"));
        read
    });
    last
}

#[test]
fn stamps_without_colons_are_times() {
    for (before, after) in [
        ("2026-03-17-08-30-", ""),
        ("2026-03-17_08-30-", ""),
        ("2026_03_17_08_30_", "_250"),
        ("2026-03-17T08-30-", ".5Z"),
        ("2026-03-17-08.30.", ".000000"),
        ("17.03.2026 08.30.", ""),
        ("20260317_0830", ""),
        ("20260317T0830", ".25"),
    ] {
        let samples = rows(20, |sample| format!("{before}{:02}{after}", 2 * sample));
        assert_whole(&format!("when,a,b\n{samples}"), 20, 2.0);
    }
}

#[test]
fn a_mark_in_the_row_of_units_keeps_its_column() {
    let numbered = |indent: &str| rows(30, |sample| format!("{indent}{sample},{}", quarter_seconds(sample)));
    for indent in ["", ","] {
        let text = format!("{indent}Pt,T,a,b\n{indent}#,s,V,A\n{}", numbered(indent));
        assert_eq!(assert_whole(&text, 30, 0.25).layout.units, ["V", "A"]);
        assert_eq!(upload(text.replace(',', "  "), "").unwrap().layout.units, ["V", "A"]);
    }
}

#[test]
fn a_row_with_the_start_of_each_signal_is_no_sample() {
    for starts in [
        "17.03.2026 08:30,17.03.2026 08:30,17.03.2026 08:30\n",
        "2026-03-17,2026-03-17,2026-03-17\n08:30:00,08:30:00,08:30:01\n\n",
        ",08:30:00,08:30:00\nFilter = off,Filter = off,Filter = off\n",
    ] {
        let text = format!("Export\n\ntime,a,b\ns,kN,mm\n{starts}{}", rows(40, quarter_seconds));
        assert_eq!(assert_whole(&text, 40, 0.25).layout.units, ["kN", "mm"]);
    }
}

#[test]
fn settings_below_the_samples_are_a_footer_however_many_they_are() {
    type Setting = fn(usize) -> String;
    let forms: [(&str, Setting); 5] = [
        ("Trigger,a,rising\n\nNo,Meaning,Value,Unit\n", |place| {
            format!("{place},{}th gain,3,ms\n", place.min(9))
        }),
        ("Divider,4\n\nNo,Meaning,Value,Code\n", |place| format!("{place}.00,Gain {place},3,P{place}\n")),
        ("No,Meaning,Value\n", |place| format!("{place},Gain {place},3\n")),
        ("Parameter,Value,Unit\nRamp time,4,ms\n", |place| format!("Gain {place},3,V\n")),
        ("[Settings]\n", |place| format!("Gain {place},3\n")),
    ];
    for (heading, setting) in forms {
        for (samples, settings) in [(60, 5), (60, 250), (1000, 400)] {
            let footer: String = (0..settings).map(setting).collect();
            assert_whole(
                &format!("t,a,b\n{}\n{heading}{footer}", rows(samples, quarter_seconds)),
                samples,
                0.25,
            );
        }
    }
}

#[test]
fn samples_below_a_remark_are_never_taken_for_settings() {
    let above = format!("t,a,b\n{}\n", rows(40, quarter_seconds));
    for below in [
        "paused\n10,Sensor lost,3.5\n",
        "paused\n10,OVER,OVER\n",
        "paused\n10,Sensor lost,Cable broken\n",
        "No,Meaning,Value\n1,Gain,3\n10,1.5,2.5\n",
        "time,state,b\n10,Open,2.5\n10.25,Shut,2.5\n",
    ] {
        if let Ok(read) = upload(format!("{above}{below}"), "") {
            assert!(read.runs[0].check_nothing_lost(false).is_err(), "{below}");
        }
    }
}

#[test]
fn a_first_column_that_steps_by_the_stated_interval_is_the_time() {
    for (rate, step, dt) in [("50 kHz", 2e-5, 2e-5), ("1MSa/s", 1e-6, 1e-6), ("400", 2.5, 0.0025)] {
        let samples = rows(50, |sample| format!("{:e}", step * (sample as f64 - 25.0)));
        assert_whole(&format!("Sample Rate,{rate}\n\nChannel Data,a,b\n{samples}"), 50, dt);
    }
    let rounded = rows(50, |sample| format!("{:.5}", sample as f64 / 3000.0));
    let read = upload(format!("Sample Rate,3000\nChannel Data,a,b\n{rounded}"), "").unwrap();
    assert_eq!(read.layout.signals.channels, ["a", "b"]);
    let ramp = format!("Sample Rate,100\n\nstroke,a,b\n{}", rows(50, quarter_seconds));
    assert_eq!(upload(ramp, "").unwrap().layout.signals.channels, ["stroke", "a", "b"]);
}

#[test]
fn a_clock_shows_what_the_numbers_beside_it_count() {
    // Millionths of a day, and tenths of a microsecond.
    for (name, first, a_second) in [("Time_ms", 46_056_385_416.666_7, 1.0 / 0.0864), ("time", 6e9, 1e7)] {
        let samples = rows(40, |sample| format!("09:15:{sample:02},{:.4}", first + a_second * sample as f64));
        assert_whole(&format!("clock,{name},a,b\n{samples}"), 40, 1.0);
    }
    let twice_a_second =
        |sample: usize| format!("09:15:{:02},{:.4}", sample / 2, 4.6e10 + sample as f64 / 0.1728);
    assert_whole(&format!("clock,Time_ms,a,b\n{}", rows(100, twice_a_second)), 100, 0.5);
}

#[test]
fn dates_in_days_are_not_taken_for_seconds() {
    for (first, seconds) in [(740_042.5, 1.0), (740_042.5, 0.002), (2_461_100.5, 10.0)] {
        let text = format!(
            "time,a,b\n{}",
            rows(500, |sample| (first + seconds * sample as f64 / 86_400.0).to_string())
        );
        refuses(&text, "ambiguous_table", "time_unit=d");
        assert!((upload(text, "time_unit=d").unwrap().layout.dt.unwrap() / seconds - 1.0).abs() < 0.01);
    }
}

#[test]
fn series_below_one_another_with_the_same_dates_are_signals() {
    for name in ["Series", "Quantity", "Größe"] {
        let row = |sample: usize| {
            let (tag, second) = (["a", "b"][sample / 30], sample % 30);
            format!("{tag},2026-02-03 09:15:{second:02},{}\n", reading(sample, 0))
        };
        assert_whole(&format!("{name},Time,Value\n{}", (0..60).map(row).collect::<String>()), 30, 1.0);
    }
}

#[test]
fn a_wide_matrix_without_names_may_have_a_run_a_row() {
    let row = |run: usize| {
        let cell =
            |sample: usize| format!("{:.4}", 35.0 + 0.01 * run as f64 + 0.002 * (sample * sample % 7) as f64);
        (0..60).map(cell).collect::<Vec<_>>().join("\t") + "\n"
    };
    let text: String = (0..500).map(row).collect();
    assert!(
        upload(&text, "").unwrap().warnings.iter().any(|warning| warning.message.contains("layout=rows"))
    );
    assert_eq!(upload(&text, "layout=rows").unwrap().runs.len(), 500);
}

#[test]
fn text_formats_that_are_not_read_are_named() {
    for (text, name) in [
        ("Bay 1,Relay,1999\n2,1A,1D\n1,IL1,,,A,0.5,0,0,-99,99,1,1,P\n1,Trip,,,0\n", "COMTRADE"),
        ("    -1\n   151\nNONE\nNONE\n    -1\n", "UFF"),
        ("date Mon Mar 2\nbase dec  timestamps relative\n 0.1 1 692 Rx d 1 0\n", "CAN"),
        ("(1773736200.002) can0 2B4#001D\n(1773736200.012) can0 1A0#0724\n", "CAN"),
        ("  vcan1  2B4   [2]  00 1D\n  vcan1  1A0   [2]  07 24\n", "CAN"),
        (";$FILEVERSION=1.1\n 1) 0.1 Rx 02B4 1 00\n", "CAN"),
        ("<trace><v>1</v><v>2</v></trace>", "XML"),
        ("<!DOCTYPE html>\n<html>\n1 2\n3 4\n</html>\n", "HTML"),
    ] {
        refuses(text, "invalid_table", name);
    }
    assert_whole(&format!("<header>Rig 4</header>\nt,a,b\n{}", rows(20, quarter_seconds)), 20, 0.25);
    assert_eq!(upload("    -1\n    58\n    12\n     7\n", "").unwrap().runs[0].samples(), 4);
}

#[test]
fn doubled_quotes_are_undone_above_a_table_and_in_its_names() {
    for line in [
        r#"Part,"5"" pipe, bent""#,
        r#""Part:","5"" pipe, bent""#,
        r#""Part: 5"" pipe, bent",,"#,
        r#"# Part = "5"" pipe, bent""#,
    ] {
        let text = format!("{line}\n\nt,\"2\"\" valve\",b\n{}", rows(10, quarter_seconds));
        let read = upload(text, "fields=label.part:Part").unwrap();
        assert_eq!(read.fields[0].value.as_deref(), Some("5\" pipe, bent"), "{line}");
        assert_eq!(read.layout.signals.channels, ["2\" valve", "b"]);
    }
}

#[test]
fn a_minus_may_follow_its_number_or_be_a_pair_of_brackets() {
    for negative in ["1.5-", "(1.5)", "1,5-", "(1,50)"] {
        check(&format!("t;a\n0;{negative}\n1;2\n2;{negative}\n"), "a", Some(1.0), &[-1.5, 2.0, -1.5]);
    }
    refuses("t;a\n0;1\n1;-2-\n2;3\n", "not_a_number", "`-2-`");
}

#[test]
fn bare_json_columns_may_quote_their_numbers() {
    check(r#"{"time": ["0", "0.5", "1"], "a": ["1.5", "-2", "4"]}"#, "a", Some(0.5), &[1.5, -2.0, 4.0]);
}
