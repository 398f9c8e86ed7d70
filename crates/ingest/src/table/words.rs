//! What the words in a header mean: units, and the usual names of columns that are not signals.

const TIME_UNITS: [(&str, f64); 9] = [
    ("s sec secs sek second seconds sekunde sekunden", 1.0),
    ("ms msec msecs millis millisec millisecond milliseconds millisekunden", 1e-3),
    ("us µs μs usec usecs µsec micros microsec microsecond microseconds mikrosekunden", 1e-6),
    ("ns nsec nsecs nanos nanosecond nanoseconds", 1e-9),
    ("ps picoseconds", 1e-12),
    ("min mins minute minutes minuten", 60.0),
    ("d day days tage", 86_400.0),
    ("h hr hrs hour hours stunden", 3600.0),
    ("microdays", 0.0864),
];
/// These may take a prefix, and be multiplied or divided.
const SYMBOLS: &str = "V A W N Nm Pa bar Hz m g s l L J K F H T C S Ω Ohm ohm Wh Ah VA var Vpp Vrms rad mol";
const PREFIXES: [char; 12] = ['k', 'M', 'G', 'm', 'c', 'd', 'h', 'µ', 'μ', 'u', 'n', 'p'];
const UNIT_WORDS: &str = "1 - # % ‰ ° °c °f degc degf deg degree degrees grad rpm u rev min h psi in inch ft lb lbf gal \
    db dbm ppm rh cc ccm volt volts amp amps ampere watt watts newton newtons pascal meter meters metre radian radians celsius \
    kelvin hertz percent counts digits a.u. sequence unit units einheit";
const TIME_NAMES: &str = "time zeit timestamp timestamps tout zeitstempel datetime date datum uhrzeit datumzeit datumuhrzeit elapsed xvalue \
    xaxis second seconds sec secs sekunden millis micros ms temps tiempo tempo tijd czas epoch ts 时间 時間 время";
const INDEX_NAMES: &str = "index idx i k n no nr num number row line sample samples sampleno samplenumber sampleindex \
    record reading sequence seq scan point lfdnr zeile unnamed0 id rowid recordid sampleid";
const NAME_KEYS: &str = "name names channelname signalname tracename kanalname";
const RUN_NAMES: &str = "run runid runno runnumber trajectory trajectoryid trial lauf";
const INTERVAL_KEYS: &str = "dt deltax deltat δt increment xincrement xinc tinc timeincrement interval \
    sampleinterval samplinginterval timeinterval sampleperiod samplingperiod sampletime samplingtime timestep \
    hresolution abtastintervall abtastzeit intervall";
const RATE_KEYS: &str = "fs samplerate samplingrate samplefrequency samplingfrequency scanrate abtastrate \
    abtastfrequenz messrate";
const SUMMARY_LABELS: &str = "mean average avg min max minimum maximum sum total std stddev stdev median count rms \
    mittelwert summe anzahl gesamt";

/// An id's name is one of these, perhaps with an ending such as `no`. Those of the second list need the ending.
const SERIAL_NAMES: &str = "serial sn serien seriennummer dut uut barcode dmc";
const UNIT_NAMES: &str = "part unit piece workpiece product device specimen item teil bauteil test measurement curve \
    shot messung";
const ID_ENDINGS: [&str; 7] = ["number", "nummer", "num", "no", "nr", "id", "code"];
const TAG_NAMES: &str = "tag tagname tagid tagpath name signal signalname channel channelname variable variablename \
    field sensor sensorid sensorname parameter metric key measurement measurand topic node nodeid datapoint \
    pointname series seriesname metricname kanal messstelle varname";
const VALUE_NAMES: &str = "value val values wert messwert reading tagvalue varvalue";
/// What an instrument prints in place of a reading.
const FAULT_WORDS: &str = "over overload overflow overrange ovr ovl ovld ovf ol under underflow underrange udr err error \
    fault fail burnout open timeout invalid bad fehler";

/// Twice the limit on names, so that a name which is too long is refused and never passes for a shorter one.
const LONGEST_NAME: usize = 400;

pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// A name without its case, spacing and punctuation.
pub fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn unbracketed(text: &str) -> &str {
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    [('[', ']'), ('(', ')')].into_iter().find_map(inside).unwrap_or(text).trim()
}

/// The unit in `hours since 2026-01-01`, as netCDF states its times.
pub fn unit_since_date(unit: &str) -> Option<&str> {
    unit.split_once(" since ").map(|(unit, _)| unit.trim())
}

/// How many seconds a unit of time is.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let unit = unbracketed(unit);
    let unit = unit_since_date(unit).unwrap_or(unit).to_lowercase();
    TIME_UNITS.iter().find(|(names, _)| is_among(names, &unit)).map(|(_, seconds)| *seconds)
}

/// How many samples a second a unit of rate is.
pub fn hertz_in(unit: &str) -> Option<f64> {
    let prefix = ["hz", "sa/s", "s/s", "sps", "samples/s", "1/s"].into_iter().find_map(|base| {
        let (prefix, rest) = unit.split_at_checked(unit.len().checked_sub(base.len())?)?;
        rest.eq_ignore_ascii_case(base).then_some(prefix)
    })?;
    [("", 1.0), ("k", 1e3), ("K", 1e3), ("M", 1e6), ("G", 1e9)]
        .into_iter()
        .find(|(name, _)| *name == prefix)
        .map(|(_, hertz)| hertz)
}

/// Whether it is a unit, or a product or quotient of units.
pub fn is_unit(text: &str) -> bool {
    let is_factor = |factor| is_simple_unit(without_power(factor, text.contains('/')));
    text.len() <= 24 && text != "1" && unbracketed(text).split(['/', '*', '·']).all(is_factor)
}

/// A bare digit is a power only in a quotient: `m/s2` is a unit, but `V2` a name.
fn without_power(factor: &str, is_in_quotient: bool) -> &str {
    let base = factor.trim_end_matches(|c: char| c.is_ascii_digit() || "^²³⁻¹-".contains(c));
    let may_have_power = is_in_quotient || factor.contains(['^', '²', '³', '⁻', '-']);
    if may_have_power && !base.is_empty() { base } else { factor }
}

fn is_simple_unit(text: &str) -> bool {
    is_among(SYMBOLS, text)
        || text.strip_prefix(PREFIXES).is_some_and(|symbol| is_among(SYMBOLS, symbol))
        || is_among(UNIT_WORDS, &text.to_lowercase())
        || seconds_in(text).is_some()
}

/// A header cell's name and unit, as in `Pressure [bar]`, `p (kPa)`, `U / V` or `Weg in mm`.
pub fn name_and_unit(cell: &str) -> (&str, &str) {
    let square = || {
        cell.strip_suffix(']')?
            .rsplit_once('[')
            .filter(|(_, unit)| !unit.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let round = || cell.strip_suffix(')')?.rsplit_once('(').filter(|(_, unit)| is_unit(unit.trim()));
    let worded = || {
        [" / ", " in "]
            .into_iter()
            .find_map(|joint| cell.split_once(joint))
            .filter(|(_, unit)| is_unit(unit.trim()))
    };
    let parts = square().or_else(round).or_else(worded).map(|(name, unit)| (name.trim(), unit.trim()));
    parts.filter(|(name, _)| !name.is_empty()).unwrap_or((cell, ""))
}

/// The unit in a time column's own name, as in `time_ms`, `t/s` or `Milliseconds`.
pub fn time_unit_in(name: &str) -> Option<&str> {
    let bracketed = || name.split_once('(')?.1.split_once(')').map(|(unit, _)| unit);
    name.rsplit(['_', '/', ' ', '.', '-'])
        .next()
        .into_iter()
        .chain(bracketed())
        .find(|unit| seconds_in(unit).is_some())
}

/// `T` is a temperature as often as a time, so only the small letter counts.
pub fn is_time_name(name: &str) -> bool {
    let stem = time_unit_in(name)
        .and_then(|unit| name.strip_suffix(unit))
        .filter(|stem| !stem.is_empty())
        .unwrap_or(name);
    stem.trim_end_matches(['_', '/', ' ', '.', '-']) == "t" || is_among(TIME_NAMES, &folded(stem))
}

/// A name that may be that of time, if the column rises like it.
pub fn hints_at_time(name: &str) -> bool {
    let name = folded(name);
    name == "t" || name.contains("time") || name.contains("zeit")
}

/// A message's stamp or a part of it, as in `header.stamp` and `header.stamp.nanosec`.
pub fn is_stamp_name(name: &str) -> bool {
    let mut words = name.rsplit(['.', '/', '_']);
    let is_part = |word: &&str| is_among("sec secs nsec nsecs nanosec", word);
    name.contains(['.', '/', '_']) && words.find(|word| !is_part(word)) == Some("stamp")
}

pub fn is_index_name(name: &str) -> bool {
    let last_part = name.rsplit(['.', '/']).next().unwrap_or(name);
    folded(name).is_empty() || [name, last_part].iter().any(|name| is_among(INDEX_NAMES, &folded(name)))
}

/// The name of a column that tells the units under test apart.
pub fn is_serial_name(name: &str) -> bool {
    let name = folded(name);
    let stem = ID_ENDINGS.into_iter().find_map(|ending| name.strip_suffix(ending));
    name == "id"
        || is_among(SERIAL_NAMES, &name)
        || stem.is_some_and(|stem| is_among(SERIAL_NAMES, stem) || is_among(UNIT_NAMES, stem))
}

/// The name of a column that may do so, or as well count something within a run.
pub fn may_name_units(name: &str) -> bool {
    let name = folded(name);
    let stem = ID_ENDINGS.into_iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    is_among(UNIT_NAMES, stem) || is_among("cycle zyklus batch lot sample experiment", stem)
}

/// In a table with one reading a row, that of the column which says whose reading it is.
pub fn is_tag_name(name: &str) -> bool {
    is_among(TAG_NAMES, &folded(name))
}

pub fn is_value_name(name: &str) -> bool {
    is_among(VALUE_NAMES, &folded(name))
}

pub fn is_fault_word(cell: &str) -> bool {
    cell.len() <= 16 && is_among(FAULT_WORDS, &folded(cell))
}

/// A unit that shows that its column is neither time nor a count.
pub fn is_unit_of_other_quantity(unit: &str) -> bool {
    is_unit(unit)
        && seconds_in(unit).is_none()
        && !is_among("- # a.u. counts digits sequence unit units einheit", &unit.to_lowercase())
}

/// A cell that says what its row holds, and so is not the name of the column below it.
pub fn is_name_key(cell: &str) -> bool {
    is_among(NAME_KEYS, &folded(cell))
}

pub fn is_unit_key(cell: &str) -> bool {
    ["unit", "einheit"].iter().any(|word| folded(cell).contains(word))
}

/// A key whose value is the time between samples, or their rate.
pub fn is_increment_key(cell: &str) -> bool {
    // Most cells that are asked about are numbers.
    if !cell.contains(char::is_alphabetic) {
        return false;
    }
    let name = name_and_unit(cell).0;
    is_among(INTERVAL_KEYS, &folded(name)) || is_rate_key(name)
}

pub fn is_rate_key(name: &str) -> bool {
    is_among(RATE_KEYS, &folded(name))
}

pub fn is_run_name(name: &str) -> bool {
    is_among(RUN_NAMES, &folded(name))
}

/// The start of a footer line that sums up the columns.
pub fn is_summary_label(cell: &str) -> bool {
    cell.len() <= 12 && cell.starts_with(char::is_alphabetic) && is_among(SUMMARY_LABELS, &folded(cell))
}

/// Short, on one line and with single spaces.
pub fn tidy_name(text: &str) -> String {
    let words: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .take(LONGEST_NAME)
        .collect();
    words.join(" ").chars().take(LONGEST_NAME).collect()
}
