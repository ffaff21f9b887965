//! How much of this thread's stack is left.

use std::cell::OnceCell;
use std::mem::MaybeUninit;
use std::ops::Range;

thread_local! {
    static STACK: OnceCell<Option<Range<usize>>> = const { OnceCell::new() };
}

/// `None` if the C library cannot say, or the thread runs on a stack that is not its own.
pub(crate) fn stack_left() -> Option<usize> {
    let stack = STACK.with(|stack| stack.get_or_init(find_stack).clone())?;
    let here = std::ptr::from_ref(&stack).addr();
    stack.contains(&here).then(|| here - stack.start)
}

fn find_stack() -> Option<Range<usize>> {
    // For the main thread, musl gives only what has been touched so far.
    if cfg!(target_env = "musl") && nix::unistd::gettid() == nix::unistd::getpid() {
        return None;
    }
    let mut attributes = MaybeUninit::uninit();
    let (mut lowest, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in. Neither
    // std nor nix tells where a stack lies.
    let found = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let found = libc::pthread_attr_getstack(attributes.as_ptr(), &mut lowest, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        found == 0
    };
    found.then(|| lowest.addr()..lowest.addr() + size)
}
