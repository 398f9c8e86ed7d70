//! What both reports are made of. `maud` escapes all text.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{DateTime, Utc};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::runtime::clock;

/// In pixels. It fills the page's width with text as large as the page's.
pub const PLOT_WIDTH: u32 = 800;

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Tone {
    Good,
    Doubt,
    Bad,
}

impl Tone {
    pub fn class(self) -> &'static str {
        self.into()
    }
}

pub fn page(kind: &str, title: &str, content: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width";
                title { (kind) ": " (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                header { p { (kind) } h1 { (title) } }
                main { (content) }
                footer { "Made by Plumbline " (env!("CARGO_PKG_VERSION")) " on " (time(clock::now())) "." }
            }
        }
    };
    page.into_string()
}

pub fn verdict(tone: Tone, headline: &str, reason: &str) -> Markup {
    html! { div.verdict.(tone.class()) { strong { (headline) } span { (reason) } } }
}

/// Those without a value are left out.
pub fn facts(facts: &[(&str, String)]) -> Markup {
    html! {
        table.facts {
            @for (name, value) in facts.iter().filter(|(_, value)| !value.is_empty()) {
                tr { th { (name) } td { (value) } }
            }
        }
    }
}

pub fn head(names: &[&str]) -> Markup {
    html! { thead { tr { @for name in names { th { (name) } } } } }
}

/// As an image, in which nothing can run.
pub fn figure(svg: &str, description: &str) -> Markup {
    html! { figure { img alt=(description) src={ "data:image/svg+xml;base64," (STANDARD.encode(svg)) }; } }
}

pub fn time(time: DateTime<Utc>) -> String {
    time.format("%Y-%m-%d %H:%M:%S UTC").to_string()
}

pub fn percent(share: f64) -> String {
    let digits: f64 = format!("{:.2e}", 100.0 * share).parse().unwrap_or_default();
    format!("{}%", plumbline_runs::plain(digits))
}

/// A key's name.
pub fn person(actor: &str) -> &str {
    if actor.is_empty() { "no named key" } else { actor }
}

/// Of a message that may begin with a signal's name, and so keeps its case.
pub fn sentence(lead: &str, message: &str) -> String {
    format!("{lead} {}.", message.replace('`', "").trim_end_matches('.'))
}
