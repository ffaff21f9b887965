//! The system server's own ActivityThread. It has no components but the default Application.

use std::sync::{Arc, mpsc};
use std::thread;

use bindery_binder::ProcessState;
use bindery_proto::content::Configuration;
use bindery_proto::user;

use super::h::H;
use super::{ActivityThread, Message, run_loop};
use crate::app::Code;
use crate::loaded_apk::OnCreate;
use crate::res::StyleId;
use crate::{Error, Looper, Result};

const SYSTEM_THEME: StyleId<'static> = StyleId::android("Theme.DeviceDefault.System");

/// Starts it on a new thread, which ends when its looper quits. It makes no Binder call until its
/// context is used.
pub fn system_main(
    process: ProcessState,
    configuration: Configuration,
) -> Result<Arc<ActivityThread>> {
    let (ready, started) = mpsc::sync_channel(1);
    thread::Builder::new().name("system-main".into()).spawn(move || -> Result<()> {
        let looper = Looper::prepare()?;
        let thread = ActivityThread::new(process, user::SYSTEM_UID, Code::default(), &looper);
        thread.process_name.get_or_init(|| "system".into());
        let _h = H::install(&thread, None);
        thread.set_configuration(configuration);
        thread.system_context().set_theme(SYSTEM_THEME);
        let made = thread.framework().make_application(&thread, OnCreate::Now);
        if ready.send(made.map(|_| thread)).is_ok() {
            run_loop(&looper);
        }
        Ok(())
    })?;
    started.recv().map_err(Error::other)?
}

/// Changes its configuration, after the messages that are waiting.
pub fn apply_configuration(system: &ActivityThread, configuration: Configuration) {
    system.send(Message::ConfigurationChanged(configuration));
}
