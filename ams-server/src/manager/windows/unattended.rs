//! What the screen does for a device that nobody looks after: it keeps strangers off a locked task,
//! and says why it is empty.

use bindery_proto::LockTaskFeatures;
use bindery_proto::user::ROOT_UID;
use bindery_proto::view::WindowType;

use super::Windows;
use crate::manager::activities::Outage;
use crate::manager::{Env, Uid};

impl Windows {
    pub(in crate::manager) fn set_locked_app(&mut self, app: Option<Uid>) {
        self.locked_app = app;
        self.frames.damage_all();
    }

    pub(in crate::manager) fn show_outage(&mut self, outage: Option<&Outage>) {
        if self.outage.as_ref() != outage {
            self.outage = outage.cloned();
            self.frames.damage_all();
        }
    }

    /// A real panel is never left blank, also where no app is meant to be there.
    pub(super) fn shown_outage(&self) -> Option<Outage> {
        if self.display.is_asleep() || self.top_activity().is_some() {
            return None;
        }
        let idle = || Outage {
            title: "No app is running",
            detail: "Install a home app, and press HOME or boot again.".to_owned(),
        };
        self.outage.clone().or_else(|| self.display.info().panel.map(|_| idle()))
    }

    /// Bars and keyboards always may, since only the system's owner can grant what they need.
    pub(super) fn may_show_over_lock(&self, env: &Env, kind: WindowType, app: Uid) -> bool {
        let Some(locked) = self.locked_app else { return true };
        match kind {
            WindowType::OVERLAY => {
                let mut listed = env.packages.packages_for_uid(app).into_iter();
                [locked, ROOT_UID].contains(&app)
                    || env.packages.is_device_owner(app)
                    || listed.any(|package| env.packages.lock_task_packages().contains(&package))
            }
            WindowType::STATUS_PANEL => {
                env.packages.lock_task_features().contains(LockTaskFeatures::NOTIFICATIONS)
            }
            _ => true,
        }
    }
}
