//! `daemon HOME`: the system of the `start` regime, with default settings.

use bindery_proto::host::Home;
use bindery_server::{Daemon, Settings};

fn main() {
    let home = Home::new(std::env::args_os().nth(1).expect("HOME is missing"));
    let daemon = Daemon::boot(&home, Settings::default()).unwrap();
    println!("ready");
    daemon.run().unwrap();
}
