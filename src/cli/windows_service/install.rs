//! Tells Windows of the service, and takes it away again.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, ensure};
use windows_service::service::{
    Service, ServiceAccess, ServiceAction, ServiceActionType, ServiceErrorControl, ServiceFailureActions,
    ServiceFailureResetPeriod, ServiceInfo, ServiceStartType, ServiceState, ServiceType,
};
use windows_service::service_manager::{ServiceManager, ServiceManagerAccess};

use super::settings::{self, LOG, SERVICE, SETTINGS, TEMPLATE};

const POLL: Duration = Duration::from_millis(200);
const MOST_POLLS: usize = 300;
const RESTART_DELAY: Duration = Duration::from_secs(5);

pub fn install(folder: &Path) -> anyhow::Result<()> {
    let manager = manager(ServiceManagerAccess::CREATE_SERVICE)?;
    prepare(folder).with_context(|| format!("cannot prepare {}", folder.display()))?;
    let address = settings::read(folder)?.listen;
    let description = ServiceInfo {
        name: SERVICE.into(),
        display_name: SERVICE.into(),
        service_type: ServiceType::OWN_PROCESS,
        start_type: ServiceStartType::AutoStart,
        error_control: ServiceErrorControl::Normal,
        executable_path: std::env::current_exe()?,
        launch_arguments: vec!["service".into(), "run".into(), folder.into()],
        dependencies: Vec::new(),
        account_name: Some(r"NT AUTHORITY\LocalService".into()),
        account_password: None,
    };
    let access = ServiceAccess::CHANGE_CONFIG | ServiceAccess::START | ServiceAccess::QUERY_STATUS;
    let service = manager.create_service(&description, access).context(
        "cannot create the service; if there is one already, run `plumbline service uninstall` first",
    )?;
    if let Err(error) = restart_on_failure(&service) {
        complain!(
            "warning: Windows will not restart the service after a failure: {:#}",
            anyhow::Error::new(error)
        );
    }
    let see_log =
        || format!("the service is installed but did not start; see {}", folder.join(LOG).display());
    service.start::<&OsStr>(&[]).with_context(see_log)?;
    ensure!(settled_state(&service)? == ServiceState::Running, see_log());
    say!("Plumbline is running on {address}. Its settings are in {}.", folder.join(SETTINGS).display());
    Ok(())
}

pub fn uninstall() -> anyhow::Result<()> {
    let access = ServiceAccess::QUERY_STATUS | ServiceAccess::STOP | ServiceAccess::DELETE;
    let service = manager(ServiceManagerAccess::CONNECT)?
        .open_service(SERVICE, access)
        .context("cannot open the service; it must be installed, and this needs an administrator")?;
    if settled_state(&service)? != ServiceState::Stopped {
        service.stop()?;
        ensure!(settled_state(&service)? == ServiceState::Stopped, "the service did not stop");
    }
    service.delete()?;
    say!("The service is removed. Its settings and its data stay.");
    Ok(())
}

fn manager(access: ServiceManagerAccess) -> anyhow::Result<ServiceManager> {
    ServiceManager::local_computer(None::<&str>, access).context("run this as an administrator")
}

/// Every user may write below ProgramData, and this folder holds a key and the records.
fn prepare(folder: &Path) -> anyhow::Result<()> {
    const SYSTEM: &str = "*S-1-5-18:(OI)(CI)F";
    const ADMINISTRATORS: &str = "*S-1-5-32-544:(OI)(CI)F";
    const LOCAL_SERVICE: &str = "*S-1-5-19:(OI)(CI)M";
    std::fs::create_dir_all(folder)?;
    let mut restrict = std::process::Command::new("icacls");
    restrict.arg(folder).args(["/inheritance:r", "/grant:r", SYSTEM, ADMINISTRATORS, LOCAL_SERVICE]);
    ensure!(restrict.stdout(Stdio::null()).status()?.success(), "icacls could not restrict who may open it");
    if !folder.join(SETTINGS).exists() {
        std::fs::write(folder.join(SETTINGS), TEMPLATE.lines().collect::<Vec<_>>().join("\r\n") + "\r\n")?;
    }
    Ok(())
}

fn restart_on_failure(service: &Service) -> windows_service::Result<()> {
    service.update_failure_actions(ServiceFailureActions {
        reset_period: ServiceFailureResetPeriod::Never,
        reboot_msg: None,
        command: None,
        // Windows repeats the last action.
        actions: Some(vec![ServiceAction { action_type: ServiceActionType::Restart, delay: RESTART_DELAY }]),
    })?;
    service.set_failure_actions_on_non_crash_failures(true)
}

/// Waits while it is starting or stopping.
fn settled_state(service: &Service) -> anyhow::Result<ServiceState> {
    for _ in 0..MOST_POLLS {
        std::thread::sleep(POLL);
        if let state @ (ServiceState::Running | ServiceState::Stopped) = service.query_status()?.current_state
        {
            return Ok(state);
        }
    }
    Ok(service.query_status()?.current_state)
}
