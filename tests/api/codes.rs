//! `docs/codes.md` against the source.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use regex_lite::Regex;

/// A call that makes an error or a warning from a literal code.
const MAKERS: &str = r#"(?:Error|Problem|Warning)::(?:new|invalid|not_found|conflict|unprocessable)\(\s*(?:[\w:]+,\s*)?"(\w+)""#;

fn source_in(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_in(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap_or_default(),
    }
}

fn found<'a>(pattern: &Regex, text: &'a str) -> Vec<&'a str> {
    pattern.captures_iter(text).map(|groups| groups.get(1).unwrap().as_str()).collect()
}

#[test]
fn the_manual_lists_each_code_once() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (source, manual) = (source_in(&root.join("src")), source_in(&root.join("docs/codes.md")));
    let first_cells = found(&Regex::new(r"(?m)^\|([^|]+)\|").unwrap(), &manual).concat();
    let listed = found(&Regex::new(r"`(\w+)`").unwrap(), &first_cells);
    let made: BTreeSet<&str> = found(&Regex::new(MAKERS).unwrap(), &source).into_iter().collect();
    assert!(made.len() > 100, "the pattern finds only {made:?}");

    for code in made.iter().chain(&listed) {
        assert_eq!(listed.iter().filter(|own| *own == code).count(), 1, "`{code}` in the manual");
        assert!(source.contains(&format!("\"{code}\"")), "the source has no `{code}`");
    }
}
