//! The service's name and files. It has no environment of its own, so a file holds its variables.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::{Context, bail};
use clap::{Args, FromArgMatches};

use crate::server::Config;

pub const SERVICE: &str = "Plumbline";
pub const SETTINGS: &str = "settings.env";
pub const LOG: &str = "plumbline.log";
pub const TEMPLATE: &str = include_str!("../../../packaging/settings.env");

pub fn read(folder: &Path) -> anyhow::Result<Config> {
    let file = folder.join(SETTINGS);
    let text =
        std::fs::read_to_string(&file).with_context(|| format!("cannot read {} as UTF-8", file.display()))?;
    let command =
        Config::augment_args(clap::Command::new("serve")).args_override_self(true).no_binary_name(true);
    let mut arguments: Vec<OsString> = vec!["--data-dir".into(), folder.join("data").into()];
    // Notepad may begin a file with a byte order mark.
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (name, value) =
            line.split_once('=').map_or((line, ""), |(name, value)| (name.trim(), value.trim()));
        let Some(flag) = command.get_arguments().find(|flag| flag.get_env() == Some(OsStr::new(name))) else {
            bail!("{} sets `{name}`, which is the variable of no flag of `plumbline serve`", file.display());
        };
        let long = flag.get_long().unwrap_or_default();
        match (flag.get_action().takes_values(), value.trim_matches('"')) {
            (_, "") => {}
            (true, value) => arguments.push(format!("--{long}={value}").into()),
            (false, "true" | "1") => arguments.push(format!("--{long}").into()),
            (false, "false" | "0") => {}
            (false, _) => bail!("in {}, `{name}` must be true or false", file.display()),
        }
    }
    let matches =
        command.try_get_matches_from(arguments).with_context(|| format!("{} is wrong", file.display()))?;
    Ok(Config::from_arg_matches(&matches)?)
}
