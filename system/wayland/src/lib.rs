//! A Wayland server for the windows of one program. It knows nothing of activities: clients, a size
//! and input go in, and a picture with its damage, a title and the state of a text field come out.
//!
//! ```
//! use bindery_wayland::{Screen, Server};
//!
//! let screen = Screen { width: 800, height: 480, scale: 1.0, refresh_millihertz: 60_000 };
//! let mut server = Server::new(screen)?;
//! let (socket, _for_the_program) = std::os::unix::net::UnixStream::pair()?;
//! server.add_client(socket)?;
//!
//! // Whenever the server's descriptor is readable:
//! server.dispatch();
//! let mut pixels = vec![0; 800 * 480];
//! let damage = server.take_damage();
//! server.paint(&mut pixels, damage);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A client that breaks the protocol or passes a limit loses its connection, and nothing else
//! happens. The first pool of shared memory installs a handler for SIGBUS, which passes on every
//! signal that is not from reading a pool.

mod clipboard;
mod connection;
mod geometry;
mod globals;
mod idle;
mod limits;
mod objects;
mod output;
mod paint;
mod scene;
mod seat;
mod server;
mod shell;
mod shm;
mod state;
mod surface;
#[cfg(test)]
mod tests;
mod text_input;
mod watch;

pub use self::output::Screen;
pub use self::server::{ClientKey, Loan, Server, Status};

const TAG: &str = "Wayland";
