//! Plumbline as a Windows service.

mod install;
mod run;
mod settings;

use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Install the service, and start it now and with Windows. This needs an administrator
    Install {
        /// Holds its settings, its data and its log
        #[arg(long, default_value = r"C:\ProgramData\Plumbline")]
        folder: PathBuf,
    },
    /// Stop the service and remove it. Its folder stays
    Uninstall,
    /// What Windows calls
    #[command(hide = true)]
    Run { folder: PathBuf },
}

pub fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Install { folder } => install::install(&std::path::absolute(folder)?),
        Command::Uninstall => install::uninstall(),
        Command::Run { folder } => run::run(folder),
    }
}
