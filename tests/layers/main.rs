//! Folders import only downwards, and files do not import one another in circles. Unit tests are exempt.

mod imports;
mod source;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use self::imports::{Import, imports};
use self::source::Modules;

/// Each crate's source folder, with the files and folders in it, lowest first. One may import only those before it.
#[rustfmt::skip]
const LAYERS: &[(&str, &[&str])] = &[
    ("src", &["runtime", "console", "records", "store", "analysis", "service", "api", "server", "cli"]),
    ("crates/runs/src", &[
        "codes", "error", "warning", "text", "floats", "matrix", "signals", "condition", "axis", "interval", "series",
        "measured", "gridded", "overload", "unit", "grid", "layout",
    ]),
    ("crates/ingest/src", &[
        "error", "file_fields", "options", "memory", "budget", "reading", "run_id", "encoding", "retime", "table",
        "test_time", "found", "json", "sheet", "formats", "body", "columns", "layout", "quality", "request",
    ]),
    ("crates/core/src", &[
        "encoding", "numeric", "types", "simulate", "vibration", "variation", "gp", "checks", "calibration", "results",
        "sensitivity", "chi2", "auto", "log", "model", "monitor", "plan", "limits", "recipe", "verdict", "live", "legacy", "stored",
    ]),
    ("crates/study/src", &["progress", "rates", "overrides", "planted", "machine", "folder", "sensitivity_table", "accuracy", "paper"]),
];

fn modules_in(source: &str) -> Modules {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    Modules::read(&|file| std::fs::read_to_string(folder.join(file)).ok())
}

fn upward_imports(imports: &[Import], layers: &[&str]) -> BTreeSet<String> {
    // The crate's root comes last.
    let height = |module: &str| match module.split('/').next() {
        None | Some("") => layers.len(),
        Some(entry) => {
            let place = layers.iter().position(|layer| *layer == entry);
            place.unwrap_or_else(|| panic!("give `{entry}` a place among the layers"))
        }
    };
    let upward = imports.iter().filter(|import| height(&import.to) > height(&import.from));
    upward.map(|import| format!("{} imports {}", import.from, import.to)).collect()
}

/// For each file on a circle, the shortest one.
fn circles(imports: &[Import]) -> BTreeSet<Vec<&str>> {
    let mut needs: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for import in imports.iter().filter(|import| import.is_needed) {
        needs.entry(&import.from).or_default().insert(&import.to);
    }
    needs.keys().filter_map(|file| circle_through(file, &needs)).collect()
}

fn circle_through<'a>(start: &'a str, needs: &BTreeMap<&'a str, BTreeSet<&'a str>>) -> Option<Vec<&'a str>> {
    let (mut trails, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(mut trail) = trails.pop_front() {
        for &next in needs.get(trail.last()?).into_iter().flatten() {
            if next == start {
                // The same circle then reads the same from each of its files.
                let first = (0..trail.len()).min_by_key(|&place| trail[place])?;
                trail.rotate_left(first);
                return Some(trail);
            }
            if seen.insert(next) {
                trails.push_back([&trail[..], &[next]].concat());
            }
        }
    }
    None
}

#[test]
fn folders_import_only_downwards() {
    for (source, layers) in LAYERS {
        let modules = modules_in(source);
        for layer in *layers {
            assert!(modules.child("", layer).is_some(), "{source} has no `{layer}`");
        }
        let faults = upward_imports(&imports(&modules), layers);
        assert!(faults.is_empty(), "in {source}, these import from a higher layer: {faults:#?}");
    }
}

#[test]
fn files_import_one_another_in_no_circle() {
    for (source, _) in LAYERS {
        let imports = imports(&modules_in(source));
        let faults: Vec<String> = circles(&imports).iter().map(|circle| circle.join(" → ")).collect();
        assert!(faults.is_empty(), "in {source}, each of these leads back to its start: {faults:#?}");
    }
}

#[test]
fn an_import_is_traced_to_the_file_that_defines_it() {
    let files = BTreeMap::from([
        ("lib.rs", "mod high; mod low;"),
        ("low/mod.rs", "mod a; mod b; mod c; pub use self::a::A as First; pub use c::*; use self::b::B;"),
        ("low/a.rs", "use super::{B, C}; pub struct A; #[cfg(test)] mod tests { use crate::high::H; }"),
        ("low/b.rs", "use crate::low; pub struct B(low::First); // crate::high::H"),
        ("low/c.rs", "pub struct C; fn up() { dbg!(crate::high::H); }"),
        ("high.rs", "pub struct H;"),
    ]);
    let imports = imports(&Modules::read(&|file| files.get(file).map(ToString::to_string)));
    assert_eq!(circles(&imports), [vec!["low/a", "low/b"]].into());
    assert_eq!(upward_imports(&imports, &["low", "high"]), ["low/c imports high".to_owned()].into());
    assert!(imports.iter().any(|import| import.from == "low/a" && import.to == "low/c"));
}
