//! Two apps that call each other whenever the test asks, over a socket of the test's own.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::{process, thread};

use binder::internal::{InterfaceInfo, Remote, Stub};
use binder::{Parcel, ParcelReader};
use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.activity::<Caller>("test.relay.Caller").service::<Callee>("test.relay.Callee")
}

static RELAY: InterfaceInfo = InterfaceInfo::new("test.relay.IRelay");
const PASS_ON: u32 = 1;

/// Calls `to`, which calls `back`, and so on for `hops` calls. Gives the pids on the way.
fn pass_on(to: Binder, back: &Binder, hops: i32) -> binder::Result<Vec<u32>> {
    let write = |parcel: &mut Parcel| {
        parcel.write(&to);
        parcel.write(back);
        parcel.write(&hops);
    };
    Remote::new(to.clone()).call(&RELAY, PASS_ON, write, |reply| reply.read())
}

struct Relay;

impl Stub for Relay {
    fn info(&self) -> &'static InterfaceInfo {
        &RELAY
    }

    fn on_transact(
        &self,
        _: u32,
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> binder::Result<bool> {
        let (this, other, hops): (Binder, Binder, i32) = (data.read()?, data.read()?, data.read()?);
        assert!(hops > 0, "no hops left");
        let mut pids = vec![process::id()];
        if hops > 1 {
            pids.extend(pass_on(other, &this, hops - 1)?);
        }
        reply.write(&pids);
        Ok(true)
    }
}

#[derive(Default)]
struct Callee;

impl Service for Callee {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(Binder::new(Relay)))
    }
}

#[derive(Default)]
struct Caller;

impl Activity for Caller {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let callee = Intent::new().component("org.callee/test.relay.Callee")?;
        cx.bind_service(
            &callee,
            BindFlags::AUTO_CREATE,
            |_, cx, event: ServiceEvent<AnyProxy>| {
                let Some(callee) = event.connected() else { return Ok(()) };
                let test = UnixStream::connect(cx.intent().get_extra::<&str>("socket").unwrap())?;
                thread::spawn(move || obey(&test, callee.as_binder()));
                Ok(())
            },
        )?;
        Ok(())
    }
}

/// Each line is a number of hops, and is answered with the pids or the error.
fn obey(mut test: &UnixStream, callee: &Binder) -> Result<()> {
    for line in BufReader::new(test).lines() {
        let hops = line?.parse().map_err(Error::other)?;
        match pass_on(callee.clone(), &Binder::new(Relay), hops) {
            Ok(pids) => writeln!(test, "{pids:?}")?,
            Err(error) => writeln!(test, "error: {error}")?,
        }
    }
    Ok(())
}
