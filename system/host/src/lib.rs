//! The host: the app that runs a foreign program as an activity or a service.
//!
//! The system starts its own executable as the host for each component that has the meta-data
//! `bindery.exec`. The host is an ordinary app in that package's sandbox, so a program that breaks
//! it hurts only its own app.

mod activity;
mod application;
mod environment;
mod launch;
mod link;
mod outcome;
mod program;
mod request;
mod service;
mod sys;

use std::env;
use std::process::ExitCode;

use bindery_app::prelude::*;
use bindery_app::{AnyActivity, AnyApplication, AnyService, AppComponentFactory, Classes};
use bindery_proto::host::programs::HOST_VARIABLE;

pub use self::launch::USUAL_PATH;

/// Of the host's own lines in the log.
const TAG: &str = "Program";

/// Plays the host, or a program's keeper, if this executable was started as one.
pub fn run_if_asked() -> Option<ExitCode> {
    if program::keeper::is_asked_for() {
        return Some(program::keeper::run());
    }
    let is_host = bindery_app::zygote::package().is_some() && env::var_os(HOST_VARIABLE).is_some();
    is_host.then(|| App::new().component_factory(Factory).run())
}

struct Factory;

impl AppComponentFactory for Factory {
    fn instantiate_application(&self, _: &Classes, _: &ComponentName) -> Result<AnyApplication> {
        Ok(AnyApplication::new(application::HostApplication))
    }

    fn instantiate_activity(
        &self,
        _: &Classes,
        _: &ComponentName,
        _: &Intent,
    ) -> Result<AnyActivity> {
        Ok(AnyActivity::new(activity::ProgramActivity::default()))
    }

    fn instantiate_service(&self, _: &Classes, _: &ComponentName) -> Result<AnyService> {
        Ok(AnyService::new(service::ProgramService::default()))
    }
}
