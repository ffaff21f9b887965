//! An app's folders may be deeper than the daemon has descriptors, and closed even to their owner.

use std::fs;
use std::path::Path;

use super::as_ordinary_user;
use super::attempt::Attempt::WriteTemporaryFile;
use super::rig::Intruder::Offline;
use super::rig::{Rig, set_mode};

/// Also too deep for a path.
const DEPTH: usize = 2500;
const FEW_DESCRIPTORS: [&str; 4] = ["sh", "-c", r#"ulimit -n 256 && exec "$@""#, "sh"];

#[test]
fn they_are_deleted_and_keep_no_app_from_starting() {
    check(Rig::new());
}

#[test]
fn they_are_deleted_also_without_root() {
    as_ordinary_user(check);
}

fn check(mut rig: Rig) {
    let data = rig.home().data_dir();
    let is_empty = |folder: &str| fs::read_dir(data.join(folder)).unwrap().next().is_none();
    rig.boot_through(&FEW_DESCRIPTORS, &[]);
    rig.install_intruder(Offline);
    let (system, package) = (&rig.system, Offline.package());

    // Under root, the first start hands the tree to the app's uid.
    plant(&rig, &rig.data_dir(Offline));
    rig.make(Offline, &[WriteTemporaryFile]).remove(0).unwrap();
    system.ok(&["pm", "clear", package]);
    assert!(is_empty("0/test.offline") && is_empty(".cleared") && is_empty(".tmp"));

    system.ok(&["pm", "create-user", "Guest"]);
    plant(&rig, &data.join("10").join(package));
    system.ok(&["pm", "remove-user", "10"]);
    assert!(!data.join("10").exists() && is_empty(".tmp"));

    plant(&rig, &rig.data_dir(Offline));
    system.ok(&["pm", "uninstall", package]);
    assert!(!rig.data_dir(Offline).exists() && is_empty(".tmp"));
}

/// Builds it from the inside out, so that no path gets long.
fn plant(rig: &Rig, folder: &Path) {
    let (tree, above) = (folder.join("tree"), folder.join("above"));
    fs::write(&tree, "secret").unwrap();
    for _ in 0..DEPTH {
        fs::create_dir(&above).unwrap();
        rig.give_to_owner(&above);
        fs::rename(&tree, above.join("d")).unwrap();
        set_mode(&above.join("d"), 0o000);
        fs::rename(&above, &tree).unwrap();
    }
}
