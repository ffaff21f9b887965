//! An app's side of the system service "device".

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::Path;

use bindery_binder::ExceptionKind;
use bindery_proto::IntentFilter;
use bindery_proto::hardware::{DeviceInfo, DeviceManagerProxy};
use bindery_proto::host::path_to_text;

use crate::{Context, Result};

/// The devices and sockets that the system's owner lets this app use. It keeps no context.
///
/// ```no_run
/// # use bindery_app::prelude::*;
/// # fn open_all(cx: &dyn Context) -> Result<()> {
/// let devices = cx.device_manager()?;
/// for device in devices.device_list()? {
///     let file = devices.open_device(&device.path)?;
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct DeviceManager(DeviceManagerProxy);

impl dyn Context {
    /// The system service "device".
    pub fn device_manager(&self) -> Result<DeviceManager> {
        Ok(DeviceManager(self.required_service(DeviceManagerProxy::SERVICE_NAME)?))
    }
}

impl DeviceManager {
    /// The system's broadcast that this app's list has gained a device: it was plugged in, or the
    /// app was granted its permission. Receivers in the manifest get it too.
    pub const ACTION_DEVICE_ATTACHED: &str = DeviceManagerProxy::ACTION_DEVICE_ATTACHED;
    /// The system's broadcast that the list has lost one.
    pub const ACTION_DEVICE_DETACHED: &str = DeviceManagerProxy::ACTION_DEVICE_DETACHED;
    /// A string extra of both: the device's path.
    pub const EXTRA_PATH: &str = DeviceManagerProxy::EXTRA_PATH;
    /// A string extra of both, if a permission gives the device: its name.
    pub const EXTRA_PERMISSION: &str = DeviceManagerProxy::EXTRA_PERMISSION;

    /// For a receiver of both broadcasts.
    pub fn changes() -> IntentFilter {
        IntentFilter::new()
            .action(Self::ACTION_DEVICE_ATTACHED)
            .action(Self::ACTION_DEVICE_DETACHED)
    }

    /// Those that are there now, sorted by path.
    pub fn device_list(&self) -> Result<Vec<DeviceInfo>> {
        Ok(self.0.get_device_list()?)
    }

    /// Opens a device of the list, for writing too if it is `writable`. This works in every sandbox.
    /// A device that has gone, or that its driver refuses, gives [`Error::Io`](crate::Error::Io).
    pub fn open_device(&self, path: impl AsRef<Path>) -> Result<File> {
        Ok(self.open(path.as_ref())?.into())
    }

    /// Connects to a socket of the list. It fails as [`open_device`](Self::open_device) does.
    pub fn connect_socket(&self, path: impl AsRef<Path>) -> Result<UnixStream> {
        Ok(self.open(path.as_ref())?.into())
    }

    fn open(&self, path: &Path) -> Result<OwnedFd> {
        let error = match self.0.open_device(&path_to_text(path)) {
            Ok(opened) => return Ok(opened.into_owned()?),
            Err(error) => error,
        };
        if let Some(exception) = error.exception()
            && let ExceptionKind::ServiceSpecific(errno) = exception.kind()
        {
            let kind = io::Error::from_raw_os_error(errno).kind();
            return Err(io::Error::new(kind, exception.message()).into());
        }
        Err(error.into())
    }
}
