//! An app's side of the system service "package_installer".

use std::fs::File;
use std::io::{self, Read, Write};

use bindery_proto::PendingIntent;
use bindery_proto::content::pm::{
    InstallOutcome, PackageInstallerProxy, SessionInfo, SessionParams,
};

use crate::{Context, Error, Result};

/// Installs and uninstalls packages. It is for the device owner, and for apps that were granted
/// `INSTALL_PACKAGES` or `DELETE_PACKAGES`. It keeps no context, so a worker thread can take it.
///
/// ```no_run
/// # use bindery_app::{PackageInstaller, Result, SessionParams};
/// fn update(installer: &PackageInstaller, download: impl std::io::Read) -> Result<()> {
///     let params = SessionParams::new().app_package_name("org.example.till").enable_rollback();
///     installer.install(download, &params)?;
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug)]
pub struct PackageInstaller {
    service: PackageInstallerProxy,
}

impl dyn Context {
    /// The system service "package_installer".
    pub fn package_installer(&self) -> Result<PackageInstaller> {
        Ok(PackageInstaller::new(self.required_service(PackageInstallerProxy::SERVICE_NAME)?))
    }
}

impl PackageInstaller {
    /// For a plain program, which has no context.
    pub fn new(service: PackageInstallerProxy) -> Self {
        Self { service }
    }

    /// Installs a zip that `bindery pack` has made, and gives the package's name. It waits, so it
    /// is not for the main thread. An app that updates itself is ended before this returns.
    pub fn install(&self, mut zip: impl Read, params: &SessionParams) -> Result<String> {
        let mut session = self.create_session(params)?;
        session.write_from(&mut zip)?;
        Ok(session.commit_and_wait()?.pop().unwrap_or_default())
    }

    /// Begins an install: write the zip to the session, and commit it.
    pub fn create_session(&self, params: &SessionParams) -> Result<InstallSession> {
        let id = self.service.create_session(params)?;
        Ok(InstallSession { service: self.service.clone(), id, stream: None, is_ours: true })
    }

    /// The app's sessions that have not ended.
    pub fn my_sessions(&self) -> Result<Vec<SessionInfo>> {
        Ok(self.service.get_my_sessions()?)
    }

    /// A session's progress from 0 to 1, each time that it changes, until the session ends in any
    /// way. It waits, so give it a thread of its own. A slow reader misses steps.
    pub fn progress(&self, session_id: i32) -> impl Iterator<Item = f32> + Send + use<> {
        let (service, mut known) = (self.service.clone(), -1.0);
        std::iter::from_fn(move || {
            known = service.await_progress(session_id, known).ok()??.progress;
            Some(known)
        })
    }

    /// Begins to take a package from the app's user. The mutable `status_receiver` later gets an
    /// intent for [`InstallOutcome::from_intent`].
    pub fn uninstall(&self, package: &str, status_receiver: &PendingIntent) -> Result<()> {
        Ok(self.service.uninstall(package, status_receiver)?)
    }

    /// Takes a package from the app's user. It waits, so it is not for the main thread.
    pub fn uninstall_and_wait(&self, package: &str) -> Result<()> {
        check(self.service.uninstall_and_wait(package)?).map(drop)
    }
}

/// An install that is being prepared: one zip, or other sessions. Dropping it abandons it.
#[derive(Debug)]
pub struct InstallSession {
    service: PackageInstallerProxy,
    id: i32,
    stream: Option<File>,
    /// False once the system or a parent session has taken it over.
    is_ours: bool,
}

impl InstallSession {
    /// Its number, which its outcome and its progress go by.
    pub fn id(&self) -> i32 {
        self.id
    }

    /// Writes all that `zip` gives, and returns how much that was. Unlike [`io::copy`], it gives
    /// the system's refusal as [`Error::Install`].
    pub fn write_from(&mut self, mut zip: impl Read) -> Result<u64> {
        io::copy(&mut zip, self).map_err(|error| error.downcast().unwrap_or_else(Error::Io))
    }

    /// Says how much of the zip is there, from 0 to 1, for a session that was given no size.
    pub fn set_staging_progress(&self, progress: f32) -> Result<()> {
        Ok(self.service.set_staging_progress(self.id, progress)?)
    }

    /// Makes a session that has been written a part of this multi-package one.
    pub fn add_child(&mut self, mut child: InstallSession) -> Result<()> {
        self.service.add_child_session_id(self.id, child.id)?;
        child.is_ours = false;
        Ok(())
    }

    /// Begins the install. The mutable `status_receiver` later gets an intent for
    /// [`InstallOutcome::from_intent`], also if the app has updated itself.
    pub fn commit(mut self, status_receiver: &PendingIntent) -> Result<()> {
        self.service.commit(self.id, status_receiver)?;
        self.is_ours = false;
        Ok(())
    }

    /// Installs, and gives the packages' names; a refusal is [`Error::Install`]. It waits, so it is
    /// not for the main thread. An app that updates itself is ended before this returns.
    pub fn commit_and_wait(mut self) -> Result<Vec<String>> {
        let outcome = self.service.commit_and_wait(self.id)?;
        self.is_ours = false;
        Ok(check(outcome)?.package_names)
    }

    fn stream(&mut self) -> Result<&mut File> {
        let stream = match self.stream.take() {
            Some(open) => open,
            None => self.service.open_write(self.id)?.into_owned()?.into(),
        };
        Ok(self.stream.insert(stream))
    }

    /// Why the system has closed the stream.
    fn refusal(&self) -> Option<Error> {
        let sessions = self.service.get_my_sessions().ok()?;
        match sessions.into_iter().find(|info| info.session_id == self.id) {
            Some(info) => info.failure.map(|outcome| Error::Install(Box::new(outcome))),
            None => Some(Error::IllegalState(format!("Session {} has been abandoned", self.id))),
        }
    }
}

impl Write for InstallSession {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream().map_err(io::Error::other)?.write(bytes);
        written.map_err(|error| self.refusal().map_or(error, io::Error::other))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for InstallSession {
    fn drop(&mut self) {
        if self.is_ours {
            // It may have ended by itself.
            let _ = self.service.abandon_session(self.id);
        }
    }
}

fn check(outcome: InstallOutcome) -> Result<InstallOutcome> {
    if outcome.is_success() { Ok(outcome) } else { Err(Error::Install(Box::new(outcome))) }
}
