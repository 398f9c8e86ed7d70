//! Serves under Windows's service control, and stops when that asks.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use tokio_util::sync::CancellationToken;
use windows_service::service::{
    ServiceControl, ServiceControlAccept, ServiceExitCode, ServiceState, ServiceStatus, ServiceType,
};
use windows_service::service_control_handler::{self, ServiceControlHandlerResult, ServiceStatusHandle};
use windows_service::{define_windows_service, service_dispatcher};

use super::settings::{self, LOG, SERVICE};
use crate::runtime::log::{self, LogFormat};
use crate::server::Server;

/// A longer log is set aside at the next start.
const LONGEST_LOG_BYTES: u64 = 10 << 20;
const LONGEST_CHANGE: Duration = Duration::from_secs(60);

/// Windows calls `serve` with nothing of ours.
static FOLDER: OnceLock<PathBuf> = OnceLock::new();

define_windows_service!(entry, serve);

pub fn run(folder: PathBuf) -> anyhow::Result<()> {
    let file = Mutex::new(open_log(&folder)?);
    log::start("info", LogFormat::Text, file, false);
    FOLDER.get_or_init(|| folder);
    Ok(service_dispatcher::start(SERVICE, entry)?)
}

fn open_log(folder: &Path) -> std::io::Result<File> {
    let log = folder.join(LOG);
    if log.metadata().is_ok_and(|file| file.len() > LONGEST_LOG_BYTES) {
        std::fs::rename(&log, log.with_added_extension("old"))?;
    }
    File::options().create(true).append(true).open(log)
}

fn serve(_: Vec<OsString>) {
    let stop = CancellationToken::new();
    let asked_to_stop = stop.clone();
    let obey = move |control| match control {
        ServiceControl::Stop | ServiceControl::Shutdown => {
            asked_to_stop.cancel();
            ServiceControlHandlerResult::NoError
        }
        ServiceControl::Interrogate => ServiceControlHandlerResult::NoError,
        _ => ServiceControlHandlerResult::NotImplemented,
    };
    let (Ok(control), Some(folder)) = (service_control_handler::register(SERVICE, obey), FOLDER.get()) else {
        return tracing::error!("Windows did not accept the service");
    };
    report(control, ServiceState::StartPending, ServiceExitCode::NO_ERROR);
    let exit_code = match serve_until(stop, folder, control) {
        Ok(()) => ServiceExitCode::NO_ERROR,
        Err(error) => {
            tracing::error!("{error:#}");
            ServiceExitCode::ServiceSpecific(1)
        }
    };
    tracing::info!("stopped");
    report(control, ServiceState::Stopped, exit_code);
}

fn serve_until(stop: CancellationToken, folder: &Path, control: ServiceStatusHandle) -> anyhow::Result<()> {
    // A service starts in Windows's own folder, and the settings may name files beside them.
    std::env::set_current_dir(folder)?;
    let (config, runtime) = (settings::read(folder)?, tokio::runtime::Runtime::new()?);
    // Windows lets any thread change the environment.
    config.location.limit_trust();
    let outcome = runtime.block_on(async {
        let server = Server::open(&config).await?;
        tracing::info!(address = %server.address, "listening");
        report(control, ServiceState::Running, ServiceExitCode::NO_ERROR);
        let shutdown = server.shutdown();
        tokio::spawn(async move {
            stop.cancelled().await;
            report(control, ServiceState::StopPending, ServiceExitCode::NO_ERROR);
            shutdown.cancel();
        });
        server.run().await
    });
    runtime.shutdown_background();
    outcome
}

fn report(control: ServiceStatusHandle, state: ServiceState, exit_code: ServiceExitCode) {
    let is_changing = matches!(state, ServiceState::StartPending | ServiceState::StopPending);
    let status = ServiceStatus {
        service_type: ServiceType::OWN_PROCESS,
        current_state: state,
        controls_accepted: match state {
            ServiceState::Running => ServiceControlAccept::STOP | ServiceControlAccept::SHUTDOWN,
            _ => ServiceControlAccept::empty(),
        },
        exit_code,
        checkpoint: 0,
        wait_hint: if is_changing { LONGEST_CHANGE } else { Duration::ZERO },
        process_id: None,
    };
    if let Err(error) = control.set_service_status(status) {
        tracing::warn!(%error, "cannot tell Windows how the service stands");
    }
}
