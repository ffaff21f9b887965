//! The shell's side of the thread that makes frames, which starts when the screen is first watched.

use super::Shell;
use crate::manager::{Composition, WatcherId};
use crate::screen::ScreenThread;

impl Shell {
    pub(super) fn compose(&mut self, composition: Box<Composition>) {
        if self.screen.is_none() {
            let mailbox = self.outside.mailbox.clone();
            let report = move |outcome| {
                mailbox.post(|shell| shell.event(|it, env| it.windows.on_composed(env, outcome)));
            };
            match ScreenThread::spawn(
                self.outside.system.clone(),
                self.outside.fonts.clone(),
                report,
            ) {
                Ok(screen) => self.screen = Some(screen),
                Err(error) => {
                    self.decide(|it, env| it.windows.on_composed(env, Err(error.to_string())))
                }
            }
        }
        if let Some(screen) = &self.screen {
            screen.compose(composition);
        }
    }

    pub(super) fn drop_frame(&self, watcher: WatcherId) {
        if let Some(screen) = &self.screen {
            screen.drop_frame(watcher);
        }
    }
}
