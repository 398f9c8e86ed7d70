//! How marks and text look.

use serde::Serialize;
use utoipa::ToSchema;

/// About the width of a character at the font's size.
pub const CHARACTER: f64 = 7.0;

/// Marks differ in shape or weight as well as in colour.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = PlotInk)]
pub enum Ink {
    Run,
    FaintRun,
    GoodBand,
    GoodDots,
    ModelBand,
    NoiseBand,
    Onset,
    Fault,
    Mark,
    Limit,
}

impl Ink {
    pub fn attributes(self) -> &'static str {
        match self {
            Self::Run => {
                r##"fill="none" stroke="#0b3d75" stroke-width="1.6" stroke-linejoin="round" stroke-linecap="round""##
            }
            Self::FaintRun => {
                r##"fill="none" stroke="#0b3d75" stroke-opacity="0.35" stroke-linejoin="round""##
            }
            Self::GoodBand => r##"fill="#d3d9df""##,
            Self::GoodDots => r##"fill="none" stroke="#aab4be" stroke-width="3.5" stroke-linecap="round""##,
            Self::ModelBand => r##"fill="#e39b2d""##,
            Self::NoiseBand => r##"fill="#dce9f6""##,
            Self::Fault => r##"fill="none" stroke="#d9480f" stroke-width="3" stroke-linejoin="round""##,
            Self::Mark => r##"fill="none" stroke="#d9480f" stroke-width="7" stroke-linecap="round""##,
            Self::Limit => r##"fill="none" stroke="#7b2d8e" stroke-width="2.5""##,
            Self::Onset => r##"fill="none" stroke="#b3261e" stroke-width="2" stroke-dasharray="6 4""##,
        }
    }
}

/// At most `length` characters, safe inside an element.
pub fn escaped(text: &str, length: usize) -> String {
    let mut safe = String::new();
    for (place, c) in text.chars().enumerate() {
        match c {
            _ if place == length => return safe + "…",
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '\u{fffe}' | '\u{ffff}' => {}
            _ if c.is_control() => safe.push(' '),
            _ => safe.push(c),
        }
    }
    safe
}
