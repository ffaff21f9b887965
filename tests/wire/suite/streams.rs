//! Streams, with their queue at the sender, at the receiver and in a third process.

use crate::harness::{PATIENCE, System, eventually};
use crate::wire::i_subject::Ends;
use bindery_binder::{
    Binder, Exception, ExceptionKind, StreamError, StreamReceiver, StreamSender, stream,
    stream_with_bytes,
};
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

pub(crate) const SHORT: Duration = Duration::from_millis(20);

/// The items, and how the stream ended.
pub(crate) fn drain(receiver: &StreamReceiver<i32>) -> (Vec<i32>, Result<(), StreamError>) {
    let mut items = Vec::new();
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(Some(item)) => items.push(item),
            ending => return (items, ending.map(drop)),
        }
    }
}

pub(crate) fn first_refusal(sender: &StreamSender<i32>) -> StreamError {
    (0..).find_map(|number| sender.send_timeout(&number, PATIENCE).err()).unwrap()
}

pub(crate) fn poll_once<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[test]
fn items_arrive_in_order_wherever_the_queue_is() {
    let system = System::start();
    let numbers: Vec<i32> = (0..300).collect();

    let (sender, receiver) = stream(4);
    system.subject.produce(&sender, 300, "").unwrap();
    drop(sender);
    assert_eq!(drain(&receiver), (numbers.clone(), Ok(())));

    let Ends { sender, receiver } = system.subject.open(4).unwrap();
    system.subject.produce(&sender, 300, "").unwrap();
    drop(sender);
    assert_eq!(drain(&receiver), (numbers.clone(), Ok(())));

    let (_process, other) = system.start_another();
    let (sender, receiver) = stream(4);
    system.subject.produce(&sender, 300, "").unwrap();
    drop(sender);
    assert_eq!(other.consume(&receiver).unwrap(), numbers);
}

#[test]
fn several_senders_and_receivers_share_the_items_out() {
    let system = System::start();
    let (_process, other) = system.start_another();
    let (sender, receiver) = stream(2);
    system.subject.produce(&sender, 200, "").unwrap();
    other.produce(&sender, 200, "").unwrap();
    drop(sender);
    let mut items = std::thread::scope(|scope| {
        let elsewhere = scope.spawn(|| other.consume(&receiver).unwrap());
        [drain(&receiver).0, elsewhere.join().unwrap()].concat()
    });
    items.sort_unstable();
    assert_eq!(items, (0..400).map(|number| number / 2).collect::<Vec<_>>());
}

#[test]
fn a_full_stream_holds_its_sender_back() {
    let system = System::start();
    let remote = system.subject.open(2).unwrap();
    for (sender, receiver) in [stream(2), (remote.sender, remote.receiver)] {
        assert_eq!((sender.send(&1), sender.send(&2)), (Ok(()), Ok(())));
        assert_eq!(sender.send_timeout(&3, SHORT), Err(StreamError::TimedOut));
        assert!(poll_once(sender.send_async(&4)).is_pending());
        assert_eq!(receiver.recv(), Ok(Some(1)));
        sender.send(&5).unwrap();
        drop(sender);
        assert_eq!(drain(&receiver), (vec![2, 5], Ok(())));
    }
}

#[test]
fn bytes_and_attachments_fill_a_stream_too() {
    let (sender, receiver) = stream_with_bytes::<Vec<u8>>(100, 1000);
    sender.send(&vec![0; 5000]).unwrap();
    assert_eq!(sender.send_timeout(&vec![1], Duration::ZERO), Err(StreamError::TimedOut));
    assert_eq!(receiver.recv().unwrap().unwrap().len(), 5000);
    assert_eq!(sender.send_timeout(&vec![1], Duration::ZERO), Ok(()));

    let (sender, receiver) = stream_with_bytes::<Binder>(100, 32 << 10);
    let token = Binder::token();
    let sent = (0..100).take_while(|_| sender.send_timeout(&token, Duration::ZERO).is_ok());
    assert_eq!(sent.count(), 2);
    assert_eq!(receiver.recv(), Ok(Some(token)));
}

#[test]
fn a_failure_or_a_panic_comes_after_the_items() {
    let system = System::start();
    let ending_of = |how| {
        let (sender, receiver) = stream(8);
        system.subject.produce(&sender, 3, how).unwrap();
        drop(sender);
        match drain(&receiver) {
            (items, Err(StreamError::Failed(exception))) if items == [0, 1, 2] => exception,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(ending_of("fail"), Exception::service_specific(7, "no more"));
    assert_eq!(ending_of("panic").kind(), ExceptionKind::TransactionFailed);
}

#[test]
fn a_dead_sender_is_not_the_end_even_if_it_sent_nothing_and_was_not_the_last() {
    let mut system = System::start();
    let (sender, receiver) = stream(8);
    system.subject.keep(Some(&sender), None).unwrap();
    sender.send(&1).unwrap();
    system.service.kill();
    eventually("the death is seen", || system.client.dump().objects.is_empty());
    drop(sender);
    assert_eq!(drain(&receiver), (vec![1], Err(StreamError::Died)));
}

#[test]
fn a_finished_stream_is_complete_whoever_dies() {
    let mut system = System::start();
    let (sender, receiver) = stream(8);
    system.subject.keep(Some(&sender), None).unwrap();
    sender.send(&1).unwrap();
    sender.clone().finish().unwrap();
    system.service.kill();
    assert_eq!(sender.send(&2), Err(StreamError::Closed));
    assert_eq!(drain(&receiver), (vec![1], Ok(())));
}

#[test]
fn a_sender_tells_a_dropped_receiver_from_a_dead_one() {
    let mut system = System::start();
    let remote = system.subject.open(1).unwrap();
    for (sender, receiver) in [stream(1), (remote.sender, remote.receiver)] {
        assert_eq!(receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
        drop(receiver);
        assert_eq!(first_refusal(&sender), StreamError::Closed);
    }
    let (sender, receiver) = stream(1);
    system.subject.keep(None, Some(&receiver)).unwrap();
    drop(receiver);
    system.service.kill();
    assert_eq!(first_refusal(&sender), StreamError::Died);
}

#[test]
fn both_ends_see_the_death_of_the_process_with_the_queue() {
    let mut system = System::start();
    let Ends { sender, receiver } = system.subject.open(1).unwrap();
    assert_eq!(receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
    system.service.kill();
    assert_eq!(receiver.iter().collect::<Vec<_>>(), [Err(StreamError::Died)]);
    assert_eq!(first_refusal(&sender), StreamError::Died);
}

#[test]
fn timeouts_and_dropped_futures_lose_and_repeat_nothing() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(3).unwrap();
    let producer = std::thread::spawn(move || {
        let mut random = fastrand::Rng::with_seed(4);
        for number in 0..300 {
            let mut attempt = || match random.u64(..100) {
                ..30 => poll_once(sender.send_async(&number)) == Poll::Ready(Ok(())),
                micros => sender.send_timeout(&number, Duration::from_micros(micros)).is_ok(),
            };
            while !attempt() {}
        }
        sender.finish().unwrap();
    });
    let (mut random, mut items) = (fastrand::Rng::with_seed(5), Vec::new());
    loop {
        let received = match random.u64(..100) {
            ..30 => poll_once(receiver.recv_async()),
            micros => receiver.recv_timeout(Duration::from_micros(micros)).into(),
        };
        match received {
            Poll::Pending | Poll::Ready(Err(StreamError::TimedOut)) => {}
            Poll::Ready(Ok(Some(item))) => items.push(item),
            Poll::Ready(ending) => break assert_eq!(ending, Ok(None)),
        }
    }
    producer.join().unwrap();
    assert_eq!(items, (0..300).collect::<Vec<_>>());
}

#[test]
fn an_item_that_comes_after_its_receiver_has_gone_is_put_back() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(4).unwrap();
    let other = receiver_via_parcel(&receiver);
    sender.send(&1).unwrap();
    system.service.stop();
    assert_eq!(receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
    drop(receiver);
    system.service.resume();
    assert_eq!(other.recv_timeout(PATIENCE), Ok(Some(1)));
}

/// The same end, as another process would have it.
fn receiver_via_parcel(receiver: &StreamReceiver<i32>) -> StreamReceiver<i32> {
    let mut parcel = bindery_binder::Parcel::new();
    parcel.write(&Some(receiver));
    let copy = parcel.reader().unwrap().read().unwrap();
    assert_eq!(&copy, receiver);
    copy
}
