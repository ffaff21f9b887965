//! The service that D-Bus activates. It is a program of its own, so that it loads no other peer.

use bindery_benches::bus::ACTIVATED_NAME;
use zbus::{block_on, connection::Builder};

struct Service;

#[zbus::interface(name = "peers.Activated")]
impl Service {
    fn pid(&self) -> u32 {
        std::process::id()
    }

    fn quit(&self) {
        std::process::exit(0);
    }
}

fn main() {
    let address = std::env::var("DBUS_STARTER_ADDRESS").unwrap();
    // It never outlives a failed measurement for long.
    unsafe { libc::alarm(10) };
    block_on(async {
        let builder = Builder::address(address.as_str()).serve_at("/", Service);
        let _connection = builder.name(ACTIVATED_NAME).build().await.unwrap();
        std::future::pending().await
    })
}
