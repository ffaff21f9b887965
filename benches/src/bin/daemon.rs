//! `daemon HOME [KEY=VALUE…]`: the system of the regimes that need one.

use bindery_proto::host::Home;
use bindery_server::{Daemon, Settings};

fn main() {
    let home = Home::new(std::env::args_os().nth(1).expect("HOME is missing"));
    let mut settings = Settings::default();
    for setting in std::env::args().skip(2) {
        settings.set(&setting).unwrap();
    }
    let daemon = Daemon::boot(&home, settings).unwrap();
    println!("ready");
    daemon.run().unwrap();
}
