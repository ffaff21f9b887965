//! `stream serve|call SOCKET`: an endless stream, which runs only as fast as it is read.

use anyhow::{Result, bail};
use binder_examples::example::{IPrimes, PrimesProxy};
use bindery_binder::{Broker, Interface, ProcessState, StreamSender, stream};

struct Primes;

impl IPrimes for Primes {
    fn list(&self, primes: &StreamSender<i64>) -> bindery_binder::Result<()> {
        let primes = primes.clone();
        std::thread::spawn(move || {
            let is_prime = |number: &i64| (2..=number.isqrt()).all(|divisor| number % divisor != 0);
            if let Err(cause) = (2..).filter(is_prime).try_for_each(|prime| primes.send(&prime)) {
                println!("stopped: {cause}");
            }
        });
        Ok(())
    }
}

fn serve(socket: &str) -> Result<()> {
    let broker = Broker::builder().listen(socket).start()?;
    let process = broker.process();
    process.service_manager().add_service("primes", PrimesProxy::new(Primes).as_binder())?;
    println!("ready");
    process.join();
    Ok(())
}

fn call(socket: &str) -> Result<()> {
    let service = ProcessState::connect(socket)?.service_manager().wait_for_service("primes")?;
    let (sender, receiver) = stream(16);
    PrimesProxy::from_binder(service).list(&sender)?;
    // A stream ends when its last sender is gone, and this would be one.
    drop(sender);
    let primes: Vec<i64> = receiver.into_iter().take(8).collect::<Result<_, _>>()?;
    println!("{primes:?}");
    Ok(())
}

fn main() -> Result<()> {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, role, socket] if role == "serve" => serve(socket),
        [_, role, socket] if role == "call" => call(socket),
        _ => bail!("usage: stream serve|call SOCKET"),
    }
}
