use bindery_binder::*;

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}
use aidl::example::weather::*;
use aidl::example::*;

// A sample of items goes here.

fn excerpt(
    primes: PrimesProxy,
    thermometer: ThermometerProxy,
    listener: FrostListenerProxy,
) -> anyhow::Result<()> {
    // A sample of statements goes here.
    Ok(())
}
