//! Fills a cursor's next windows while its client, in another process, reads the present one.
//!
//! One thread at a time moves the cursor, and holds no other lock meanwhile. So the client can be
//! given one window while the next is being filled, and neither side waits for a round trip.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use bindery_binder::Exception;

use super::Cursor;
use super::window::{USUAL_WINDOW_BYTES, Window};
use crate::Result;
use crate::os::lock;

/// How many windows may wait for the client.
const DEPTH: usize = 2;

pub(super) struct ReadAhead {
    /// Poisoned if the provider's code has panicked.
    cursor: Mutex<Cursor>,
    count: usize,
    columns: usize,
    state: Mutex<State>,
    turn_ended: Condvar,
}

#[derive(Default)]
struct State {
    /// Consecutive, and ending at `next_row`.
    ready: VecDeque<Window>,
    /// Kept for their memory.
    spare: Vec<Window>,
    /// Where filling ahead goes on. `None` stops it until the client's next miss.
    next_row: Option<usize>,
    is_filling: bool,
}

/// The right to move the cursor. It is given up also by a panic.
struct Turn<'a>(&'a ReadAhead);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).is_filling = false;
        self.0.turn_ended.notify_all();
    }
}

impl ReadAhead {
    /// `sent` is the window that the client has already.
    pub(super) fn new(cursor: Cursor, sent: Window) -> Self {
        let next_row = Some(sent.rows().end);
        ReadAhead {
            count: cursor.count(),
            columns: cursor.column_names().len(),
            cursor: Mutex::new(cursor),
            state: Mutex::new(State { spare: vec![sent], next_row, ..State::default() }),
            turn_ended: Condvar::new(),
        }
    }

    /// Fills windows until enough are ready. A failure is left for the client to run into.
    pub(super) fn prepare(&self) {
        loop {
            let state = lock(&self.state);
            let has_work = !state.is_filling && state.ready.len() < DEPTH;
            let Some(start) = state.next_row.filter(|row| has_work && *row < self.count) else {
                return;
            };
            let (_turn, mut window) = self.take_turn(state);
            let filled = self
                .cursor()
                .and_then(|mut cursor| window.fill(&mut cursor, start, USUAL_WINDOW_BYTES));
            let mut state = lock(&self.state);
            if filled.is_ok() && !window.rows().is_empty() && state.next_row == Some(start) {
                state.next_row = Some(window.rows().end);
                state.ready.push_back(window);
            } else {
                state.next_row = None;
                state.spare.push(window);
            }
        }
    }

    /// Hands `send` a window with the row `required`, which begins at `start` if it can.
    pub(super) fn with_window(
        &self,
        start: usize,
        required: usize,
        send: impl FnOnce(&Window) -> Result<()>,
    ) -> Result<()> {
        if required >= self.count {
            let message = format!("no row {required}: the cursor has {}", self.count);
            return Err(Exception::illegal_argument(message).into());
        }
        let window =
            self.take_ready(required).map_or_else(|| self.fill_now(start, required), Ok)?;
        let sent = send(&window);
        lock(&self.state).spare.push(window);
        sent
    }

    fn take_ready(&self, row: usize) -> Option<Window> {
        let is_coming = |state: &mut State| {
            state.is_filling && state.ready.is_empty() && state.next_row == Some(row)
        };
        self.wait_while(lock(&self.state), is_coming)
            .ready
            .pop_front_if(|window| window.rows().contains(&row))
    }

    fn fill_now(&self, start: usize, required: usize) -> Result<Window> {
        let mut state = lock(&self.state);
        state.next_row = None;
        let mut state = self.wait_while(state, |state| state.is_filling);
        let State { ready, spare, .. } = &mut *state;
        spare.extend(ready.drain(..));

        let (_turn, mut window) = self.take_turn(state);
        window.fill_around(&mut *self.cursor()?, start, required)?;
        lock(&self.state).next_row = Some(window.rows().end);
        Ok(window)
    }

    fn take_turn(&self, mut state: MutexGuard<'_, State>) -> (Turn<'_>, Window) {
        state.is_filling = true;
        (Turn(self), state.spare.pop().unwrap_or_else(|| Window::new(self.columns)))
    }

    fn wait_while<'a>(
        &self,
        state: MutexGuard<'a, State>,
        condition: impl FnMut(&mut State) -> bool,
    ) -> MutexGuard<'a, State> {
        self.turn_ended.wait_while(state, condition).unwrap_or_else(PoisonError::into_inner)
    }

    fn cursor(&self) -> Result<MutexGuard<'_, Cursor>> {
        self.cursor.lock().map_err(|_| Exception::illegal_state("the cursor has panicked").into())
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::thread;

    use super::*;
    use crate::Error;
    use crate::content::{Cell, CursorSource};

    /// A hundred rows, of which two fit in a window. Row 50 fails, and row 70 panics.
    struct Rows {
        columns: [String; 1],
        loads: Arc<AtomicUsize>,
    }

    impl CursorSource for Rows {
        fn column_names(&self) -> &[String] {
            &self.columns
        }

        fn count(&self) -> usize {
            100
        }

        fn load(&mut self, row: usize) -> Result<()> {
            self.loads.fetch_add(1, Ordering::Relaxed);
            assert_ne!(row, 70);
            if row == 50 { Err(Error::other("torn page")) } else { Ok(()) }
        }

        fn cell(&self, _: usize, _: usize) -> Result<Cell<'_>> {
            Ok(vec![0; 100_000].into())
        }
    }

    fn windows() -> (ReadAhead, Arc<AtomicUsize>) {
        let loads = Arc::new(AtomicUsize::new(0));
        let rows = Rows { columns: ["blob".into()], loads: loads.clone() };
        (ReadAhead::new(rows.into(), Window::new(1)), loads)
    }

    fn fetch(windows: &ReadAhead, row: usize) -> Result<Range<usize>> {
        let mut rows = 0..0;
        let note_rows = |window: &Window| {
            rows = window.rows();
            Ok(())
        };
        windows.with_window(row, row, note_rows)?;
        Ok(rows)
    }

    #[test]
    fn a_few_windows_are_prepared_and_then_cost_nothing() {
        let (windows, loads) = windows();
        windows.prepare();
        windows.prepare();
        assert_eq!(loads.swap(0, Ordering::Relaxed), 3 * DEPTH);
        assert_eq!([0, 2].map(|row| fetch(&windows, row).unwrap()), [0..2, 2..4]);
        assert_eq!(loads.load(Ordering::Relaxed), 0);
    }

    #[test]
    fn jumps_get_their_rows_while_another_thread_prepares() {
        let (windows, _) = windows();
        thread::scope(|scope| {
            for row in [0, 2, 4, 30, 32, 10, 11, 12, 14, 98].into_iter().cycle().take(200) {
                scope.spawn(|| windows.prepare());
                assert!(fetch(&windows, row).unwrap().contains(&row));
            }
        });
        let state = lock(&windows.state);
        assert!(state.ready.len() + state.spare.len() <= DEPTH + 2);
    }

    #[test]
    fn a_failure_ahead_shows_only_when_the_client_gets_there() {
        let (windows, _) = windows();
        fetch(&windows, 44).unwrap();
        windows.prepare();
        assert_eq!(fetch(&windows, 46).unwrap(), 46..48);
        assert!(fetch(&windows, 50).unwrap_err().to_string().contains("torn page"));

        fetch(&windows, 66).unwrap();
        assert!(thread::scope(|scope| scope.spawn(|| windows.prepare()).join()).is_err());
        assert!(fetch(&windows, 68).unwrap_err().to_string().contains("has panicked"));
    }
}
