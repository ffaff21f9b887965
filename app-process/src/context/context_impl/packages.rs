//! Finding the package of a package context, and deciding whether its code may be used.

use std::sync::Arc;

use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user;

use super::ContextImpl;
use crate::loaded_apk::FRAMEWORK_PACKAGE;
use crate::{Context, ContextFlags, Error, LoadedApk, Result, UserHandle};

impl ContextImpl {
    pub(super) fn load_package(
        &self,
        package: &str,
        flags: ContextFlags,
        user: UserHandle,
    ) -> Result<Arc<LoadedApk>> {
        self.check_alive()?;
        if package == FRAMEWORK_PACKAGE || package == "system" {
            // Every app has the framework's resources already.
            return Ok(self.apk.clone());
        }
        let Some(info) =
            self.package_manager()?.proxy().get_application_info(package, user.id())?
        else {
            return Err(Error::NameNotFound(format!("Application package {package} not found")));
        };
        let include_code = flags.contains(ContextFlags::INCLUDE_CODE);
        if include_code {
            self.check_code_access(&info, flags)?;
        }
        Ok(self.thread.get_package_info(&info, include_code))
    }

    fn check_code_access(&self, info: &ApplicationInfo, flags: ContextFlags) -> Result<()> {
        let (package, uid) = (&info.package_name, info.uid);
        let own_uid = self.thread.uid();
        if user::app_id(uid) != user::app_id(own_uid)
            && !flags.contains(ContextFlags::IGNORE_SECURITY)
        {
            return Err(Error::Security(format!(
                "Requesting code from {package} (with uid {uid}) to be run in process {} \
                 (with uid {own_uid})",
                self.thread.process_name()
            )));
        }
        if !self.thread.holds_code_of(info) {
            return Err(Error::ClassNotFound(format!(
                "The code of {package} is in another executable; a process runs only one"
            )));
        }
        Ok(())
    }
}
