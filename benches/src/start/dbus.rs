//! D-Bus activation through a private daemon, from the call to its reply.

use crate::harness::Case;
use bindery_benches::bus::ACTIVATED_NAME as NAME;
use bindery_benches::micros_since;
use std::time::Instant;
use zbus::{block_on, connection::Builder};

pub fn client(case: &mut Case) {
    let program = super::sibling("activated");
    let unit = format!("[D-BUS Service]\nName={NAME}\nExec='{}'\n", program.display());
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
