//! The commands.

mod approval;
mod client;
mod demo;
mod experiment;
mod keys;
mod models;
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
#[cfg(windows)]
mod windows_service;

use std::io::IsTerminal;
use std::net::ToSocketAddrs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser, Subcommand};
use plumbline_study::accuracy;
use tracing_subscriber::EnvFilter;

use self::client::Client;
use crate::server::{Config, Location, LogFormat, Server};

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
    let outcome = match Cli::parse().command {
        Command::Serve(config) => {
            serving("info", config.log_format, async { Server::open(&config).await?.run().await })
        }
        #[cfg(windows)]
        Command::Service(command) => windows_service::run(command),
        Command::Demo(config) => serving("warn", config.log_format, demo::run(config)),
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
            clap_complete::generate(shell, &mut Cli::command(), "plumbline", &mut std::io::stdout());
            Ok(())
        }
        Command::Keys(command) => quietly(keys::run(command)),
        Command::CopyStore(location) => quietly(stores::copy(location)),
        Command::Backup { file, location } => quietly(stores::back_up(location, &file)),
        Command::Experiment(options) => experiment::run(&options),
        Command::Benchmark(options) => accuracy::run(&options),
        Command::TimeScore(options) => quietly(time_score::run(options)),
        Command::Openapi => {
            print!("{}", crate::api::openapi_yaml());
            Ok(())
        }
        Command::Health { listen, tls_cert } => check_health(&listen, tls_cert.is_some()),
    };
    outcome.map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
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
    outcome.map_or_else(|error| fail(&error, score::ERROR), ExitCode::from)
}

fn fail(error: &anyhow::Error, code: u8) -> ExitCode {
    eprintln!("error: {error:#}");
    code.into()
}

fn quietly(work: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    serving("warn", LogFormat::Text, work)
}

fn serving(
    log_level: &str,
    format: LogFormat,
    work: impl Future<Output = anyhow::Result<()>>,
) -> anyhow::Result<()> {
    let filter = EnvFilter::try_from_default_env()
        .unwrap_or_else(|_| EnvFilter::new(format!("{log_level},sqlx=warn")));
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(work);
    // A cancelled training may still be inside a long factorisation.
    runtime.shutdown_background();
    outcome
}
