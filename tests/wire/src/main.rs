//! `wire-subject broker|service SOCKET`: the real processes that the tests talk to. Each logs to
//! stdout, says "ready" there, and ends when stdin does.

use bindery_binder::{
    Binder, Broker, Exception, Interface, Limits, Overflow, ProcessState, Publisher, Result,
    SharedBuffer, StreamReceiver, StreamSender, Subscription, Topic, stream,
};
use std::sync::{Mutex, OnceLock};
use wire::i_subject::Ends;
use wire::{ISubject, SubjectProxy};

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));

#[derive(Default)]
struct Subject {
    resumed: OnceLock<()>,
    senders: Mutex<Vec<StreamSender<i32>>>,
    receivers: Mutex<Vec<StreamReceiver<i32>>>,
    publisher: OnceLock<Publisher<i32>>,
    subscriptions: Mutex<Vec<Subscription<i32>>>,
}

impl ISubject for Subject {
    fn echo(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(bytes.to_vec())
    }

    fn zeroes(&self, len: i32) -> Result<Vec<u8>> {
        Ok(vec![0; len.unsigned_abs() as usize])
    }

    fn stall(&self) -> Result<()> {
        self.resumed.wait();
        Ok(())
    }

    fn resume(&self) -> Result<()> {
        self.resumed.get_or_init(|| ());
        Ok(())
    }

    fn sum(&self, buffer: &SharedBuffer) -> Result<i64> {
        let mut bytes = vec![0; buffer.len()];
        buffer.read_at(0, &mut bytes)?;
        Ok(bytes.into_iter().map(i64::from).sum())
    }

    fn bounce(&self, binder: &Binder) -> Result<Binder> {
        binder.ping().map(|()| binder.clone())
    }

    fn has_extension(&self, binder: &Binder) -> Result<bool> {
        Ok(binder.get_extension()?.is_some())
    }

    fn pid(&self) -> Result<i32> {
        Ok(std::process::id().cast_signed())
    }

    fn produce(&self, sender: &StreamSender<i32>, count: i32, ending: &str) -> Result<()> {
        for number in 0..count {
            sender.send(&number)?;
        }
        match ending {
            "fail" => Ok(sender.clone().fail(Exception::service_specific(7, "no more"))?),
            "panic" => panic!("as asked"),
            _ => Ok(()),
        }
    }

    fn consume(&self, receiver: &StreamReceiver<i32>) -> Result<Vec<i32>> {
        receiver.iter().map(|item| Ok(item?)).collect()
    }

    fn keep(
        &self,
        sender: Option<&StreamSender<i32>>,
        receiver: Option<&StreamReceiver<i32>>,
    ) -> Result<()> {
        self.senders.lock().unwrap().extend(sender.cloned());
        self.receivers.lock().unwrap().extend(receiver.cloned());
        Ok(())
    }

    fn open(&self, capacity: i32) -> Result<Ends> {
        let (sender, receiver) = stream(capacity.unsigned_abs() as usize);
        Ok(Ends { sender, receiver })
    }

    fn take_and_keep(&self, receiver: &StreamReceiver<i32>, count: i32) -> Result<Vec<i32>> {
        self.keep(None, Some(receiver))?;
        receiver.iter().take(count.unsigned_abs() as usize).map(|item| Ok(item?)).collect()
    }

    fn send_and_keep(&self, sender: &StreamSender<i32>, count: i32) -> Result<()> {
        self.keep(Some(sender), None)?;
        self.produce(sender, count, "")
    }

    fn topic(&self) -> Result<Topic<i32>> {
        Ok(self.publisher.get_or_init(Publisher::waiting).topic())
    }

    fn publish(&self, count: i32) -> Result<()> {
        let publisher = self.publisher.get_or_init(Publisher::waiting);
        Ok((0..count).try_for_each(|number| publisher.publish(&number))?)
    }

    fn subscribe(&self, topic: &Topic<i32>, capacity: i32, waits: bool) -> Result<()> {
        let overflow = if waits { Overflow::Wait } else { Overflow::DropOldest };
        let events = topic.subscribe(capacity.unsigned_abs() as usize, overflow)?;
        self.subscriptions.lock().unwrap().push(events);
        Ok(())
    }

    fn events_up_to(&self, last: i32) -> Result<Vec<i32>> {
        let subscriptions = self.subscriptions.lock().unwrap();
        let (events, mut taken) = (subscriptions.last().unwrap(), Vec::new());
        while taken.last() != Some(&last) {
            taken.push(events.recv()?.unwrap());
        }
        taken.push(events.missed().try_into().unwrap());
        Ok(taken)
    }
}

struct Stdout;

impl log::Log for Stdout {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        println!("{}", record.args());
    }

    fn flush(&self) {}
}

fn serve_until_stdin_ends() {
    println!("ready");
    std::io::stdin().lines().for_each(drop);
}

fn main() -> Result<()> {
    log::set_logger(&Stdout).unwrap();
    log::set_max_level(log::LevelFilter::Info);
    std::panic::set_hook(Box::new(|panic| println!("{panic}")));
    let [_, role, socket] = &std::env::args().collect::<Vec<_>>()[..] else { panic!("usage") };
    if role == "broker" {
        // Low, so that a test reaches them quickly.
        let mut limits = Limits::default();
        (limits.transaction_bytes, limits.queue_bytes, limits.references) = (1 << 20, 1 << 18, 256);
        let _broker = Broker::builder().listen(socket).limits(limits).start()?;
        serve_until_stdin_ends();
    } else {
        let subject = SubjectProxy::new(Subject::default());
        let process = ProcessState::connect(socket)?;
        process.service_manager().add_service("subject", subject.as_binder())?;
        serve_until_stdin_ends();
    }
    Ok(())
}
