//! IDeviceManager. A driver may take its time to open a device, so that is done on a Binder thread.

use bindery_binder::{Exception, Interface, ParcelFileDescriptor, Result};
use bindery_proto::hardware::{DeviceInfo, DeviceManagerProxy, IDeviceManager};
use bindery_proto::host::path_from_text;
use futures_executor::block_on;

use super::Published;
use crate::sandbox::DeviceKeeper;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate, keeper: DeviceKeeper) -> Published {
    let proxy = DeviceManagerProxy::new(DeviceManagerService { gate, keeper });
    (DeviceManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct DeviceManagerService {
    gate: Gate,
    keeper: DeviceKeeper,
}

impl IDeviceManager for DeviceManagerService {
    fn get_device_list(&self) -> Result<Vec<DeviceInfo>> {
        block_on(self.gate.call(|manager, _, caller| Ok(manager.devices.list(caller))))
    }

    fn open_device(&self, text: &str) -> Result<ParcelFileDescriptor> {
        let path = path_from_text(text);
        let found = self.gate.call(move |manager, _, caller| manager.devices.find(caller, &path));
        let opened = self.keeper.open(&block_on(found)?).map_err(|error| {
            let errno = error.raw_os_error().unwrap_or(libc::EIO);
            Exception::service_specific(errno, format!("Cannot open {text}: {error}"))
        })?;
        Ok(opened.into())
    }
}
