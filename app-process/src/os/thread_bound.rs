//! Values that are not `Send`, named by keys that are.
//!
//! This is how a message from another thread reaches a component or one of its closures: the value
//! stays in a table of the looper's thread, and only its key travels.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::rc::Rc;

use super::{Handler, unique_id};

thread_local! {
    static VALUES: RefCell<BTreeMap<u64, Rc<dyn Any>>> = const { RefCell::new(BTreeMap::new()) };
}

/// Finds a value without keeping it alive. It exists before the value, which may contain it.
pub(crate) struct Key<T> {
    id: u64,
    value: PhantomData<fn() -> T>,
}

impl<T: 'static> Key<T> {
    pub(crate) fn new() -> Self {
        Self { id: unique_id(), value: PhantomData }
    }

    /// `None` on another thread, and once the value is gone.
    pub(crate) fn get(self) -> Option<Rc<T>> {
        VALUES.with_borrow(|values| values.get(&self.id).cloned())?.downcast().ok()
    }
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

/// Owns a value. Wherever this is dropped, the value is dropped on its own thread.
pub(crate) struct ThreadBound<T> {
    key: Key<T>,
    handler: Handler,
}

impl<T: 'static> ThreadBound<T> {
    /// Must be called on the thread of `handler`.
    pub(crate) fn new(key: Key<T>, handler: &Handler, value: T) -> Self {
        debug_assert!(handler.looper().is_current_thread());
        VALUES.with_borrow_mut(|values| values.insert(key.id, Rc::new(value)));
        Self { key, handler: handler.clone() }
    }

    /// `None` on another thread.
    pub(crate) fn get(&self) -> Option<Rc<T>> {
        self.key.get()
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        let id = self.key.id;
        if self.handler.looper().is_current_thread() {
            remove(id);
        } else {
            self.handler.post(move || remove(id));
        }
    }
}

fn remove(id: u64) {
    // The value's destructor may use the table. The table is gone if the thread is ending.
    let value = VALUES.try_with(|values| values.borrow_mut().remove(&id));
    drop(value);
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;

    use super::*;
    use crate::HandlerThread;

    struct Witness(mpsc::Sender<Option<String>>);

    impl Drop for Witness {
        fn drop(&mut self) {
            self.0.send(thread::current().name().map(str::to_owned)).unwrap();
        }
    }

    #[test]
    fn a_value_is_seen_and_dropped_only_on_its_own_thread() {
        let home = HandlerThread::spawn("home").unwrap();
        let handler = home.handler().clone();
        let (dropped, dropped_on) = mpsc::channel();
        let (sender, receiver) = mpsc::channel();
        home.handler().post(move || {
            let bound = ThreadBound::new(Key::new(), &handler, Witness(dropped));
            sender.send((bound.get().is_some(), bound)).unwrap();
        });

        let (seen_at_home, bound) = receiver.recv().unwrap();
        assert!(seen_at_home);
        assert!(bound.get().is_none());
        drop(bound);
        assert_eq!(dropped_on.recv().unwrap().as_deref(), Some("home"));
    }
}
