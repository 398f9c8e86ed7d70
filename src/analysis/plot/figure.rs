//! An SVG page with a legend and a grid of panels. It holds no script and no style sheet.

use std::fmt::Write;

use super::panel::Panel;
use super::style::{CHARACTER, Ink, escaped};

const LINE_HEIGHT: f64 = 20.0;

pub struct Figure {
    svg: String,
    width: f64,
    bottom: f64,
}

impl Figure {
    pub fn new(width: u32, description: &str) -> Self {
        Self {
            svg: format!("<title>{}</title>", escaped(description, 400)),
            width: width.clamp(280, 2400).into(),
            bottom: 0.0,
        }
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn note(&mut self, text: &str) {
        self.bottom += LINE_HEIGHT;
        let _ = write!(
            self.svg,
            r#"<text x="4" y="{}">{}</text>"#,
            self.bottom - 5.0,
            escaped(text, (self.width / CHARACTER) as usize)
        );
    }

    pub fn legend(&mut self, entries: &[(Ink, &str)]) {
        let mut x = f64::INFINITY;
        for (ink, label) in entries {
            let width = 40.0 + CHARACTER * label.chars().count() as f64;
            if x + width > self.width {
                (x, self.bottom) = (4.0, self.bottom + LINE_HEIGHT);
            }
            let y = self.bottom - 9.0;
            let shape = match ink {
                Ink::GoodBand | Ink::ModelBand | Ink::NoiseBand => format!("M{x} {}h22v12h-22z", y - 6.0),
                Ink::GoodDots => format!("M{x} {y}m4 0h0m7 0h0m7 0h0"),
                Ink::Mark => format!("M{x} {y}m11 0h0"),
                Ink::Run | Ink::FaintRun | Ink::Onset | Ink::Fault => format!("M{x} {y}h22"),
            };
            let _ = write!(
                self.svg,
                r#"<path d="{shape}" {}/><text x="{}" y="{}">{label}</text>"#,
                ink.attributes(),
                x + 27.0,
                y + 4.0
            );
            x += width;
        }
    }

    /// Lays panels out left to right, then downwards.
    pub fn grid(&mut self, panels: &[Panel], columns: usize, height: f64) {
        let width = self.width / columns as f64;
        for row in panels.chunks(columns) {
            for (column, panel) in row.iter().enumerate() {
                let _ = write!(
                    self.svg,
                    r#"<g transform="translate({:.0} {})">"#,
                    column as f64 * width,
                    self.bottom
                );
                panel.draw(&mut self.svg, width, height);
                self.svg.push_str("</g>");
            }
            self.bottom += height;
        }
    }

    pub fn finish(self) -> String {
        let Self { svg, width, bottom } = self;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom}" viewBox="0 0 {width} {bottom}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#1c2630"><rect width="100%" height="100%" fill="#fff"/>{svg}</svg>"##
        )
    }
}
