//! Text from files and users, made safe to show.

use std::fmt::Display;

/// On one line, with each character that would steer a terminal written as JSON escapes it. JSON thus keeps its meaning.
pub fn printable(text: impl Display) -> String {
    let mut shown = String::new();
    for character in text.to_string().chars() {
        match character {
            '\n' | '\r' | '\t' => shown.extend(character.escape_default()),
            _ if is_steering(character) => shown.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => shown.push(character),
        }
    }
    shown
}

/// Beside the control characters, Unicode has line breaks, and marks that reverse the text after them.
fn is_steering(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
