//! Memory that travels without a copy.

use crate::harness::{MIB, System, eventually_eq, exception};
use bindery_binder::SharedBuffer;

fn read(buffer: &SharedBuffer, offset: usize) -> [u8; 2] {
    let mut bytes = [0; 2];
    buffer.read_at(offset, &mut bytes).unwrap();
    bytes
}

#[test]
fn both_sides_see_each_others_writes() {
    let system = System::start();
    let remote = system.spawn();
    let buffer = SharedBuffer::new(32 * MIB).unwrap();
    remote.keep_buffer(Some(&buffer)).unwrap();
    buffer.write_at(100, b"hi").unwrap();
    assert_eq!(remote.read_kept_buffer(100, 2).unwrap(), b"hi");
    remote.write_kept_buffer(200, b"ho").unwrap();
    assert_eq!(&read(&buffer, 200), b"ho");
    assert_eq!(remote.kept_buffer_rights(), Ok(vec![false, true]));
    assert!(remote.child.resident_shared_bytes() < 8 * MIB, "it was copied");
    assert_eq!(remote.kept_buffer().unwrap().as_ptr(), buffer.as_ptr());
}

#[test]
fn only_the_creator_writes_a_buffer_that_is_read_only_to_others() {
    let system = System::start();
    let remote = system.spawn();
    let buffer = SharedBuffer::new_read_only_to_others(MIB).unwrap();
    remote.keep_buffer(Some(&buffer)).unwrap();
    buffer.write_at(0, b"hi").unwrap();
    assert_eq!(remote.read_kept_buffer(0, 2).unwrap(), b"hi");
    assert!(exception(remote.write_kept_buffer(0, b"ho")).1.contains("read-only"));
    assert_eq!(remote.kept_buffer_rights(), Ok(vec![false, false]));
    assert!(remote.kept_buffer().unwrap().is_writable());
}

#[test]
fn a_sealed_buffer_can_be_borrowed_and_nobody_writes_it() {
    let system = System::start();
    let remote = system.spawn();
    let buffer = SharedBuffer::new_sealed(MIB, |bytes| bytes.fill(7)).unwrap();
    remote.keep_buffer(Some(&buffer)).unwrap();
    assert_eq!(remote.read_kept_buffer(1000, 2).unwrap(), [7, 7]);
    assert_eq!(remote.kept_buffer_rights(), Ok(vec![true, false]));
    assert!(remote.write_kept_buffer(0, b"ho").is_err() && buffer.write_at(0, b"hi").is_err());
    assert!(buffer.as_slice().unwrap() == vec![7; MIB]);
}

#[test]
fn empty_buffers_travel() {
    let system = System::start();
    let remote = system.spawn();
    let sealed = SharedBuffer::new_sealed(0, |_| {});
    for buffer in [SharedBuffer::new(0), SharedBuffer::new_read_only_to_others(0), sealed] {
        let buffer = buffer.unwrap();
        remote.keep_buffer(Some(&buffer)).unwrap();
        assert_eq!(remote.kept_buffer(), Ok(buffer));
    }
}

#[test]
fn a_buffer_outlives_the_process_that_passed_it_on() {
    let system = System::start();
    let [first, second] = system.spawn_several();
    first.keep_buffer(Some(&SharedBuffer::new(MIB).unwrap())).unwrap();
    first.write_kept_buffer(0, b"hi").unwrap();
    let buffer = first.kept_buffer().unwrap();
    first.child.kill();
    second.keep_buffer(Some(&buffer)).unwrap();
    drop(buffer);
    assert_eq!(second.read_kept_buffer(0, 2).unwrap(), b"hi");
}

#[test]
fn more_buffers_than_a_link_remembers_are_never_mixed_up() {
    let system = System::start();
    let remote = system.spawn();
    let numbered = |number| SharedBuffer::new_sealed(1, |bytes| bytes[0] = number).unwrap();
    let mut buffers: Vec<_> = (0..40).map(numbered).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let renewed = random.u8(..40);
        buffers[usize::from(renewed)] = numbered(renewed);
        let numbers: Vec<u8> = (0..random.usize(..30)).map(|_| random.u8(..40)).collect();
        let sent: Vec<_> = numbers.iter().map(|n| buffers[usize::from(*n)].clone()).collect();
        assert_eq!(remote.first_bytes(&sent), Ok(numbers));
    }
}

#[test]
fn a_buffer_that_is_no_longer_used_is_given_back_and_can_come_again() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.usage();
    let buffer = SharedBuffer::new_sealed(MIB, |bytes| bytes.fill(7)).unwrap();
    remote.keep_buffer(Some(&buffer)).unwrap();
    drop(remote.kept_buffer().unwrap());
    assert_ne!(remote.child.usage(), before);
    remote.keep_buffer(None).unwrap();
    eventually_eq(|| remote.child.usage(), before);
    assert_eq!(remote.first_bytes(&[buffer]), Ok(vec![7]));
}

#[test]
fn a_buffer_is_not_executable() {
    if !std::fs::exists("/proc/sys/vm/memfd_noexec").unwrap() {
        return bindery_skip::skip("it needs Linux 6.3");
    }
    let buffer = SharedBuffer::new(1).unwrap();
    assert_eq!(nix::sys::stat::fstat(&buffer).unwrap().st_mode & 0o111, 0);
}
