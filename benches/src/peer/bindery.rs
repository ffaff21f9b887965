//! Bindery through a generated proxy and stub, with default settings. The server has the broker.

use crate::harness::{Case, Client, ready};
use bindery_benches::generated::bench::{EchoProxy, IEcho};
use bindery_benches::micros_since;
use bindery_binder::{Broker, Interface, ProcessState, Result, SharedBuffer};
use bindery_proto::Intent;
use futures::executor::block_on;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const NAME: &str = "echo";

#[derive(Default)]
struct Service(AtomicI64);

impl IEcho for Service {
    fn reflect(&self, data: &[u8]) -> Result<Vec<u8>> {
        Ok(data.to_vec())
    }

    fn reflect_buffer(&self, buffer: &SharedBuffer) -> Result<SharedBuffer> {
        Ok(buffer.clone())
    }

    fn stamp_buffer(&self, buffer: &SharedBuffer) -> Result<()> {
        let mut stamp = [0; 8];
        buffer.read_at(0, &mut stamp)?;
        buffer.write_at(buffer.len() - stamp.len(), &stamp)
    }

    fn reflect_intent(&self, intent: &Intent) -> Result<Intent> {
        Ok(intent.clone())
    }

    fn tally(&self, _: &[u8]) -> Result<()> {
        self.0.fetch_add(1, Relaxed);
        Ok(())
    }

    /// A two-way call may overtake oneway calls, so it waits for them.
    fn total(&self, expected: i64) -> Result<i64> {
        let start = Instant::now();
        while self.0.load(Relaxed) < expected && start.elapsed() < Duration::from_secs(10) {
            std::thread::yield_now();
        }
        Ok(self.0.load(Relaxed))
    }
}

struct Caller {
    proxy: EchoProxy,
    posted: i64,
}

impl Client for Caller {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        *reply = self.proxy.reflect(request).unwrap();
    }

    async fn post(&mut self, message: &[u8]) {
        self.proxy.tally(message).unwrap();
        self.posted += 1;
    }

    async fn posted(&mut self) -> u64 {
        self.proxy.total(self.posted).unwrap().cast_unsigned()
    }
}

fn connect(case: &mut Case) -> EchoProxy {
    case.spawn_server(&[]);
    let process = ProcessState::connect(case.socket_path()).unwrap();
    EchoProxy::from_binder(process.service_manager().wait_for_service(NAME).unwrap())
}

pub fn client(case: &mut Case) {
    let proxy = connect(case);
    if case.regime != "structured" {
        return block_on(case.measure(&mut Caller { proxy, posted: 0 }));
    }
    let intent = crate::structured::intent();
    block_on(case.measure_calls(async |_| {
        let start = Instant::now();
        let returned = proxy.reflect_intent(&intent).unwrap();
        let time = micros_since(start);
        assert_eq!(returned, intent);
        time
    }));
}

pub fn shared_client(case: &mut Case) {
    let proxy = connect(case);
    let buffer = SharedBuffer::new(case.size).unwrap();
    buffer.write_at(0, &vec![1; case.size]).unwrap();
    block_on(case.measure_calls(async |_| {
        let start = Instant::now();
        let returned = proxy.reflect_buffer(&buffer).unwrap();
        let time = micros_since(start);
        assert_eq!(returned, buffer, "wrong reply");
        time
    }));
    let mut stamp = *b"the same";
    buffer.write_at(0, &stamp).unwrap();
    proxy.stamp_buffer(&buffer).unwrap();
    buffer.read_at(case.size - stamp.len(), &mut stamp).unwrap();
    assert_eq!(&stamp, b"the same");
}

pub fn server(case: &Case) {
    let broker = Broker::builder().listen(case.socket_path()).start().unwrap();
    let service = EchoProxy::new(Service::default());
    broker.process().service_manager().add_service(NAME, service.as_binder()).unwrap();
    ready();
    broker.process().join();
}
