//! Installing, uninstalling and rolling back packages from an app.

mod installer;
mod rollbacks;

pub use self::installer::{InstallSession, PackageInstaller};
pub use self::rollbacks::RollbackManager;
