//! Lets wlcs, the Wayland conformance suite, drive the server.

mod sys;

use std::collections::HashMap;
use std::os::fd::{AsFd, IntoRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, Pointer, ToolType};
use bindery_wayland::{ClientKey, Screen, Server};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

const SCREEN: Screen = Screen { width: 1920, height: 1080, scale: 1.0, refresh_millihertz: 60_000 };

/// The suite has one server at a time.
static SESSION: Mutex<Option<Session>> = Mutex::new(None);

struct Session {
    server: Server,
    /// By the suite's end of the socket.
    clients: HashMap<RawFd, ClientKey>,
    mouse: (f32, f32),
    is_button_down: bool,
    fingers: Vec<Pointer>,
}

fn lock() -> MutexGuard<'static, Option<Session>> {
    SESSION.lock().unwrap()
}

fn with_session<T>(work: impl FnOnce(&mut Session) -> T) -> T {
    work(lock().as_mut().expect("a running server"))
}

fn start() {
    static THREAD: std::sync::Once = std::sync::Once::new();
    let mut server = Server::new(SCREEN).unwrap();
    server.set_focus(true);
    let (clients, fingers) = (HashMap::new(), Vec::new());
    *lock() = Some(Session { server, clients, mouse: (0.0, 0.0), is_button_down: false, fingers });
    THREAD.call_once(|| drop(thread::spawn(serve)));
}

fn stop() {
    lock().take();
}

fn serve() {
    let mut pixels = vec![0; (SCREEN.width * SCREEN.height) as usize];
    let pause = Duration::from_millis(2);
    loop {
        let ready = lock().as_mut().map(|Session { server, .. }| {
            server.dispatch();
            let damage = server.take_damage();
            server.paint(&mut pixels, damage);
            server.finish_frame(0);
            server.as_fd().try_clone_to_owned().unwrap()
        });
        let Some(ready) = ready else {
            thread::sleep(pause);
            continue;
        };
        let _ = poll(
            &mut [PollFd::new(&ready, PollFlags::IN)],
            Timespec::try_from(pause).ok().as_ref(),
        );
    }
}

impl Session {
    fn connect(&mut self) -> RawFd {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let theirs = theirs.into_raw_fd();
        self.clients.insert(theirs, self.server.add_client(ours).unwrap());
        theirs
    }

    fn move_mouse(&mut self, place: (f32, f32)) {
        self.mouse = place;
        self.send_mouse(if self.is_button_down {
            MotionAction::MOVE
        } else {
            MotionAction::HOVER_MOVE
        });
    }

    fn set_button(&mut self, is_down: bool) {
        self.is_button_down = is_down;
        self.send_mouse(if is_down { MotionAction::DOWN } else { MotionAction::UP });
    }

    fn send_mouse(&mut self, action: MotionAction) {
        let ((x, y), tool_type) = (self.mouse, ToolType::MOUSE);
        let event = MotionEvent { action, x, y, tool_type, ..MotionEvent::default() };
        self.server.input(&InputEvent::Motion(event), false);
    }

    /// `place` is `None` when the finger lifts.
    fn touch(&mut self, id: i32, place: Option<(f32, f32)>) {
        let known = self.fingers.iter().position(|finger| finger.id == id);
        let index = known.unwrap_or(self.fingers.len());
        if let Some((x, y)) = place {
            self.fingers
                .splice(index..index + usize::from(known.is_some()), [Pointer::new(id, x, y)]);
        }
        let action = match (known, place, self.fingers.len()) {
            (None, None, _) => return,
            (Some(_), Some(_), _) => MotionAction::MOVE,
            (None, _, 1) => MotionAction::DOWN,
            (None, _, _) => MotionAction::POINTER_DOWN,
            (_, None, 1) => MotionAction::UP,
            (_, None, _) => MotionAction::POINTER_UP,
        };
        let event = MotionEvent {
            action,
            action_index: index.try_into().unwrap(),
            ..MotionEvent::default()
        };
        self.server.input(&InputEvent::Motion(event.with_pointers(self.fingers.clone())), false);
        self.fingers.retain(|finger| finger.id != id || place.is_some());
    }
}
