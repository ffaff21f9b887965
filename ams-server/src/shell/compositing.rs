//! The shell's side of the compositor, whose thread starts when the screen is first watched.

use super::Shell;
use crate::compositor::Compositor;
use crate::manager::{Composition, WatcherId};

impl Shell {
    pub(super) fn compose(&mut self, composition: Box<Composition>) {
        if self.compositor.is_none() {
            let mailbox = self.outside.mailbox.clone();
            let report = move |outcome| {
                mailbox.post(|shell| shell.event(|it, env| it.windows.on_composed(env, outcome)));
            };
            match Compositor::spawn(self.outside.system.clone(), report) {
                Ok(compositor) => self.compositor = Some(compositor),
                Err(error) => {
                    self.decide(|it, env| it.windows.on_composed(env, Err(error.to_string())))
                }
            }
        }
        if let Some(compositor) = &self.compositor {
            compositor.compose(composition);
        }
    }

    pub(super) fn drop_frame(&self, watcher: WatcherId) {
        if let Some(compositor) = &self.compositor {
            compositor.drop_frame(watcher);
        }
    }
}
