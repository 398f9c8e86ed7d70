//! The commands.

#[macro_use]
mod output;

mod approval;
mod client;
mod demo;
mod experiment;
mod help;
mod keys;
mod models;
mod multipart;
mod records;
mod relays;
mod retrain;
mod roc_plot;
mod score;
mod sensitivity;
mod stores;
mod table;
mod time_score;
mod train;
mod watch;
mod webhooks;
#[cfg(windows)]
mod windows_service;

use std::io::IsTerminal;
use std::net::ToSocketAddrs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use plumbline_study::accuracy;

use self::client::Client;
use crate::runtime::log::{self, LogFormat};
use crate::server::{Config, Location, Server};

/// Tells a factory whether a machine still moves like the good ones.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service
    Serve(Config),
    /// Install or remove the Windows service
    #[cfg(windows)]
    #[command(subcommand)]
    Service(windows_service::Command),
    /// Run the service, and fill it with a simulated line of pendulums
    Demo(Config),
    /// Upload good runs to a running service, and train a model on them
    Train(train::Options),
    /// Train the next version from recorded runs, and compare it with the active one
    Retrain(retrain::Options),
    /// Score runs. Exits with 0 if all pass, 1 if any fails, and 2 on an error
    Score(score::Options),
    /// Score each file that a bench saves in a folder, and write its verdict beside it
    Watch(watch::Options),
    /// List the models, or one model's versions
    Models(models::Options),
    /// Make a version the one that scores
    Activate(approval::Activation),
    /// Hold a model's benches to its active version, and make any change take a second admin
    Lock(approval::Lock),
    /// Undo another admin's lock
    Unlock(approval::Lock),
    /// Try a version on known good and bad runs
    Evaluate(approval::Evaluation),
    /// Save a version's validation report
    Report(approval::Report),
    /// Give a unit's verdict across all models. Exits with 0 if it passes, 1 if not, and 2 on an error
    Unit(records::Unit),
    /// List each station's latest checks with master parts. Exits with 0 if all are in order, 1 if not, and 2 on an error
    Masters(records::Masters),
    /// List a model's yield by day or shift
    Stats(records::Stats),
    /// Save recorded scores as CSV, or their samples as Parquet
    Export(records::Export),
    /// List the relays, and how far behind each is. Exits with 0 if all are up to date, 1 if not, and 2 on an error
    Relays(relays::Options),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Create, list and revoke keys, directly in the database
    #[command(subcommand)]
    Keys(keys::Command),
    /// Create, list and switch the webhooks of a running service
    #[command(subcommand)]
    Webhooks(webhooks::Command),
    /// Let retention go on after the clock has jumped by over a year, directly in the database
    AcceptClock(Location),
    /// Copy the SQLite store in the data folder into an empty Postgres database
    CopyStore(Location),
    /// Copy the SQLite store into one file, even while it is served
    Backup {
        file: PathBuf,
        #[command(flatten)]
        location: Location,
    },
    /// Repeat the paper's experiment: print its rates and draw its ROC curves
    Experiment(experiment::Options),
    /// Measure detection and false alarms on a folder of real machines
    Benchmark(accuracy::Options),
    /// Print the seconds that a stored model needs for one run, without HTTP or storage
    TimeScore(time_score::Options),
    /// Print the OpenAPI document
    Openapi,
    /// Exit with 0 if the service on this machine is ready
    Health {
        /// The address that it serves on
        #[arg(long, env = "PLUMBLINE_LISTEN", default_value = "127.0.0.1:8080")]
        listen: String,
        /// Ask over https, as the service has this certificate
        #[arg(long, env = "PLUMBLINE_TLS_CERT")]
        tls_cert: Option<PathBuf>,
    },
}

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    crate::runtime::certificates::choose_cryptography();
    let arguments = help::grouped(Cli::command()).get_matches();
    let outcome = match Cli::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit()).command {
        Command::Serve(config) => serving("info", config.log_format, &config.location, async {
            Server::open(&config).await?.run().await
        }),
        #[cfg(windows)]
        Command::Service(command) => windows_service::run(command),
        Command::Demo(config) => {
            serving("warn", config.log_format, &config.location.clone(), demo::run(config))
        }
        Command::Train(options) => train::run(&options),
        Command::Retrain(options) => retrain::run(&options),
        Command::Score(options) => return as_verdict(score::run(options)),
        Command::Unit(options) => return as_verdict(options.run()),
        Command::Masters(options) => return as_verdict(options.run()),
        Command::Relays(options) => return as_verdict(relays::run(&options)),
        Command::Activate(options) => options.run(),
        Command::Lock(options) => options.run(true),
        Command::Unlock(options) => options.run(false),
        Command::Evaluate(options) => options.run(),
        Command::Report(options) => options.run(),
        Command::Stats(options) => options.run(),
        Command::Export(options) => options.run(),
        Command::Watch(options) => watch::run(&options),
        Command::Models(options) => models::run(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "plumbline", &mut script);
            output::document(&script);
            Ok(())
        }
        Command::Webhooks(command) => webhooks::run(command),
        Command::Keys(command) => quietly(command.location(), keys::run(&command)),
        Command::AcceptClock(location) => quietly(&location, stores::accept_clock(&location)),
        Command::CopyStore(location) => quietly(&location, stores::copy(&location)),
        Command::Backup { file, location } => quietly(&location, stores::back_up(&location, &file)),
        Command::Experiment(options) => experiment::run(&options),
        Command::Benchmark(options) => accuracy::run(&options, &mut output::Lines::default()),
        Command::TimeScore(options) => quietly(&options.location, time_score::run(&options)),
        Command::Openapi => {
            output::document(crate::api::openapi_yaml().as_bytes());
            Ok(())
        }
        Command::Health { listen, tls_cert } => check_health(&listen, tls_cert.is_some()),
    };
    outcome.and(output::check()).map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
}

/// A name may stand for several addresses, of which the service has taken one.
fn check_health(listen: &str, is_https: bool) -> anyhow::Result<()> {
    let addresses = listen.to_socket_addrs().with_context(|| format!("{listen} is no host and port"))?;
    let mut outcome = Err(anyhow::anyhow!("{listen} has no address"));
    for address in addresses {
        outcome = outcome.or_else(|_| Client::local(address, is_https, None)?.get("/readyz").map(drop));
    }
    outcome
}

fn as_verdict(outcome: anyhow::Result<u8>) -> ExitCode {
    let outcome = outcome.and_then(|code| output::check().map(|()| code));
    outcome.map_or_else(|error| fail(&error, score::ERROR), ExitCode::from)
}

fn fail(error: &anyhow::Error, code: u8) -> ExitCode {
    complain!("error: {error:#}");
    code.into()
}

fn quietly(location: &Location, work: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    serving("warn", LogFormat::Text, location, work)
}

/// `work` may open the store at `location`.
fn serving(
    log_level: &str,
    format: LogFormat,
    location: &Location,
    work: impl Future<Output = anyhow::Result<()>>,
) -> anyhow::Result<()> {
    location.limit_trust();
    log::start(log_level, format, std::io::stderr, std::io::stderr().is_terminal());
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(work);
    // A cancelled training may still be inside a long factorisation.
    runtime.shutdown_background();
    outcome
}
