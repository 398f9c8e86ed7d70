//! Traces each name through `super`, `self`, `crate` and re-exports to the file that defines it.

use crate::source::{Module, Modules, Use};

pub struct Import {
    pub from: String,
    pub to: String,
    /// False for a name that is only passed on by `pub use`.
    pub is_needed: bool,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Module(&'a str),
    /// Something that this module defines.
    Item(&'a str),
}

pub fn imports(modules: &Modules) -> Vec<Import> {
    let mut all = Vec::new();
    for (place, module) in &modules.0 {
        for (target, is_needed) in named_by(modules, place, module) {
            let (from, to) = (module.file.clone(), modules.0[target].file.clone());
            if from != to {
                all.push(Import { from, to, is_needed });
            }
        }
    }
    all
}

/// The modules whose items one module names, each with whether it needs them itself.
fn named_by<'a>(modules: &'a Modules, place: &'a str, module: &Module) -> Vec<(&'a str, bool)> {
    let mut named = Vec::new();
    for own in &module.uses {
        match resolve(modules, place, &own.path) {
            Some(Target::Item(target)) => named.push((target, !own.is_public)),
            Some(Target::Module(target)) if own.name == "*" => named.push((target, !own.is_public)),
            // What is reached through a module's name is among the mentions.
            _ => {}
        }
    }
    for path in &module.mentions {
        if let Some(Target::Item(target)) = resolve(modules, place, path) {
            named.push((target, true));
        }
    }
    named
}

/// `None` for a name from another crate, and for a local one.
fn resolve<'a>(modules: &'a Modules, from: &'a str, path: &[String]) -> Option<Target<'a>> {
    let mut place = from;
    for (step, name) in path.iter().enumerate() {
        let target = match name.as_str() {
            "crate" => Target::Module(""),
            "self" => Target::Module(place),
            "super" => Target::Module(place.rsplit_once('/').map_or("", |(parent, _)| parent)),
            _ if step == 0 => look_up(modules, place, name, path.len() == 1)?,
            // What a macro defines has no definition to see.
            _ => look_up(modules, place, name, step + 1 == path.len()).unwrap_or(Target::Item(place)),
        };
        match target {
            Target::Module(next) => place = next,
            Target::Item(_) => return Some(target),
        }
    }
    Some(Target::Module(place))
}

/// A function may share its module's name. Only the last step of a path can mean the function.
fn look_up<'a>(modules: &'a Modules, place: &'a str, name: &str, is_last: bool) -> Option<Target<'a>> {
    let (module, child) = (&modules.0[place], modules.child(place, name).map(Target::Module));
    if child.is_some() && !is_last {
        return child;
    }
    // `use name::name` must not be followed into itself.
    let is_followed = |own: &Use| own.path[0] != name || (is_last && own.path.len() > 1);
    if let Some(own) = module.uses.iter().find(|own| own.name == name && is_followed(own)) {
        return resolve(modules, place, &own.path);
    }
    if child.is_none() && module.defines.contains(name) {
        return Some(Target::Item(place));
    }
    child.or_else(|| look_up_in_globs(modules, place, name))
}

fn look_up_in_globs<'a>(modules: &'a Modules, place: &'a str, name: &str) -> Option<Target<'a>> {
    let globs = modules.0[place].uses.iter().filter(|own| own.name == "*" && own.path[0] != name);
    globs.filter_map(|glob| resolve(modules, place, &glob.path)).find_map(|target| match target {
        Target::Module(other) if modules.0[other].defines.contains(name) => Some(Target::Item(other)),
        // A prelude passes names on.
        Target::Module(other) => {
            let passed_on =
                modules.0[other].uses.iter().find(|import| import.is_public && import.name == name)?;
            resolve(modules, other, &passed_on.path)
        }
        Target::Item(_) => None,
    })
}
