//! Where the main thread is, for the report of a hang.
//!
//! A signal makes that thread note its own return addresses, which takes no heap and no lock. All
//! the rest is another thread's work. `std::backtrace` cannot be used: it allocates as it walks, and
//! the main thread may have been interrupted inside the allocator.

mod symbols;
mod sys;

use std::path::Path;
use std::sync::Mutex;
use std::thread;

use bindery_proto::app::StackListenerProxy;
use bindery_proto::app::i_stack_listener::StackFrame;

use crate::os::lock;

/// Returns at once, since the system's later calls wait for this one.
pub(crate) fn report_to(listener: StackListenerProxy) {
    let report = move || {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let frames = {
            let _turn = lock(&ONE_AT_A_TIME);
            describe(&sys::main_thread_addresses())
        };
        // Without an answer the report has no stack.
        let _ = listener.on_stack(&frames);
    };
    let _ = thread::Builder::new().name("main-stack".into()).spawn(report);
}

fn describe(addresses: &[usize]) -> Vec<StackFrame> {
    let unknown = |&address| StackFrame { address: signed(address), ..StackFrame::default() };
    let mut frames: Vec<_> = addresses.iter().map(unknown).collect();
    for object in sys::loaded_objects() {
        let pairs = frames.iter_mut().zip(addresses);
        let (inside, wanted): (Vec<_>, Vec<_>) = pairs
            .filter(|(_, address)| object.segments.iter().any(|it| it.contains(address)))
            .map(|(frame, address)| (frame, address.wrapping_sub(object.bias) as u64))
            .unzip();
        if inside.is_empty() {
            continue;
        }
        let is_executable = object.path.as_os_str().is_empty();
        let path = if is_executable { Path::new("/proc/self/exe") } else { &object.path };
        let file = path.read_link().ok().filter(|_| is_executable).unwrap_or(path.to_owned());
        let mut names = symbols::functions_at(path, &wanted).unwrap_or_default().into_iter();
        for (frame, address) in inside.into_iter().zip(wanted) {
            frame.file = file.to_string_lossy().into_owned();
            frame.address = address.cast_signed();
            frame.symbol = names.next().flatten();
        }
    }
    frames
}

fn signed(address: usize) -> i64 {
    (address as u64).cast_signed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_named_after_its_function() {
        let inside = (describe as fn(&[usize]) -> Vec<StackFrame>) as usize + 1;
        let frames = describe(&[inside, 1]);
        let symbol = frames[0].symbol.as_deref().unwrap();
        assert!(symbol.contains("main_stack") && symbol.contains("describe"), "{frames:?}");
        assert_eq!(Path::new(&frames[0].file), std::env::current_exe().unwrap());
        assert_eq!(frames[1], StackFrame { address: 1, ..StackFrame::default() });
    }
}
