//! Bindery's system server: the activity manager, the package manager and the forker.
