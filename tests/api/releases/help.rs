//! Each command, flag, variable and choice of a release stays.

use std::collections::{BTreeMap, BTreeSet};

use super::release::Release;
use crate::support::{plumbline, printed};

/// The commands, arguments and flags of a help text, and each one's variable and choices.
fn promises(help: &str) -> BTreeSet<String> {
    let (mut all, mut entry) = (BTreeSet::new(), "");
    for line in help.lines().filter(|line| line.starts_with("  ")) {
        let words = line.trim_start();
        // Descriptions on lines of their own are indented further.
        if line.len() - words.len() <= 6 {
            entry = words.split("  ").next().unwrap();
            all.insert(entry.to_owned());
            // An argument that may be left out can still be given.
            all.extend(entry.strip_prefix('[').map(|rest| format!("<{}", rest.replacen(']', ">", 1))));
        }
        let variable = bracketed(words, "[env: ").map(|variable| variable.trim_end_matches('='));
        let choices = bracketed(words, "[possible values: ").into_iter().flat_map(|list| list.split(", "));
        let listed_choice = words.strip_prefix("- ").and_then(|choice| choice.split(':').next());
        let details = variable.into_iter().chain(choices).chain(listed_choice);
        all.extend(details.map(|detail| format!("{entry}: {detail}")));
    }
    all
}

fn bracketed<'a>(line: &'a str, opening: &str) -> Option<&'a str> {
    line.split_once(opening)?.1.split(']').next()
}

pub fn check(release: Release) {
    let released: BTreeMap<String, String> = serde_json::from_slice(&release.unzipped("help.json")).unwrap();
    assert!(promises(&released["serve"]).contains("--role <ROLE>: train"));
    for (command, then) in released {
        let now = printed(plumbline().args(command.split_whitespace()).arg("--help"));
        let (now, then) = (promises(&now), promises(&then));
        let lost: Vec<_> = then.difference(&now).collect();
        assert!(lost.is_empty(), "`plumbline {command}` has lost {lost:?}");
    }
}
