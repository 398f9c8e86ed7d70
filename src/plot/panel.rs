//! One pair of axes. Series are thinned to the pixels at hand, in a way that keeps every spike.
//!
//! Drawn here and not by `plotters`, which writes an element for each point and tick.

use std::fmt::Write;

use super::figure::{CHARACTER, Ink, escaped};
use crate::warning::short;

const LEFT: f64 = 62.0;
const RIGHT: f64 = 16.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 38.0;

pub enum Series {
    /// In order of x. A NaN breaks the line.
    Line(Vec<(f64, f64)>),
    /// In any order.
    Track(Vec<(f64, f64)>),
    Dots(Vec<(f64, f64)>),
    /// x, and the lower and upper edge.
    Band(Vec<(f64, f64, f64)>),
    Rule(f64),
}

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub x_label: String,
    /// Later ones are drawn on top.
    pub series: Vec<(Ink, Series)>,
}

#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
    from: f64,
    to: f64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64>, margin: f64, from: f64, to: f64) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let is_flat = high - low <= 1e-12 * low.abs().max(1e-200);
        let pad = if is_flat {
            (0.01 * low.abs()).max(if low == 0.0 { 1.0 } else { 1e-200 })
        } else {
            margin * (high - low)
        };
        Self { low: low - pad, high: high + pad, from, to }
    }

    fn pixel(self, value: f64) -> f64 {
        self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from)
    }

    /// Round values, about `spacing` pixels apart or more.
    fn ticks(self, spacing: f64) -> impl Iterator<Item = f64> {
        let least = (self.high - self.low) * spacing / (self.to - self.from).abs();
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|step| *step >= least)
            .unwrap_or(10.0 * power);
        let first = (self.low / step).ceil();
        (0..100)
            .map(move |tick| (first + f64::from(tick)) * step + 0.0)
            .take_while(move |value| *value <= self.high)
    }
}

impl Series {
    fn corners(&self) -> Box<dyn Iterator<Item = (f64, f64)> + '_> {
        match self {
            Self::Line(points) | Self::Track(points) | Self::Dots(points) => Box::new(points.iter().copied()),
            Self::Band(edges) => Box::new(edges.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)])),
            Self::Rule(x) => Box::new([(*x, f64::NAN)].into_iter()),
        }
    }

    fn path(&self, x: Axis, y: Axis) -> String {
        let (mut path, mut is_drawing) = (String::new(), false);
        let mut to = |(px, py): (f64, f64), lifts: bool| {
            let is_there = px.is_finite() && py.is_finite();
            let _ = match is_there {
                true if is_drawing && !lifts => write!(path, "L{px:.1} {py:.1}"),
                true => write!(path, "M{px:.1} {py:.1}h0"),
                false => Ok(()),
            };
            is_drawing = is_there;
        };
        let pixels = |&(own_x, own_y): &(f64, f64)| (x.pixel(own_x), y.pixel(own_y));
        let same_column = |a: f64, b: f64| x.pixel(a).floor() == x.pixel(b).floor();
        match self {
            Self::Line(points) => {
                for column in points.chunk_by(|a, b| same_column(a.0, b.0)) {
                    let present = || column.iter().enumerate().filter(|(_, point)| !point.1.is_nan());
                    let by_y = |a: &(usize, &(f64, f64)), b: &(usize, &(f64, f64))| a.1.1.total_cmp(&b.1.1);
                    let mut extremes: Vec<_> =
                        present().min_by(by_y).into_iter().chain(present().max_by(by_y)).collect();
                    extremes.sort_by_key(|(place, _)| *place);
                    extremes.dedup_by_key(|(place, _)| *place);
                    extremes.iter().for_each(|(_, point)| to(pixels(point), false));
                    if extremes.is_empty() {
                        to((f64::NAN, f64::NAN), false);
                    }
                }
            }
            Self::Track(points) => {
                // A point adds nothing once the path has been near it twice.
                let (mut visits, mut was_skipped) =
                    (std::collections::HashMap::<(i32, i32), u8>::new(), false);
                for (px, py) in points.iter().map(pixels) {
                    let seen = visits.entry(((px / 3.0) as i32, (py / 3.0) as i32)).or_default();
                    *seen = seen.saturating_add(1);
                    let is_skipped = *seen > 2 && points.len() > 5000;
                    if !is_skipped {
                        to((px, py), was_skipped);
                    }
                    was_skipped = is_skipped;
                }
            }
            Self::Dots(points) => points.iter().for_each(|point| to(pixels(point), true)),
            Self::Band(edges) => {
                let widest = |column: &[(f64, f64, f64)]| {
                    column
                        .iter()
                        .fold(column[0], |(x, low, high), edge| (x, edge.1.min(low), edge.2.max(high)))
                };
                let columns: Vec<_> = edges.chunk_by(|a, b| same_column(a.0, b.0)).map(widest).collect();
                let outline = columns
                    .iter()
                    .map(|edge| (edge.0, edge.2))
                    .chain(columns.iter().rev().map(|edge| (edge.0, edge.1)));
                outline.for_each(|point| to(pixels(&point), false));
            }
            Self::Rule(at) => [y.from, y.to].into_iter().for_each(|end| to((x.pixel(*at), end), false)),
        }
        path
    }
}

impl Panel {
    pub fn draw(&self, svg: &mut String, width: f64, height: f64) {
        let corners = || self.series.iter().flat_map(|(_, series)| series.corners());
        let x_margin =
            if self.series.iter().any(|(_, series)| matches!(series, Series::Track(_))) { 0.04 } else { 0.0 };
        let x = Axis::over(corners().map(|corner| corner.0), x_margin, LEFT, width - RIGHT);
        let y = Axis::over(corners().map(|corner| corner.1), 0.06, height - BOTTOM, TOP);
        let mut grid = String::new();
        for tick in x.ticks(56.0) {
            let _ = write!(grid, "M{:.1} {TOP}V{}", x.pixel(tick), y.from);
            let _ = write!(
                svg,
                r#"<text x="{:.1}" y="{}" text-anchor="middle">{}</text>"#,
                x.pixel(tick),
                y.from + 15.0,
                short(tick)
            );
        }
        for tick in y.ticks(19.0) {
            let _ = write!(grid, "M{LEFT} {:.1}H{:.1}", y.pixel(tick), x.to);
            let _ = write!(
                svg,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{}</text>"#,
                LEFT - 6.0,
                y.pixel(tick) + 4.0,
                short(tick)
            );
        }
        let _ = write!(svg, r##"<path d="{grid}" stroke="#e8ebee"/>"##);
        for (ink, series) in &self.series {
            let _ = write!(svg, r#"<path d="{}" {}/>"#, series.path(x, y), ink.attributes());
        }
        let room = ((width - LEFT) / (CHARACTER + 0.5)) as usize;
        let _ = write!(
            svg,
            r##"<path d="M{LEFT} {TOP}V{}H{:.1}" fill="none" stroke="#66727e"/><text x="{LEFT}" y="18" font-size="13" font-weight="600">{}</text><text x="{:.1}" y="{}" text-anchor="end" fill="#4d5965">{}</text>"##,
            y.from,
            x.to,
            escaped(&self.title, room),
            x.to,
            height - 7.0,
            escaped(&self.x_label, room)
        );
    }
}
