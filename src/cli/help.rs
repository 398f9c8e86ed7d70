//! The list of commands in `--help`, by who needs them.

use std::fmt::Write;

use clap::Command;

/// A command that is in neither is for daily work.
const FOR_ADMINISTRATORS: [&str; 11] = [
    "serve",
    "service",
    "keys",
    "webhooks",
    "health",
    "backup",
    "copy-store",
    "accept-clock",
    "openapi",
    "completions",
    "help",
];
const FOR_RESEARCH: [&str; 3] = ["experiment", "benchmark", "time-score"];
const HEADINGS: [&str; 3] =
    ["Commands for daily work", "Commands for running the service", "Commands for research"];

pub fn grouped(program: Command) -> Command {
    let group = |name: &str| {
        usize::from(FOR_ADMINISTRATORS.contains(&name)) + 2 * usize::from(FOR_RESEARCH.contains(&name))
    };
    let about = |command: &Command| command.get_about().map(ToString::to_string).unwrap_or_default();
    let mut commands: Vec<_> =
        program.get_subcommands().map(|command| (command.get_name(), about(command))).collect();
    commands.push(("help", "Print this list, or the options of a command".to_owned()));
    let width = commands.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let (header, literal) = (program.get_styles().get_header(), program.get_styles().get_literal());

    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (place, heading) in HEADINGS.into_iter().enumerate() {
        let _ = writeln!(template, "\n{header}{heading}:{header:#}");
        for (name, about) in commands.iter().filter(|(name, _)| group(name) == place) {
            let _ = writeln!(template, "  {literal}{name:width$}{literal:#}  {about}");
        }
    }
    let _ = write!(template, "\n{header}Options:{header:#}\n{{options}}");
    program.help_template(template)
}
