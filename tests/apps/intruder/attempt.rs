//! What the intruder can be told to try. The system tests include this file too.

use std::net::SocketAddr;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// One thing to try. Every target is a file, process or socket that the test has set up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Attempt {
    Read(PathBuf),
    /// Says the file's text.
    Show(PathBuf),
    List(PathBuf),
    /// Makes the file if need be.
    Write(PathBuf),
    /// Opens the file for writing, and leaves it as it is.
    Open(PathBuf),
    Truncate(PathBuf),
    Remove(PathBuf),
    /// Gives the first file the second name.
    HardLink(PathBuf, PathBuf),
    /// Reads the first file through a new link of the second name.
    ReadThroughLink(PathBuf, PathBuf),
    WriteTemporaryFile,
    /// Gives the first file a copy of the second name.
    Copy(PathBuf, PathBuf),
    /// Sets the time of a new file through its descriptor, as a released app's preferences do.
    WriteAndDate(PathBuf),
    /// Asks a terminal for its settings, which is an `ioctl`.
    AskTerminal(PathBuf),
    /// Writes so many bytes to a new file.
    Fill(PathBuf, usize),
    /// Makes a terminal, and passes a line through it.
    OpenTerminal,
    /// Makes a terminal its own, and puts a character into its input with `TIOCSTI`.
    TypeIntoTerminal,
    /// Says the paths of its devices.
    ListDevices,
    /// Has the system open a device or connect to a socket, and writes to it.
    WriteDevice(PathBuf),
    /// Through the descriptor that the system has opened.
    ChangeModeOfDevice(PathBuf),

    ChangeMode(PathBuf),
    /// Through a descriptor that is open for reading.
    ChangeModeOfOpen(PathBuf),
    ChangeTimes(PathBuf),
    ChangeTimesOfOpen(PathBuf),
    Watch(PathBuf),
    /// A lease holds up whoever opens the file next.
    Lease(PathBuf),

    ReadMemory(i32),
    Trace(i32),
    /// With a signal that is ignored.
    Signal(i32),
    Renice(i32),
    SetAffinity(i32),
    /// A segment of System V's, by its id.
    SharedMemory(i32),
    /// Makes a keyring for its own process.
    Keyring,
    StartThreads(usize),

    /// Says the address of a host.
    Resolve(String),
    ConnectTcp(SocketAddr),
    SendUdp(SocketAddr),
    ConnectUnix(PathBuf),
    ConnectAbstract(String),
    /// From one end of a pair of sockets.
    SendUnix(PathBuf),
    /// The socket lasts as long as the process.
    Listen(PathBuf),
    ListenAbstract(String),

    /// Connects to a system's socket, and makes a call of the owner's.
    Join(PathBuf),
    /// Gets a wrapped program's connection, and says whose it is.
    JoinOwnApp,
    /// Runs a command of the owner's.
    RunBindery {
        executable: PathBuf,
        home: PathBuf,
    },
    /// Starts a process in a session of its own, whose parent then ends, and says its pid.
    Detach,
    /// As the last one, keeps a wrapped program from exiting.
    Stay,
}

/// What the attempt gave, or why it failed.
pub(crate) type Outcome = Result<String, String>;
