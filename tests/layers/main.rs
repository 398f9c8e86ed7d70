//! Folders import only downwards, and files do not import one another in circles. Unit tests are exempt.

mod imports;
mod source;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use self::imports::{Import, imports};
use self::source::Modules;

/// Each folder's files and folders, lowest first. One may import only those before it, and the
/// folder's own `mod.rs` comes last.
#[rustfmt::skip]
const LAYERS: &[(&str, &[&str])] = &[
    ("", &[
        "certificates", "clock", "memory", "compute", "console", "metrics", "packed", "warning", "webhook",
        "detector", "simulate", "study", "ingest",
        "limits", "recipe", "upload", "scoring", "streaming",
        "stored", "store",
        "access", "learning", "line", "plot",
        "service",
        "api", "server", "cli",
    ]),
    ("detector", &[
        "numeric", "types", "gp", "checks", "calibration", "results",
        "chi2", "auto", "log", "model", "monitor", "plan", "stored",
    ]),
    ("ingest", &[
        "error", "axis", "options", "room", "reading", "run_id", "encoding", "interval", "raw_run", "overload", "unit", "retime", "found",
        "table", "json", "sheet", "formats", "parcel", "columns", "grid", "dataset", "quality", "request",
    ]),
];

/// Folders whose `mod.rs` both lists the files and holds what they share, which makes circles.
const CIRCLES_ALLOWED: &[&str] = &["api", "cli", "store"];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn crate_modules() -> Modules {
    let folder = source_folder();
    Modules::read(&|file| std::fs::read_to_string(folder.join(file)).ok())
}

/// The file or folder directly in `folder` that holds `module`: empty for the folder's own `mod.rs`,
/// and `None` outside it.
fn entry_of<'a>(module: &'a str, folder: &str) -> Option<&'a str> {
    let inside = match module.strip_prefix(folder)? {
        rest if folder.is_empty() || rest.is_empty() => rest,
        rest => rest.strip_prefix('/')?,
    };
    inside.split('/').next()
}

fn upward_imports(imports: &[Import], folder: &str, layers: &[&str]) -> BTreeSet<String> {
    let place = |entry: &str| layers.iter().position(|layer| *layer == entry);
    let height = |module: &str| match entry_of(module, folder)? {
        "" => Some(layers.len()),
        entry => Some(
            place(entry).unwrap_or_else(|| panic!("give `{entry}` a place among the layers of src/{folder}")),
        ),
    };
    let goes_up = |import: &&Import| match (height(&import.from), height(&import.to)) {
        (Some(from), Some(to)) => to > from,
        _ => false,
    };
    imports.iter().filter(goes_up).map(|import| format!("{} imports {}", import.from, import.to)).collect()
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
    let modules = crate_modules();
    let imports = imports(&modules);
    let mut faults = Vec::new();
    for (folder, layers) in LAYERS {
        for layer in *layers {
            assert!(modules.child(folder, layer).is_some(), "src/{folder} has no `{layer}`");
        }
        faults.extend(upward_imports(&imports, folder, layers));
    }
    assert!(faults.is_empty(), "these import from a higher layer:\n{}", faults.join("\n"));
}

#[test]
fn files_import_one_another_in_no_circle() {
    let imports = imports(&crate_modules());
    let is_allowed = |circle: &[&str]| {
        CIRCLES_ALLOWED.iter().any(|folder| circle.iter().all(|file| entry_of(file, folder).is_some()))
    };
    let faults: Vec<String> = circles(&imports)
        .iter()
        .filter(|circle| !is_allowed(circle))
        .map(|circle| circle.join(" → "))
        .collect();
    assert!(faults.is_empty(), "each of these leads back to its start:\n{}", faults.join("\n"));
}

/// `lib.rs` leaves these layers out of the unit tests, so a test in them would never run.
#[test]
fn the_top_layers_hold_no_unit_test() {
    let mut paths = ["api", "cli", "server", "service"].map(|layer| source_folder().join(layer)).to_vec();
    while let Some(path) = paths.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => assert!(!std::fs::read_to_string(&path).unwrap().contains("#[cfg(test)]"), "{path:?}"),
        }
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
    assert_eq!(upward_imports(&imports, "", &["low", "high"]), ["low/c imports high".to_owned()].into());
    assert!(imports.iter().any(|import| import.from == "low/a" && import.to == "low/c"));
}
