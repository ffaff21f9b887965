//! Binder IPC between Linux processes, over Unix sockets and shared memory.
