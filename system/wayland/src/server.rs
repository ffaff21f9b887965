//! The server as its user sees it.

use std::io::{self, ErrorKind};
use std::mem;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::Arc;

use bindery_binder::SharedBuffer;
use bindery_proto::view::{EditorInfo, InputEvent, Rect};
use rustix::event::epoll::EventFlags;
use wayland_server::Display;
use wayland_server::protocol::__interfaces::WL_SURFACE_INTERFACE;

use crate::connection::Connection;
use crate::shm::Buffer;
use crate::state::{State, millis};
use crate::watch::{CLIPBOARD, FIRST_CONNECTION, LISTENER, Watch, Watched};
use crate::{Screen, globals, limits};

/// So much fits in one message, and the keys that type it fit in a socket.
const TEXT_BYTES_AT_ONCE: usize = 1024;

/// A Wayland server, whose clients' windows make one picture.
///
/// No method waits. Call [`dispatch`](Self::dispatch) whenever its descriptor is readable, and look
/// at its [`status`](Self::status) after any call.
#[derive(Debug)]
pub struct Server {
    display: Display<State>,
    state: State,
    watch: Watch,
    listener: Option<Watched<UnixListener>>,
    connections: Vec<Connection>,
    next_token: u64,
}

/// What the clients want of the server's user.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Whether any window shows.
    pub has_windows: bool,
    /// That of the main window.
    pub title: String,
    /// Whether there is something to [`paint`](Server::paint).
    pub is_damaged: bool,
    /// Whether a client waits for [`Server::finish_frame`].
    pub wants_frame: bool,
    /// The text field that has the focus.
    pub editor: Option<EditorInfo>,
    /// Rises whenever that field wants a keyboard that the user may have hidden.
    pub keyboard_requests: u64,
    /// Whether a window asks that the screen stay on.
    pub keeps_screen_on: bool,
    /// Whether [`Server::take_copied`] has something.
    pub has_copied: bool,
    /// Whether the client that got the last input has yet to show that it has read that.
    pub awaits_answer: bool,
}

/// A client's own memory that holds the whole picture. The client is not told that it may draw there
/// again until this is [given back](Server::give_back).
#[derive(Debug)]
pub struct Loan {
    /// It cannot shrink.
    pub memory: SharedBuffer,
    /// The byte at which the picture's rows begin. They have no gaps.
    pub offset: i32,
    _buffer: Arc<Buffer>,
}

/// Names one client of a server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientKey(u64);

impl Server {
    /// It has no clients and no focus yet.
    pub fn new(screen: Screen) -> io::Result<Self> {
        let (display, watch) = (Display::new().map_err(io::Error::other)?, Watch::new()?);
        let handle = display.handle();
        globals::offer_all(&handle);
        let state = State::new(handle, screen, watch.clone());
        let (listener, connections) = (None, Vec::new());
        Ok(Self { display, state, watch, listener, connections, next_token: FIRST_CONNECTION })
    }

    /// Takes the clients that connect to `listener`.
    pub fn listen(&mut self, listener: UnixListener) -> io::Result<()> {
        listener.set_nonblocking(true)?;
        self.listener = Some(self.watch.add(listener, LISTENER, EventFlags::IN)?);
        Ok(())
    }

    /// Takes the client at the other end of `socket`.
    pub fn add_client(&mut self, socket: UnixStream) -> io::Result<ClientKey> {
        if self.connections.len() >= limits::CLIENTS {
            let message = format!("there are {} clients, which is the limit", limits::CLIENTS);
            return Err(io::Error::other(message));
        }
        let token = self.next_token;
        self.next_token += 1;
        let socket = self.watch.add(socket, token, EventFlags::IN)?;
        self.connections.push(Connection::new(socket, &self.display)?);
        Ok(ClientKey(token))
    }

    /// Gives each client that has sent something one turn.
    pub fn dispatch(&mut self) {
        for token in self.watch.ready() {
            match token {
                LISTENER => self.accept(),
                CLIPBOARD => self.state.clipboard.proceed(&self.state.display),
                _ => {
                    let mut connections = self.connections.iter_mut();
                    if let Some(connection) = connections.find(|it| it.socket.token == token) {
                        connection.take_turn(&mut self.display, &mut self.state);
                    }
                }
            }
        }
        self.settle();
    }

    /// What the clients want now.
    pub fn status(&self) -> Status {
        let state = &self.state;
        Status {
            has_windows: state.shell.window_count() > 0,
            title: state.shell.title().to_owned(),
            is_damaged: !state.scene.damage.is_empty(),
            wants_frame: !state.frame_callbacks.is_empty(),
            editor: state.editor(),
            keyboard_requests: state.text_inputs.keyboard_requests,
            keeps_screen_on: state.keeps_screen_on(),
            has_copied: state.clipboard.copied.is_some(),
            awaits_answer: state.shell.awaits_pong(),
        }
    }

    /// Changes the picture's size or scale, and asks the windows to follow.
    pub fn set_screen(&mut self, screen: Screen) {
        let former = mem::replace(&mut self.state.screen, screen);
        if former == screen {
            return;
        }
        self.state.outputs.announce(&screen, &former);
        if former.logical_bounds() != screen.logical_bounds() {
            self.state.shell.expect_new_sizes();
            self.state.text_inputs.last_tap = None;
        }
        self.state.scene.damage = screen.bounds();
        self.settle();
    }

    /// Says whether keys come to this picture. Menus close when they cease to.
    pub fn set_focus(&mut self, has_focus: bool) {
        self.state.has_focus = has_focus;
        if !has_focus {
            self.state.shell.dismiss_grabs();
        }
        self.settle();
    }

    /// Passes an event on, with coordinates in the picture. With `wants_answer` the client that gets
    /// it is pinged, and [`Status::awaits_answer`] holds until it has answered.
    pub fn input(&mut self, event: &InputEvent, wants_answer: bool) {
        if let InputEvent::Text(text) = event
            && text.len() > TEXT_BYTES_AT_ONCE
        {
            let (first, rest) = text.split_at(text.floor_char_boundary(TEXT_BYTES_AT_ONCE));
            self.input(&InputEvent::Text(first.to_owned()), false);
            return self.input(&InputEvent::Text(rest.to_owned()), wants_answer);
        }
        let receiver = self.state.input(event);
        if let Some(window) = receiver.filter(|_| wants_answer) {
            self.state.shell.ping(&window, self.state.serials.next());
        }
        self.settle();
    }

    /// What has changed in the picture since the last call.
    pub fn take_damage(&mut self) -> Rect {
        mem::take(&mut self.state.scene.damage)
    }

    /// Sets each pixel of `area` in `pixels`, which are the picture's rows from the top. A pixel is
    /// `0x??RRGGBB`. It does nothing if they are too few.
    pub fn paint(&mut self, pixels: &mut [u32], area: Rect) {
        let bounds = self.state.screen.bounds();
        if pixels.len() >= bounds.area() {
            self.state.paint(pixels, area.intersect(bounds));
        }
        self.flush();
    }

    /// The picture with no copy, if it is one buffer in a pool that is sealed against shrinking.
    pub fn borrow_picture(&self) -> Option<Loan> {
        let buffer = self.state.whole_picture()?;
        let (memory, offset) = buffer.layout.share()?;
        Some(Loan { memory, offset, _buffer: buffer.clone() })
    }

    /// Says that nothing reads these pictures any more.
    pub fn give_back(&mut self, loans: Vec<Loan>) {
        drop(loans);
        self.flush();
    }

    /// Tells the clients that now is the time to draw their next frames. The time is on
    /// `CLOCK_MONOTONIC`.
    pub fn finish_frame(&mut self, time_nanos: i64) {
        for callback in mem::take(&mut self.state.frame_callbacks) {
            callback.done(millis(time_nanos));
        }
        self.flush();
    }

    /// Closes the top menu, or else asks the top dialog to close. False if there is neither.
    pub fn close_top(&mut self) -> bool {
        let has_closed = self.state.shell.dismiss_top_popup() || self.state.shell.close_dialog();
        self.settle();
        has_closed
    }

    /// Asks every window to close.
    pub fn close_all(&mut self) {
        self.state.shell.dismiss_grabs();
        self.state.shell.close_all();
        self.settle();
    }

    /// Gives the clients what has been copied elsewhere.
    pub fn set_clipboard(&mut self, text: Option<&str>) {
        self.state.clipboard.set_text(text, &self.state.display);
        self.flush();
    }

    /// The text that a client has copied since the last call.
    pub fn take_copied(&mut self) -> Option<String> {
        self.state.clipboard.copied.take()
    }

    /// Puts the window of a client's `wl_surface` at a place, as a conformance suite needs.
    #[doc(hidden)]
    pub fn pin_window(&mut self, client: ClientKey, surface: u32, x: i32, y: i32) {
        let Some(connection) = self.connections.iter().find(|it| it.socket.token == client.0)
        else {
            return;
        };
        let (handle, client) = (self.display.backend().handle(), connection.client.clone());
        if let Ok(id) = handle.object_for_protocol_id(client, &WL_SURFACE_INTERFACE, surface) {
            self.state.shell.pin(&id, (x.into(), y.into()));
        }
        self.settle();
    }

    fn accept(&mut self) {
        let Some(listener) = &self.listener else { return };
        let refusal = match listener.file.accept() {
            Ok((socket, _)) => self.add_client(socket).err(),
            Err(error) if error.kind() == ErrorKind::WouldBlock => None,
            Err(error) => {
                // It would be ready for ever.
                self.listener = None;
                Some(error)
            }
        };
        if let Some(error) = refusal {
            log::warn!(target: crate::TAG, "Unable to take a client: {error}");
        }
    }

    fn settle(&mut self) {
        self.state.settle();
        self.flush();
    }

    fn flush(&mut self) {
        let count = self.connections.len();
        self.connections.retain_mut(|it| it.flush(&mut self.display, &mut self.state));
        if self.connections.len() < count {
            self.settle();
        }
    }
}

impl AsFd for Server {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.watch.as_fd()
    }
}
