use std::fs::{self, Permissions};
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::input::hotplug::{Entry, Folder, GRACE, Ledger, explain};

fn has_news(folder: &Folder) -> bool {
    poll(&mut [PollFd::new(folder.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO).unwrap() == 1
}

#[test]
fn the_folder_may_come_and_go() {
    let dev = tempfile::tempdir().unwrap();
    let path = dev.path().join("input");
    let node = path.join("event0");
    let mut folder = Folder::new(&path).unwrap();
    for _ in 0..2 {
        assert_eq!(folder.list(), []);
        fs::create_dir(&path).unwrap();
        assert!(has_news(&folder));
        assert_eq!(folder.list(), []);
        fs::write(path.join("mice"), "").unwrap();
        fs::write(&node, "").unwrap();
        assert!(has_news(&folder));
        assert!(matches!(&folder.list()[..], [entry] if entry.path == node));

        fs::write(dev.path().join("sda"), "").unwrap();
        assert!(!has_news(&folder), "other devices wake nobody");
        fs::remove_file(dev.path().join("sda")).unwrap();
        fs::set_permissions(&node, Permissions::from_mode(0o660)).unwrap();
        assert!(has_news(&folder));
        folder.list();
        fs::remove_dir_all(&path).unwrap();
        assert!(has_news(&folder));
    }
}

fn node(inode: u64) -> Entry {
    Entry { path: "/dev/input/event0".into(), inode }
}

#[test]
fn a_node_that_udev_opens_up_in_time_is_not_reported() {
    let mut ledger = Ledger::default();
    assert!(!ledger.refuse(node(1), 0));
    assert_eq!(ledger.unsettled(vec![node(1)]), [node(1)]);
    ledger.settle(node(1));
    assert_eq!((ledger.unsettled(vec![node(1)]), ledger.deadline()), (vec![], None));
    assert_eq!(ledger.unsettled(vec![node(2)]), [node(2)], "another device has its path");
}

#[test]
fn a_node_that_stays_closed_is_reported_once_with_the_remedy() {
    let mut ledger = Ledger::default();
    assert!(!ledger.refuse(node(1), 0) && !ledger.refuse(node(1), GRACE - 1));
    assert_eq!(ledger.deadline(), Some(GRACE));
    assert!(ledger.refuse(node(1), GRACE));
    assert!(!ledger.refuse(node(1), 9 * GRACE));
    assert_eq!((ledger.unsettled(vec![node(1)]), ledger.deadline()), (vec![node(1)], None));
    let message = explain(&node(1).path, &ErrorKind::PermissionDenied.into());
    assert!(message.contains("/dev/input/event0") && message.contains("group input"), "{message}");
}
