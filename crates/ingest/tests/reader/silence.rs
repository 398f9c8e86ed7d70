//! Every line that was written as a sample is read as one, or the reader says that samples are lost.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::upload;

/// What happens to a stretch of the samples.
#[derive(Clone, Debug)]
enum Corruption {
    TextAfterEach(&'static str),
    HeaderAfterEach,
    TextBelow(&'static str),
    WordInColumn(&'static str, usize),
    CellsLost,
}

fn mishaps() -> impl Strategy<Value = Corruption> {
    let texts = || select(vec!["OK", "# note", "--- page ---", "Status: ready", "> ", "Gain,2"]);
    prop_oneof![
        texts().prop_map(Corruption::TextAfterEach),
        Just(Corruption::HeaderAfterEach),
        texts().prop_map(Corruption::TextBelow),
        (select(vec!["OVER", "ERR", "+OVLD", "o.L.", "BURNOUT"]), 0..4usize)
            .prop_map(|(word, column)| Corruption::WordInColumn(word, column)),
        Just(Corruption::CellsLost),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn no_sample_is_lost_in_silence(
        samples in select(vec![12usize, 60, 400]),
        channels in 1..4usize,
        [has_time, has_names] in any::<[bool; 2]>(),
        separator in select(vec![",", ";", "\t"]),
        corruption in mishaps(),
        (from, to) in select(vec![(0, 1), (0, 25), (0, 100), (40, 60), (75, 100), (99, 100)]),
    ) {
        let names = has_time.then(|| "time".to_owned()).into_iter().chain((0..channels).map(|channel| format!("p{channel}")));
        let header = if has_names { names.collect::<Vec<_>>().join(separator) + "\n" } else { String::new() };
        let stretch = from * samples / 100..(to * samples).div_ceil(100);
        let mut file = header.clone();
        for sample in 0..samples {
            let readings = (0..channels).map(|channel| format!("{:.2}", 5.0 * (0.9 * (sample + 7 * channel) as f64).sin()));
            let mut cells: Vec<String> = has_time.then(|| format!("{:.1}", 0.1 * sample as f64)).into_iter().chain(readings).collect();
            let mut after = String::new();
            match &corruption {
                _ if !stretch.contains(&sample) => {}
                Corruption::TextAfterEach(text) => after = format!("{text}\n"),
                Corruption::HeaderAfterEach => after.clone_from(&header),
                Corruption::TextBelow(text) if sample + 1 == stretch.end => after = format!("{text}\n"),
                Corruption::TextBelow(_) => {}
                // A sensor that never gives a number is a column of text.
                Corruption::WordInColumn(..) | Corruption::CellsLost if stretch.len() == samples => {}
                Corruption::WordInColumn(word, column) => cells[usize::from(has_time) + column % channels] = (*word).to_owned(),
                Corruption::CellsLost => cells.truncate(cells.len().max(2) - 1),
            }
            file += &(cells.join(separator) + "\n" + &after);
        }
        if let Ok(read) = upload(&file, "") {
            let kept: usize = read.runs.iter().map(|run| run.samples()).sum();
            let is_told = read.runs.iter().any(|run| run.check_nothing_lost(false).is_err());
            // Without times, one odd first line cannot be told from a name or a setting. `read` then shows it as such.
            let may_be_heading = stretch == (0..1) && !has_time && (channels == 1 || !has_names) && kept + 1 == samples;
            prop_assert!(kept == samples || is_told || may_be_heading, "{kept} of {samples} samples, with {:?}:\n{file:.300}", read.reading.ignored);
        }
    }
}
