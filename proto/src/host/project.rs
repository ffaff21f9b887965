//! From an app's project and the executable that cargo has built to a folder that can be installed.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::unix::fs::symlink;
use std::path::Path;

const MANIFEST: &str = "AndroidManifest.xml";

/// Fills `folder` with links to the app's parts, in place of those that it had.
pub fn assemble_app(project: &Path, executable: &Path, folder: &Path) -> io::Result<()> {
    link(&project.join(MANIFEST), &folder.join(MANIFEST))?;
    link(executable, &folder.join("app"))?;
    for name in ["res", "assets"] {
        match link(&project.join(name), &folder.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            linked => linked?,
        }
    }
    Ok(())
}

fn link(target: &Path, name: &Path) -> io::Result<()> {
    // If it is there and cannot be removed, making the link says so.
    let _ = fs::remove_file(name);
    let linked = target.canonicalize().and_then(|target| symlink(target, name));
    linked.map_err(|error| io::Error::new(error.kind(), format!("cannot use {target:?}: {error}")))
}
