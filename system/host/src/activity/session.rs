//! An activity's Wayland server, and the thread that serves its clients.
//!
//! The thread goes on while the main thread waits for the program to close.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, process, thread};

use bindery_wayland::{Screen, Server, Status};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::program::Launch;

/// What has toolkits choose Wayland, and draw with the CPU. A manifest can set each otherwise.
const VARIABLES: [(&str, &str); 10] = [
    ("XDG_SESSION_TYPE", "wayland"),
    ("GDK_BACKEND", "wayland"),
    ("QT_QPA_PLATFORM", "wayland"),
    ("SDL_VIDEODRIVER", "wayland"),
    ("MOZ_ENABLE_WAYLAND", "1"),
    ("ELECTRON_OZONE_PLATFORM_HINT", "wayland"),
    ("GSK_RENDERER", "cairo"),
    ("QT_QUICK_BACKEND", "software"),
    // There is no bus for a screen reader.
    ("NO_AT_BRIDGE", "1"),
    ("GTK_A11Y", "none"),
];

pub(super) struct Session {
    shared: Arc<Turns>,
    socket: Option<PathBuf>,
    /// The thread ends when it is closed.
    _alive: PipeWriter,
}

struct Shared {
    server: Server,
    /// What the main thread has last seen. `None` while it has been told to look again.
    seen: Option<Status>,
    /// Whether it will look for new frames by itself, at the display's next refresh.
    is_ticking: bool,
}

impl Shared {
    /// True once for each time that the main thread must look again.
    fn take_news(&mut self) -> bool {
        let Some(seen) = &self.seen else { return false };
        let mut status = self.server.status();
        if self.is_ticking {
            (status.is_damaged, status.wants_frame) = (seen.is_damaged, seen.wants_frame);
        }
        self.seen.take_if(|seen| *seen != status).is_some()
    }
}

impl Session {
    /// Tells `launch` how to connect. The thread calls `on_change` when the status is no longer the
    /// one that [`look`](Self::look) has last given.
    pub(super) fn start(
        screen: Screen,
        runtime_dir: &Path,
        launch: &mut Launch,
        on_change: impl Fn() + Send + 'static,
    ) -> io::Result<Self> {
        static COUNT: AtomicU32 = AtomicU32::new(0);

        let mut server = Server::new(screen)?;
        let name = format!("wayland-{}-{}", process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = runtime_dir.join(&name);
        // A killed host with the same pid may have left it.
        let _ = fs::remove_file(&path);
        let socket = if let Ok(listener) = UnixListener::bind(&path) {
            server.listen(listener)?;
            launch.env("WAYLAND_DISPLAY", name);
            Some(path)
        } else {
            // The sandbox has no Unix sockets, so only the program's first connection works.
            let (ours, theirs) = UnixStream::pair()?;
            server.add_client(ours)?;
            launch.inherit("WAYLAND_SOCKET", theirs.into());
            None
        };
        VARIABLES.into_iter().for_each(|(name, value)| launch.env_default(name, value));

        let (ready, (ended, _alive)) = (server.as_fd().try_clone_to_owned()?, io::pipe()?);
        let shared = Arc::new(Turns::new(Shared {
            server,
            seen: Some(Status::default()),
            is_ticking: false,
        }));
        let for_thread = shared.clone();
        let serve = move || serve(&for_thread, &ready, &ended, on_change);
        thread::Builder::new().name("wayland".into()).spawn(serve)?;
        Ok(Self { shared, socket, _alive })
    }

    /// Call [`look`](Self::look) afterwards.
    pub(super) fn with<T>(&self, work: impl FnOnce(&mut Server) -> T) -> T {
        work(&mut self.shared.lock().server)
    }

    pub(super) fn look(&self, is_ticking: bool) -> Status {
        let shared = &mut *self.shared.lock();
        shared.is_ticking = is_ticking;
        shared.seen.insert(shared.server.status()).clone()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(path) = &self.socket {
            let _ = fs::remove_file(path);
        }
    }
}

fn serve(shared: &Turns, ready: &OwnedFd, ended: &PipeReader, on_change: impl Fn()) {
    loop {
        let mut watched =
            [ready.as_fd(), ended.as_fd()].map(|it| PollFd::new(it, PollFlags::POLLIN));
        if poll(&mut watched, PollTimeout::NONE).is_ok() && watched[1].any() != Some(false) {
            return;
        }
        let mut shared = shared.lock();
        shared.server.dispatch();
        if shared.take_news() {
            drop(shared);
            on_change();
        }
    }
}

/// A lock that its two threads get by turns. Under a flood of requests, the server's thread would
/// take a plain one back before the main thread woke.
struct Turns {
    queue: Mutex<()>,
    shared: Mutex<Shared>,
}

impl Turns {
    fn new(shared: Shared) -> Self {
        Self { queue: Mutex::new(()), shared: Mutex::new(shared) }
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        let _next = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
