//! One pair of axes. Series are thinned to the pixels at hand, in a way that keeps every spike.
//!
//! Drawn here and not by `plotters`, which writes an element for each point and tick.

use std::collections::HashMap;
use std::fmt::Write;

use plumbline_runs::short;

use super::style::{CHARACTER, Ink, escaped};
use super::thinning::{extreme_places, widest_reach};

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
    /// Values that the x axis covers, besides those of the series.
    x_reach: Vec<f64>,
}

/// Gives all panels the same x axis.
pub fn align(panels: &mut [Panel]) {
    let Axis { low, high, .. } = Axis::over(panels.iter().flat_map(Panel::xs), 0.0, 0.0, 1.0);
    for panel in panels {
        panel.x_reach = vec![low, high];
    }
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

    fn same_pixel(self, a: f64, b: f64) -> bool {
        self.pixel(a).floor() == self.pixel(b).floor()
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
        let mut pen = Pen { x, y, path: String::new(), is_down: false };
        match self {
            Self::Line(points) => pen.line(points),
            Self::Track(points) => pen.track(points),
            Self::Dots(points) => pen.dots(points),
            Self::Band(edges) => pen.band(edges),
            Self::Rule(at) => [y.from, y.to].into_iter().for_each(|end| pen.move_to((x.pixel(*at), end))),
        }
        pen.path
    }
}

/// Writes an SVG path.
struct Pen {
    x: Axis,
    y: Axis,
    path: String,
    is_down: bool,
}

impl Pen {
    fn pixels(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x.pixel(x), self.y.pixel(y))
    }

    /// A point that is not finite lifts the pen.
    fn move_to(&mut self, (x, y): (f64, f64)) {
        let is_there = x.is_finite() && y.is_finite();
        let _ = match is_there {
            true if self.is_down => write!(self.path, "L{x:.1} {y:.1}"),
            true => write!(self.path, "M{x:.1} {y:.1}h0"),
            false => Ok(()),
        };
        self.is_down = is_there;
    }

    /// Through the lowest and the highest point of each column of pixels.
    fn line(&mut self, points: &[(f64, f64)]) {
        let x = self.x;
        for column in points.chunk_by(|a, b| x.same_pixel(a.0, b.0)) {
            let Some([first, second]) = extreme_places(column) else {
                self.is_down = false;
                continue;
            };
            self.move_to(self.pixels(column[first]));
            if second != first {
                self.move_to(self.pixels(column[second]));
            }
        }
    }

    /// In a long track, a point adds nothing once the path has been near it twice.
    fn track(&mut self, points: &[(f64, f64)]) {
        let mut visits = HashMap::<(i32, i32), u8>::new();
        for &point in points {
            let (x, y) = self.pixels(point);
            let seen = visits.entry(((x / 3.0) as i32, (y / 3.0) as i32)).or_default();
            *seen = seen.saturating_add(1);
            if *seen > 2 && points.len() > 5000 {
                self.is_down = false;
            } else {
                self.move_to((x, y));
            }
        }
    }

    fn dots(&mut self, points: &[(f64, f64)]) {
        for &point in points {
            self.is_down = false;
            self.move_to(self.pixels(point));
        }
    }

    /// Along the upper edge, and back along the lower.
    fn band(&mut self, edges: &[(f64, f64, f64)]) {
        let columns: Vec<_> = edges.chunk_by(|a, b| self.x.same_pixel(a.0, b.0)).map(widest_reach).collect();
        let upper = columns.iter().map(|&(x, _, high)| (x, high));
        let lower = columns.iter().rev().map(|&(x, low, _)| (x, low));
        upper.chain(lower).for_each(|point| self.move_to(self.pixels(point)));
    }
}

impl Panel {
    pub fn new(title: String, x_label: impl Into<String>, series: Vec<(Ink, Series)>) -> Self {
        Self { title, x_label: x_label.into(), series, x_reach: Vec::new() }
    }

    fn corners(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.series.iter().flat_map(|(_, series)| series.corners())
    }

    fn xs(&self) -> impl Iterator<Item = f64> + '_ {
        self.corners().map(|corner| corner.0).chain(self.x_reach.iter().copied())
    }

    /// A panel without series leaves its place empty.
    pub fn draw(&self, svg: &mut String, width: f64, height: f64) {
        if self.series.is_empty() {
            return;
        }
        let x_margin =
            if self.series.iter().any(|(_, series)| matches!(series, Series::Track(_))) { 0.04 } else { 0.0 };
        let x = Axis::over(self.xs(), x_margin, LEFT, width - RIGHT);
        let y = Axis::over(self.corners().map(|corner| corner.1), 0.06, height - BOTTOM, TOP);
        draw_grid(svg, x, y);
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

fn draw_grid(svg: &mut String, x: Axis, y: Axis) {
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
}
