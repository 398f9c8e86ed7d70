//! A figure as an SVG page, which holds no script and no style sheet.

use std::fmt::Write;

use super::figure::{Figure, Grid};
use super::style::{CHARACTER, Ink, escaped};

const LINE_HEIGHT: f64 = 20.0;
const LONGEST_LABEL: usize = 60;

struct Page {
    svg: String,
    width: f64,
    bottom: f64,
}

impl Figure {
    pub fn to_svg(&self) -> String {
        let title = format!("<title>{}</title>", escaped(&self.description, 400));
        let mut page = Page { svg: title, width: self.width, bottom: 0.0 };
        self.notes.iter().for_each(|note| page.note(note));
        page.legend(&self.legend);
        self.grids.iter().for_each(|grid| page.grid(grid));
        let Page { svg, width, bottom } = page;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom}" viewBox="0 0 {width} {bottom}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#1c2630"><rect width="100%" height="100%" fill="#fff"/>{svg}</svg>"##
        )
    }
}

impl Page {
    fn note(&mut self, text: &str) {
        self.bottom += LINE_HEIGHT;
        let _ = write!(
            self.svg,
            r#"<text x="4" y="{}">{}</text>"#,
            self.bottom - 5.0,
            escaped(text, (self.width / CHARACTER) as usize)
        );
    }

    fn legend(&mut self, entries: &[(Ink, String)]) {
        let mut x = f64::INFINITY;
        for (ink, label) in entries {
            let width = 40.0 + CHARACTER * label.chars().take(LONGEST_LABEL).count() as f64;
            if x + width > self.width {
                (x, self.bottom) = (4.0, self.bottom + LINE_HEIGHT);
            }
            let y = self.bottom - 9.0;
            let shape = match ink {
                Ink::GoodBand | Ink::ModelBand | Ink::NoiseBand => format!("M{x} {}h22v12h-22z", y - 6.0),
                Ink::GoodDots => format!("M{x} {y}m4 0h0m7 0h0m7 0h0"),
                Ink::Mark => format!("M{x} {y}m11 0h0"),
                Ink::Run | Ink::FaintRun | Ink::Onset | Ink::Fault | Ink::Limit => format!("M{x} {y}h22"),
            };
            let _ = write!(
                self.svg,
                r#"<path d="{shape}" {}/><text x="{}" y="{}">{}</text>"#,
                ink.attributes(),
                x + 27.0,
                y + 4.0,
                escaped(label, LONGEST_LABEL)
            );
            x += width;
        }
    }

    fn grid(&mut self, Grid { panels, columns, height }: &Grid) {
        let width = self.width / *columns as f64;
        for row in panels.chunks(*columns) {
            for (column, panel) in row.iter().enumerate() {
                let _ = write!(
                    self.svg,
                    r#"<g transform="translate({:.0} {})">"#,
                    column as f64 * width,
                    self.bottom
                );
                panel.draw(&mut self.svg, width, *height);
                self.svg.push_str("</g>");
            }
            self.bottom += height;
        }
    }
}
