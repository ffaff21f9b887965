//! Looks for a new release once an hour, and installs it.
//!
//! The server has `latest`, which holds a version code, and `<version code>.zip`. The system refuses
//! a zip that the installed version's key has not signed, so the server need not be trusted.

use std::io;
use std::time::Duration;

use bindery_app::SessionParams;
use bindery_app::prelude::*;

const JOB: i32 = 1;
const PERIOD: Duration = Duration::from_secs(3_600);
/// For each download. The system lets a job run for half an hour.
const PATIENCE: Duration = Duration::from_secs(20 * 60);

pub(crate) fn schedule(cx: &dyn Context) -> Result<()> {
    let scheduler = cx.job_scheduler()?;
    // To schedule it again would stop it, and begin its period again.
    if scheduler.pending_job(JOB)?.is_some() {
        return Ok(());
    }
    let job = JobInfo::new(JOB, ComponentName::new(cx.package_name(), ".Updater"));
    scheduler.schedule(&job.periodic(PERIOD).required_network_type(NetworkType::ANY).persisted())
}

#[derive(Default)]
pub(crate) struct Updater;

impl Service for Updater {}

impl JobService for Updater {
    fn on_start_job(&mut self, cx: &mut ServiceContext<Self>, job: &JobParameters) -> Result<bool> {
        let Some(app) = cx.application_context() else { return Ok(false) };
        let job = job.clone();
        cx.spawn(
            move || update(&*app).inspect_err(|error| log::warn!("No update: {error:#}")),
            move |_, cx, outcome| cx.job_finished(&job, outcome.is_err()),
        )?;
        Ok(true)
    }

    fn on_stop_job(&mut self, _: &mut ServiceContext<Self>, _: &JobParameters) -> Result<bool> {
        Ok(true)
    }
}

/// An update ends the app's processes, this one too.
fn update(cx: &dyn Context) -> anyhow::Result<()> {
    let server = io::read_to_string(cx.resources().assets().open("releases.url")?)?;
    let web = ureq::Agent::config_builder().timeout_global(Some(PATIENCE)).build().new_agent();
    let fetch = |file: &str| web.get(format!("{}/{file}", server.trim())).call();

    let latest: i64 = fetch("latest")?.into_body().read_to_string()?.trim().parse()?;
    let (own, installed) = (cx.package_name(), cx.loaded_apk().application_info().version_code);
    if latest <= installed {
        log::info!("Version {installed} is up to date");
    } else if cx.rollback_manager()?.was_rolled_back(own, latest)? {
        log::info!("Passing over version {latest}, which was rolled back");
    } else {
        let zip = fetch(&format!("{latest}.zip"))?.into_body().into_reader();
        let params = SessionParams::new().app_package_name(own).enable_rollback();
        cx.package_installer()?.install(zip, &params)?;
    }
    Ok(())
}
