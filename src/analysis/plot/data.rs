//! A figure as numbers, for a client that draws it, zooms in and reads values off it.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::figure::{Figure, Grid};
use super::panel::{Panel, Series};
use super::style::Ink;
use super::thinning::{extreme_places, widest_reach};

/// All series together are thinned to about this many points, but none to fewer than the second number.
const MOST_POINTS: usize = 120_000;
const FEWEST_POINTS: usize = 200;
/// A line has a lowest and a highest point at each pixel.
const POINTS_A_PIXEL: usize = 2;

#[derive(Clone, Copy, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Zoom {
    /// Leaves out what lies before this on each x axis, so that the rest is thinned less.
    from: Option<f64>,
    /// The same for what lies after this.
    to: Option<f64>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Plot)]
pub struct PlotData {
    description: String,
    notes: Vec<String>,
    legend: Vec<PlotLegendEntry>,
    /// In a dataset's plot, the run behind each series of a panel. Otherwise empty.
    runs: Vec<PlotRun>,
    grids: Vec<PlotGrid>,
}

#[derive(Serialize, ToSchema)]
struct PlotLegendEntry {
    ink: Ink,
    label: String,
}

#[derive(Serialize, ToSchema)]
struct PlotRun {
    id: String,
    /// Its first time stamp, which is drawn at 0.
    start: f64,
}

/// Panels that share their x axis.
#[derive(Serialize, ToSchema)]
struct PlotGrid {
    columns: usize,
    /// Of one row, in pixels.
    height: f64,
    /// Left to right, then downwards. One without series leaves its place empty.
    panels: Vec<PlotPanel>,
}

#[derive(Serialize, ToSchema)]
struct PlotPanel {
    title: String,
    x_label: String,
    /// Later ones are drawn on top.
    series: Vec<PlotSeries>,
}

#[derive(Serialize, ToSchema)]
struct PlotSeries {
    ink: Ink,
    shape: PlotShape,
    /// Each is `[x, y]`, for a band `[x, low, high]`, and for a rule `[x]`. `null` breaks a line.
    #[schema(value_type = Vec<Vec<Option<f64>>>)]
    points: Vec<Vec<f64>>,
    /// Whether points were left out. The lowest and the highest of each stretch stay.
    thinned: bool,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum PlotShape {
    Line,
    /// A line whose x may go back.
    Track,
    Dots,
    Band,
    /// From the bottom to the top.
    Rule,
}

impl Figure {
    pub fn into_data(self, zoom: Zoom) -> PlotData {
        let panels = self.grids.iter().flat_map(|grid| &grid.panels);
        let series: usize = panels.map(|panel| panel.series.len()).sum();
        let most = (MOST_POINTS / series.max(1)).clamp(FEWEST_POINTS, POINTS_A_PIXEL * self.width as usize);
        let panel = |Panel { title, x_label, series, .. }| PlotPanel {
            title,
            x_label,
            series: series.iter().map(|(ink, series)| PlotSeries::new(*ink, series, zoom, most)).collect(),
        };
        let grid = |Grid { panels, columns, height }| PlotGrid {
            columns,
            height,
            panels: panels.into_iter().map(panel).collect(),
        };
        PlotData {
            description: self.description,
            notes: self.notes,
            legend: self.legend.into_iter().map(|(ink, label)| PlotLegendEntry { ink, label }).collect(),
            runs: self.runs.into_iter().map(|(id, start)| PlotRun { id, start }).collect(),
            grids: self.grids.into_iter().map(grid).collect(),
        }
    }
}

impl PlotSeries {
    fn new(ink: Ink, series: &Series, zoom: Zoom, most: usize) -> Self {
        let pairs = |points: &[(f64, f64)]| points.iter().map(|&(x, y)| vec![x, y]).collect();
        let (shape, points, all): (_, Vec<Vec<f64>>, _) = match series {
            Series::Line(points) => {
                let shown = zoom.within(points, |point| point.0);
                (PlotShape::Line, pairs(&extremes(shown, most)), shown.len())
            }
            Series::Band(edges) => {
                let shown = zoom.within(edges, |edge| edge.0);
                (PlotShape::Band, widest(shown, most), shown.len())
            }
            Series::Track(points) if points.len() <= MOST_POINTS / 10 => {
                (PlotShape::Track, pairs(points), points.len())
            }
            // A line through a sample of a track's points would show moves that never were.
            Series::Track(points) | Series::Dots(points) => {
                let sample = points.iter().step_by(points.len().div_ceil(MOST_POINTS / 10).max(1));
                (PlotShape::Dots, sample.map(|&(x, y)| vec![x, y]).collect(), points.len())
            }
            Series::Rule(x) => (PlotShape::Rule, vec![vec![*x]], 1),
        };
        Self { ink, shape, thinned: points.len() < all, points }
    }
}

impl Zoom {
    /// With one more on each side, so that a line reaches the edges.
    fn within<T>(self, points: &[T], x: impl Fn(&T) -> f64) -> &[T] {
        let start = self.from.map_or(0, |from| points.partition_point(|point| x(point) < from));
        let end = self.to.map_or(points.len(), |to| points.partition_point(|point| x(point) <= to));
        &points[start.min(end).saturating_sub(1)..points.len().min(end + 1)]
    }
}

/// The lowest and the highest point of each stretch, and both ends. A stretch without a reading stays a gap.
fn extremes(points: &[(f64, f64)], most: usize) -> Vec<(f64, f64)> {
    if points.len() <= most {
        return points.to_vec();
    }
    let length = (2 * points.len()).div_ceil(most);
    let mut kept = vec![0, points.len() - 1];
    for (number, stretch) in points.chunks(length).enumerate() {
        kept.extend(extreme_places(stretch).unwrap_or_default().map(|place| number * length + place));
    }
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|place| points[place]).collect()
}

/// The band's widest reach in each stretch, from the stretch's start to its end.
fn widest(edges: &[(f64, f64, f64)], most: usize) -> Vec<Vec<f64>> {
    if edges.len() <= most {
        return edges.iter().map(|&(x, low, high)| vec![x, low, high]).collect();
    }
    let of_stretch = |stretch: &[(f64, f64, f64)]| {
        let (start, low, high) = widest_reach(stretch);
        [start, stretch[stretch.len() - 1].0].map(|x| vec![x, low, high])
    };
    edges.chunks((2 * edges.len()).div_ceil(most)).flat_map(of_stretch).collect()
}
