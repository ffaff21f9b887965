//! Which devices each app has now, and the broadcasts that tell it of a change.

use std::path::Path;

use bindery_binder::Exception;
use bindery_proto::hardware::{DeviceInfo, DeviceManagerProxy};
use bindery_proto::host::{path_to_text, truncate};
use bindery_proto::user::user_id;
use bindery_proto::{Intent, IntentFlags};
use serde_json::{Value, json};

use super::{Caller, Effect, Env, Machine, Manager, Uid};
use crate::sandbox::{Device, Inventory};

/// How much of a caller's path an error quotes.
const QUOTED_BYTES: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Devices(Inventory);

fn of_app(inventory: &Inventory, uid: Uid) -> &[Device] {
    inventory.of_apps.get(&uid).map_or(&[], Vec::as_slice)
}

impl Devices {
    pub(crate) fn list(&self, caller: &Caller) -> Vec<DeviceInfo> {
        self.of(caller).iter().map(Device::info).collect()
    }

    /// The device that the caller may have opened.
    pub(crate) fn find(&self, caller: &Caller, path: &Path) -> Result<Device, Exception> {
        let is_meant = |device: &&Device| device.path == path;
        if let Some(device) = self.of(caller).iter().find(is_meant) {
            return Ok(device.clone());
        }
        let text = path.to_string_lossy();
        let quoted = truncate(&text, QUOTED_BYTES);
        let permission = self.0.all.iter().find(is_meant).and_then(|it| it.permission.as_ref());
        Err(match permission {
            Some(permission) => Exception::security(format!(
                "Permission Denial: opening {quoted} from {caller} requires {permission}"
            )),
            None => Exception::service_specific(
                libc::ENOENT,
                format!(
                    "{quoted} is not plugged in, or the system's settings do not give it to this app"
                ),
            ),
        })
    }

    fn of(&self, caller: &Caller) -> &[Device] {
        if caller.is_owner() { &self.0.all } else { of_app(&self.0, caller.uid) }
    }
}

impl Manager {
    pub(crate) fn on_devices_changed(&mut self, env: &mut Env, new: Inventory) {
        let old = std::mem::replace(&mut self.devices.0, new.clone());
        // What was plugged in again must first be heard to have gone.
        for (one, other, action) in [
            (&old, &new, DeviceManagerProxy::ACTION_DEVICE_DETACHED),
            (&new, &old, DeviceManagerProxy::ACTION_DEVICE_ATTACHED),
        ] {
            for (&uid, devices) in &one.of_apps {
                let stays =
                    |device: &Device| of_app(other, uid).iter().any(|it| it.is_same_as(device));
                for device in devices.iter().filter(|device| !stays(device)) {
                    self.announce_device(env, uid, action, device);
                }
            }
        }
    }

    fn announce_device(&mut self, env: &mut Env, uid: Uid, action: &str, device: &Device) {
        let mut intent = Intent::new()
            .action(action)
            .flags(IntentFlags::RECEIVER_FOREGROUND)
            .extra(DeviceManagerProxy::EXTRA_PATH, path_to_text(&device.path));
        if let Some(permission) = &device.permission {
            intent = intent.extra(DeviceManagerProxy::EXTRA_PERMISSION, permission.as_str());
        }
        for package in env.packages.packages_for_uid(uid) {
            // Its Landlock rules and its groups are for the devices that there were at its start.
            env.emit(Effect::DropZygote(package.clone()));
            self.announce_to(env, intent.clone().package(&package), user_id(uid));
        }
    }
}

impl Machine for Devices {
    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        if section != DeviceManagerProxy::SERVICE_NAME {
            return None;
        }
        let describe = |device: &Device| {
            let DeviceInfo { path, node, kind, .. } = device.info();
            let holders = self.0.of_apps.iter().filter_map(|(&uid, own)| {
                let own = own.iter().find(|it| it.is_same_as(device))?.info();
                let packages = env.packages.packages_for_uid(uid);
                Some(json!({
                    "uid": uid,
                    "packages": packages,
                    "writable": own.writable,
                    "permission": own.permission,
                }))
            });
            let (kind, apps) = (kind.name().map(str::to_lowercase), holders.collect::<Vec<_>>());
            json!({ "path": path, "node": node, "kind": kind, "apps": apps })
        };
        let left_out = self.0.left_out.iter();
        let left_out =
            left_out.map(|(path, why)| json!({ "path": path_to_text(path), "why": why }));
        Some(json!({
            "devices": self.0.all.iter().map(describe).collect::<Vec<_>>(),
            "left_out": left_out.collect::<Vec<_>>(),
        }))
    }
}
