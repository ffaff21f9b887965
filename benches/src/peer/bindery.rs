//! Bindery through a generated proxy and stub, with default settings. The server has the broker.

use crate::fanout;
use crate::harness::{Case, Client, ready};
use bindery_benches::generated::bench::{EchoProxy, EventsProxy, IEcho, IEvents};
use bindery_benches::micros_since;
use bindery_binder::{Broker, Interface, ProcessState, Result, SharedBuffer};
use bindery_binder::{Overflow, Publisher, StreamReceiver, StreamSender, Topic, stream};
use bindery_proto::Intent;
use futures::executor::block_on;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const NAME: &str = "echo";
/// Of a stream, and of a subscription.
const CAPACITY: usize = 1024;

#[derive(Default)]
struct Service(Arc<AtomicI64>);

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

    fn tally_all(&self, items: &StreamReceiver<Vec<u8>>) -> Result<()> {
        let (items, count) = (items.iter(), Arc::clone(&self.0));
        std::thread::spawn(move || {
            items.map_while(Result::ok).for_each(|_| _ = count.fetch_add(1, Relaxed));
        });
        Ok(())
    }

    fn open_stream(&self, capacity: i32) -> Result<StreamSender<Vec<u8>>> {
        let (sender, receiver) = stream(capacity as usize);
        self.tally_all(&receiver).map(|()| sender)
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

struct Streamer {
    caller: Caller,
    sender: StreamSender<Vec<u8>>,
    item: Vec<u8>,
}

impl Client for Streamer {
    async fn echo(&mut self, _: &[u8], _: &mut Vec<u8>) {
        panic!("a stream has no replies")
    }

    async fn post(&mut self, message: &[u8]) {
        message.clone_into(&mut self.item);
        self.sender.send(&self.item).unwrap();
        self.caller.posted += 1;
    }

    async fn posted(&mut self) -> u64 {
        self.caller.posted().await
    }
}

/// `bindery-stream` has its queue in the receiver's process, and the other in the sender's.
pub fn stream_client(case: &mut Case) {
    let proxy = connect(case);
    let sender = if case.peer == "bindery-stream" {
        proxy.open_stream(CAPACITY as i32).unwrap()
    } else {
        let (sender, receiver) = stream(CAPACITY);
        proxy.tally_all(&receiver).unwrap();
        sender
    };
    let caller = Caller { proxy, posted: 0 };
    block_on(case.measure(&mut Streamer { caller, sender, item: Vec::new() }));
}

struct Events(Topic<Vec<u8>>);

impl IEvents for Events {
    fn topic(&self) -> Result<Topic<Vec<u8>>> {
        Ok(self.0.clone())
    }
}

fn publish(case: &mut Case) {
    let broker = Broker::builder().listen(case.socket_path()).start().unwrap();
    let (publisher, mut bytes) = (Publisher::new(), Vec::new());
    let events = EventsProxy::new(Events(publisher.topic()));
    broker.process().service_manager().add_service(NAME, events.as_binder()).unwrap();
    fanout::lead(case, |event| {
        event.clone_into(&mut bytes);
        publisher.publish(&bytes).unwrap();
    });
}

fn subscribe(case: &Case) {
    let process = ProcessState::connect(case.socket_path()).unwrap();
    let service = process.service_manager().wait_for_service(NAME).unwrap();
    let topic = EventsProxy::from_binder(service).topic().unwrap();
    let events = topic.subscribe(CAPACITY, Overflow::DropOldest).unwrap();
    fanout::follow(case, |got| got(&events.recv().unwrap().unwrap()));
}

fn connect(case: &mut Case) -> EchoProxy {
    case.spawn_server(&[]);
    let process = ProcessState::connect(case.socket_path()).unwrap();
    EchoProxy::from_binder(process.service_manager().wait_for_service(NAME).unwrap())
}

pub fn client(case: &mut Case) {
    if case.regime == fanout::REGIME {
        return publish(case);
    }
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
    if case.regime == fanout::REGIME {
        return subscribe(case);
    }
    let broker = Broker::builder().listen(case.socket_path()).start().unwrap();
    let service = EchoProxy::new(Service::default());
    broker.process().service_manager().add_service(NAME, service.as_binder()).unwrap();
    ready();
    broker.process().join();
}
