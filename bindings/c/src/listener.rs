//! Polls a stream where a connection's handlers run, so that one descriptor serves for both.

use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};

use bindery_binder::ProcessState;

use crate::lock;

/// After this many items, calls that wait get their turn.
const ITEMS_PER_TURN: usize = 64;

/// Handles one item if there is one, and says whether more may come.
type Step = Box<dyn FnMut(&mut Context<'_>) -> Poll<bool> + Send>;

/// Dropping it ends the polling.
pub(crate) struct Listening(Arc<Listener>);

struct Listener {
    process: ProcessState,
    state: Mutex<State>,
}

struct State {
    /// `None` while a turn has it.
    step: Option<Step>,
    was_woken: bool,
    is_stopped: bool,
}

pub(crate) fn listen(process: &ProcessState, step: Step) -> Listening {
    let state = Mutex::new(State { step: Some(step), was_woken: false, is_stopped: false });
    let listener = Arc::new(Listener { process: process.clone(), state });
    listener.wake_by_ref();
    Listening(listener)
}

impl Listener {
    fn take_turn(self: Arc<Self>, mut step: Step) {
        let waker = Waker::from(Arc::clone(&self));
        let mut is_drained = false;
        for _ in 0..ITEMS_PER_TURN {
            if is_drained || lock(&self.state).is_stopped {
                break;
            }
            match step(&mut Context::from_waker(&waker)) {
                Poll::Ready(true) => {}
                Poll::Ready(false) => return,
                Poll::Pending => is_drained = true,
            }
        }
        let mut state = lock(&self.state);
        if state.is_stopped {
            return;
        }
        state.step = Some(step);
        let must_go_on = std::mem::take(&mut state.was_woken) || !is_drained;
        drop(state);
        if must_go_on {
            waker.wake();
        }
    }
}

impl Wake for Listener {
    fn wake(self: Arc<Self>) {
        let mut state = lock(&self.state);
        let Some(step) = state.step.take() else {
            state.was_woken = true;
            return;
        };
        drop(state);
        self.process.clone().run_later(move || self.take_turn(step));
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.is_stopped = true;
        let step = state.step.take();
        // It runs the user's code as it goes.
        drop(state);
        drop(step);
    }
}
