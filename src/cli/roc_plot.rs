//! The experiment's ROC curves as an SVG file.

use std::path::Path;

use anyhow::Context;
use plotters::prelude::*;
use plumbline_core::simulate::System;
use plumbline_study::Outcomes;
use plumbline_study::paper::RUN_LENGTHS;

const COLOURS: [RGBColor; 2] = [RGBColor(230, 159, 0), RGBColor(0, 114, 178)];

pub fn draw(results: &[(System, Vec<Outcomes>)], path: &Path) -> anyhow::Result<()> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (880, 440)).into_drawing_area();
        page.fill(&WHITE)?;
        for ((system, by_length), panel) in results.iter().zip(page.split_evenly((1, results.len()))) {
            let mut chart = ChartBuilder::on(&panel)
                .caption(system.name(), ("sans-serif", 22))
                .margin(16)
                .x_label_area_size(44)
                .y_label_area_size(52)
                .build_cartesian_2d(0.0..1.0, 0.0..1.0)?;
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0).x_labels(6).y_labels(6).label_style(("sans-serif", 16));
            mesh.x_desc("Share of good runs rejected").y_desc("Share of faulty runs rejected").draw()?;
            chart.draw_series(LineSeries::new([(0.0, 0.0), (1.0, 1.0)], BLACK.mix(0.3)))?;
            for ((outcomes, steps), colour) in by_length.iter().zip(RUN_LENGTHS).zip(COLOURS) {
                let curve =
                    outcomes.roc(150).into_iter().map(|point| (point.false_alarm_rate, point.detection_rate));
                chart
                    .draw_series(LineSeries::new(curve, colour.stroke_width(2)))?
                    .label(format!("{steps} steps, AUC {:.2}", outcomes.auc()))
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
            }
            let mut legend = chart.configure_series_labels();
            legend
                .position(SeriesLabelPosition::LowerRight)
                .label_font(("sans-serif", 16))
                .background_style(WHITE)
                .draw()?;
        }
        page.present()?;
    }
    std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}
