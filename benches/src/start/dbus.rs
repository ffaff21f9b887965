//! D-Bus activation through a private daemon, from the call to its reply.

use crate::harness::Case;
use bindery_benches::micros_since;
use std::time::Instant;
use zbus::{block_on, connection::Builder};

const NAME: &str = "peers.Activated";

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

pub fn server(_: &Case) {
    let address = std::env::var("DBUS_STARTER_ADDRESS").unwrap();
    // It never outlives a failed measurement for long.
    unsafe { libc::alarm(10) };
    block_on(async {
        let builder = Builder::address(address.as_str()).serve_at("/", Service).name(NAME);
        let _connection = builder.build().await.unwrap();
        std::future::pending().await
    })
}

pub fn client(case: &mut Case) {
    let command = case.command("--server");
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let words: Vec<String> = words.map(|word| format!("'{}'", word.display())).collect();
    let unit = format!("[D-BUS Service]\nName={NAME}\nExec={}\n", words.join(" "));
    std::fs::write(case.dir.join(format!("{NAME}.service")), unit).unwrap();
    let address = case.spawn(&mut bindery_benches::bus::daemon(&case.dir));

    let connection = block_on(Builder::address(address.as_str()).build()).unwrap();
    let call = |method| block_on(connection.call_method(Some(NAME), "/", Some(NAME), method, &()));
    let mut previous = 0;
    super::measure(|| {
        let start = Instant::now();
        let pid: u32 = call("Pid").unwrap().body().deserialize().unwrap();
        let time = micros_since(start);
        assert_ne!(std::mem::replace(&mut previous, pid), pid, "not a new process");
        // The daemon fails this call once the service has left the bus.
        call("Quit").unwrap_err();
        time
    });
}
