//! A self-checkout that runs unattended. README.md says how to put it on a device.

mod checkout;
mod scanner;
mod till;
mod updater;

use bindery_app::prelude::*;
use bindery_app::{LockTaskFeatures, PermissionGrantState};

fn main() -> ExitCode {
    App::new()
        .application::<Kiosk>(".Kiosk")
        .activity::<checkout::Checkout>(".Checkout")
        .receiver::<MadeOwner>(".MadeOwner")
        .job_service::<updater::Updater>(".Updater")
        .run()
}

/// Hears of `bindery dpm set-device-owner`.
#[derive(Default)]
struct MadeOwner;

impl BroadcastReceiver for MadeOwner {
    fn on_receive(&mut self, cx: &dyn Context, _: &mut Broadcast) -> Result<()> {
        take_charge(cx)?;
        cx.start_activity(&checkout::intent()?.flags(IntentFlags::ACTIVITY_NEW_TASK))
    }
}

#[derive(Default)]
struct Kiosk;

impl Application for Kiosk {
    /// At every start, since a clear takes the job, and a release may want others.
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        // On a full disk it is better to sell than to crash.
        take_charge(cx.as_context()).unwrap_or_else(|error| log::error!("No policy: {error}"));
        Ok(())
    }
}

/// Does nothing on a developer's desk, where the app is not the device owner.
fn take_charge(cx: &dyn Context) -> Result<()> {
    let (policy, own) = (cx.device_policy_manager()?, cx.package_name());
    if !policy.is_device_owner_app(own)? {
        return Ok(());
    }
    policy.set_lock_task_packages(&[own])?;
    policy.set_lock_task_features(LockTaskFeatures::SYSTEM_INFO)?;
    policy.set_permission_grant_state(own, scanner::PERMISSION, PermissionGrantState::GRANTED)?;
    updater::schedule(cx)
}
