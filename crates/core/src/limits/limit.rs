//! What a limit says, and whether that makes sense.

use plumbline_runs::{Error, Layout, check_text, excerpt, name_list, short};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::band::is_too_high;
use crate::variation::check_speed;

const MOST_LIMITS: usize = 64;

/// Which number a limit takes from the samples between `from` and `to`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The lowest reading.
    Min,
    /// The highest reading.
    Max,
    /// The mean of the readings. In a resampled run, each counts for the stretch around it.
    Mean,
    /// The root mean square of the readings.
    Rms,
    /// The last reading.
    Final,
    /// The integral of the readings over time, by the trapezoidal rule.
    Area,
    /// The time from the first sample to the last.
    Duration,
    /// From the lowest reading to the highest.
    PeakToPeak,
    /// The largest distance of a reading from the mean, over the root mean square of those distances.
    Crest,
    /// The mean fourth power of those distances, over the square of their mean square. It is 3 for normal noise.
    Kurtosis,
    /// The root mean square within the band that `hz` or `orders` gives.
    BandRms,
}

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Mean => "mean",
            Self::Rms => "rms",
            Self::Final => "final",
            Self::Area => "area",
            Self::Duration => "duration",
            Self::PeakToPeak => "peak_to_peak",
            Self::Crest => "crest",
            Self::Kurtosis => "kurtosis",
            Self::BandRms => "band_rms",
        }
    }
}

/// A number that is NaN counts as left out, and so do `from` and `to` that are both 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "openapi", schema(example = json!({"name": "peak-flow", "channel": "flow", "measure": "max", "high": 10.5})))]
pub struct FixedLimit {
    /// What scores call the limit. No two limits of a version may share it.
    pub name: String,
    /// A channel or an input. `duration` needs none.
    #[serde(default)]
    pub channel: String,
    /// The number that is compared with `low` and `high`.
    pub measure: Measure,
    /// On the run's time axis. Default: its start.
    #[serde(default, deserialize_with = "unless_nan", skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    /// Default: its end.
    #[serde(default, deserialize_with = "unless_nan", skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
    /// The least value that passes.
    #[serde(default, deserialize_with = "unless_nan", skip_serializing_if = "Option::is_none")]
    pub low: Option<f64>,
    /// The greatest value that passes.
    #[serde(default, deserialize_with = "unless_nan", skip_serializing_if = "Option::is_none")]
    pub high: Option<f64>,
    /// For `band_rms`: the band's lowest and highest frequency.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hz: Vec<f64>,
    /// In place of `hz`: the same in orders, which are multiples of the shaft's speed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub orders: Vec<f64>,
    /// For `orders`: the input or condition that holds the shaft's speed. Default: the `speed` of the training.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub speed: String,
}

fn unless_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Null => Ok(None),
        Value::Number(number) => Ok(number.as_f64()),
        Value::String(text) if text.is_empty() || text.eq_ignore_ascii_case("nan") => Ok(None),
        _ => Err(D::Error::custom("expected a number")),
    }
}

impl FixedLimit {
    pub(super) fn window(&self) -> (Option<f64>, Option<f64>) {
        if (self.from, self.to) == (Some(0.0), Some(0.0)) { (None, None) } else { (self.from, self.to) }
    }

    /// The same for limits that measure the same under one name, whatever their bounds. It is stored, so it never changes.
    pub fn quantity(&self) -> i64 {
        let (from, to) = self.window();
        let [from, to] = [from, to].map(|end| end.map_or(u64::MAX, f64::to_bits));
        let mut text = format!("{}\0{}\0{}\0{from}\0{to}", self.name, self.channel, self.measure.name());
        for (unit, ends) in [("hz", &self.hz), ("orders", &self.orders)] {
            text.extend(ends.iter().map(|end| format!("\0{unit}{}", end.to_bits())));
        }
        let digest = Sha256::digest(text);
        digest.first_chunk().map_or(0, |start| i64::from_le_bytes(*start))
    }

    /// Gives a limit in orders the training's speed, unless it names its own.
    pub fn default_speed(&mut self, speed: Option<&str>) {
        if !self.orders.is_empty() && self.speed.is_empty() {
            speed.unwrap_or_default().clone_into(&mut self.speed);
        }
    }

    /// What is wrong with it.
    fn fault(&self, layout: &Layout) -> Option<String> {
        let signals = &layout.signals;
        let needs_channel = self.measure != Measure::Duration || !self.channel.is_empty();
        Some(match (self.window(), self.low, self.high) {
            _ if needs_channel && signals.names().all(|name| *name != self.channel) => {
                format!(
                    "has the `channel` `{}`, but there are only {}",
                    excerpt(&self.channel),
                    name_list(signals.names())
                )
            }
            ((Some(from), Some(to)), ..) if from > to => "has its `from` after its `to`".to_owned(),
            (_, Some(low), Some(high)) if low > high => "has its `low` above its `high`".to_owned(),
            (_, None, None) => "needs a `low` or a `high`".to_owned(),
            _ => return self.fault_of_band(layout),
        })
    }

    fn fault_of_band(&self, layout: &Layout) -> Option<String> {
        let band = match (self.measure == Measure::BandRms, &self.hz[..], &self.orders[..]) {
            (false, [], []) => return None,
            (false, ..) => return Some("has a band, which only the measure `band_rms` takes".to_owned()),
            (true, &[low, high], []) | (true, [], &[low, high]) if 0.0 <= low && low < high => (low, high),
            (true, ..) => {
                return Some("needs either `hz` or `orders`, as [low, high] with 0 ≤ low < high".to_owned());
            }
        };
        let Some(dt) = layout.dt.filter(|_| layout.axis.is_time()) else {
            return Some(
                "has a band, but the runs have no times; upload them with a time column or `dt`".to_owned(),
            );
        };
        if self.orders.is_empty() {
            let highest = short(0.5 / dt);
            return is_too_high(band.1 * dt)
                .then(|| format!("reaches beyond {highest} Hz, half the sampling rate"));
        }
        match self.speed.as_str() {
            "" => Some(
                "is in `orders`, so `speed` must name the input or condition with the shaft's speed"
                    .to_owned(),
            ),
            name => {
                check_speed(name, layout).err().map(|error| format!("cannot be measured: {}", error.detail))
            }
        }
    }
}

/// Refuses limits that are too many, share a name, lack a bound, contradict themselves or name an unknown signal.
pub fn check_limits(limits: &[FixedLimit], layout: &Layout) -> Result<(), Error> {
    if limits.len() > MOST_LIMITS {
        return Err(Error::invalid_field(format!("`limits` takes up to {MOST_LIMITS}")));
    }
    for (place, limit) in limits.iter().enumerate() {
        check_text("a limit's `name`", &limit.name)?;
        if limit.name.trim().is_empty() || limits[..place].iter().any(|other| other.name == limit.name) {
            return Err(Error::invalid_field("each of the `limits` needs a `name` of its own"));
        }
        if let Some(fault) = limit.fault(layout) {
            return Err(Error::invalid_field(format!("the limit `{}` {fault}", excerpt(&limit.name))));
        }
    }
    Ok(())
}
