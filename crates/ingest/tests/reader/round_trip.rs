use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::upload;

#[derive(Clone, Debug)]
struct Dialect {
    separator: &'static str,
    decimal_comma: bool,
    groups_thousands: bool,
    quotes_all: bool,
    trailing_separator: bool,
    line_end: &'static str,
    encoding: &'static str,
    preamble: &'static str,
    footer: &'static str,
    missing: &'static str,
    units_row: bool,
    blank_every: usize,
}

prop_compose! {
    fn dialects()(
        separator in select(vec![",", ";", "\t", "  ", "|", ", "]),
        flags in any::<[bool; 5]>(),
        line_end in select(vec!["\n", "\r\n", "\r", "\r\r\n"]),
        encoding in select(vec!["utf-8", "utf-8-bom", "utf-16le", "utf-16le-bom", "utf-16be-bom", "windows-1252"]),
        preamble in select(vec!["", "Prüfstand 7\n\n", "# 5\" pump; lot 12, 3\n", "Points: 12\nGain: 2.5\n---\n"]),
        footer in select(vec!["", "End of data\n", "\n# done\n"]),
        missing in select(vec!["", "NaN", "#N/A", "null", "-"]),
        blank_every in 2..40usize,
    ) -> Dialect {
        let [decimal_comma, groups_thousands, quotes_all, trailing_separator, units_row] = flags;
        let missing = if missing.is_empty() && separator == "  " { "nan" } else { missing };
        Dialect { separator, decimal_comma, groups_thousands, quotes_all, trailing_separator, line_end, encoding, preamble, footer, missing, units_row, blank_every }
    }
}

impl Dialect {
    fn number(&self, value: f64) -> String {
        if value.is_nan() {
            return self.missing.into();
        }
        let mut text = format!("{value:.2}");
        let point = text.len() - 3;
        if self.groups_thousands && value.abs() >= 1000.0 {
            text.insert(point - 3, '_');
        }
        if self.decimal_comma { text.replace('.', ",").replace('_', ".") } else { text.replace('_', ",") }
    }

    fn line(&self, cells: impl Iterator<Item = String>) -> String {
        let quoted = |cell: String| {
            if self.quotes_all || cell.contains(&self.separator[..1]) { format!("\"{cell}\"") } else { cell }
        };
        cells.map(quoted).collect::<Vec<_>>().join(self.separator)
            + if self.trailing_separator { self.separator } else { "" }
            + "\n"
    }

    fn write(&self, names: &[String], rows: &[Vec<f64>]) -> Vec<u8> {
        let mut text = self.preamble.to_owned()
            + &self.line(["Zeit".to_owned()].into_iter().chain(names.iter().cloned()));
        if self.units_row {
            text += &self.line(["s"].into_iter().chain(names.iter().map(|_| "°C")).map(str::to_owned));
        }
        for (sample, row) in rows.iter().enumerate() {
            text += &self.line([sample as f64 * 0.25].iter().chain(row).map(|value| self.number(*value)));
            text += if sample % self.blank_every == 1 { "\n" } else { "" };
        }
        let text = (text + self.footer).replace('\n', self.line_end);
        let text = if self.encoding.ends_with("bom") { format!("\u{feff}{text}") } else { text };
        match &self.encoding[..self.encoding.len().min(8)] {
            "utf-16le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "windows-" => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        }
    }
}

fn tables() -> impl Strategy<Value = Vec<Vec<f64>>> {
    let value = prop_oneof![-999..999i32, -9_999_999..9_999_999i32]
        .prop_map(|hundredths| f64::from(hundredths) / 100.0);
    (1..6usize)
        .prop_flat_map(move |width| prop::collection::vec(prop::collection::vec(value.clone(), width), 6..30))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_table_survives_any_dialect(mut rows in tables(), dialect in dialects(), hole in 0..60usize) {
        if let Some(row) = rows.get_mut(hole) {
            row[0] = f64::NAN;
        }
        let names: Vec<String> = (0..rows[0].len()).map(|column| format!("Größe{column}")).collect();
        let read = upload(dialect.write(&names, &rows), "").unwrap();

        prop_assert_eq!(&read.layout.signals.channels, &names);
        prop_assert_eq!((read.layout.dt, &*read.reading.time_column), (Some(0.25), "Zeit"));
        prop_assert_eq!(format!("{:?}", read.runs[0].states.data()), format!("{:?}", rows.concat()));
    }

    #[test]
    fn a_damaged_table_never_panics(rows in tables(), dialect in dialects(), damage in any::<[(u16, u8); 6]>()) {
        let mut bytes = dialect.write(&vec!["a".to_owned(); rows[0].len()], &rows);
        let length = bytes.len();
        damage.iter().for_each(|(place, byte)| bytes[usize::from(*place) % length] = *byte);
        if let Err(error) = upload(bytes, "") {
            prop_assert!(!error.detail.is_empty());
        }
    }
}
