//! Streams that are long enough to go through lanes keep every guarantee.

use crate::harness::{PATIENCE, System, eventually};
use crate::streams::{SHORT, drain, first_refusal, poll_once};
use crate::wire::i_subject::Ends;
use bindery_binder::internal::{InterfaceInfo, Remote};
use bindery_binder::{
    Binder, Decode, Encode, Overflow, Parcel, ParcelFileDescriptor, ProcessState, StreamError,
    StreamReceiver, StreamSender, stream,
};
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::time::Duration;

/// Several times what a lane's memory holds.
const MANY: i32 = 30_000;

fn numbers(range: std::ops::Range<i32>) -> Vec<i32> {
    range.collect()
}

/// The same end, as another type.
fn recast<T: Decode>(end: &impl Encode) -> T {
    let mut parcel = Parcel::new();
    parcel.write(end);
    parcel.reader().unwrap().read().unwrap()
}

#[test]
fn many_items_arrive_in_order_wherever_the_queue_is_and_whatever_its_size() {
    let system = System::start();
    let (_process, other) = system.start_another();
    for (capacity, count) in [(1, 500), (100, MANY), (100_000, MANY)] {
        let (sender, receiver) = stream(capacity);
        system.subject.produce(&sender, count, "").unwrap();
        drop(sender);
        assert_eq!(drain(&receiver), (numbers(0..count), Ok(())));

        let Ends { sender, receiver } = system.subject.open(capacity.try_into().unwrap()).unwrap();
        system.subject.produce(&sender, count, "").unwrap();
        drop(sender);
        assert_eq!(drain(&receiver), (numbers(0..count), Ok(())));

        let (sender, receiver) = stream(capacity);
        system.subject.produce(&sender, count, "").unwrap();
        drop(sender);
        assert_eq!(other.consume(&receiver).unwrap(), numbers(0..count));
    }
    eventually("the lanes are unmapped", || system.service.lanes() == 0);
}

#[test]
fn items_go_through_while_the_home_is_stopped_and_only_as_many_as_there_is_room_for() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(100).unwrap();
    (0..20).for_each(|number| sender.send(&number).unwrap());
    system.service.stop();
    let sent = (20..).take_while(|number| sender.send_timeout(number, Duration::ZERO).is_ok());
    assert_eq!(sent.count(), 80);
    assert!(poll_once(sender.send_async(&-1)).is_pending());
    system.service.resume();

    assert_eq!(receiver.iter().take(20).collect::<Result<_, _>>(), Ok(numbers(0..20)));
    system.service.stop();
    assert_eq!(receiver.iter().take(80).collect::<Result<_, _>>(), Ok(numbers(20..100)));
    assert_eq!(receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
    system.service.resume();
}

#[test]
fn what_a_killed_sender_has_sent_arrives() {
    let mut system = System::start();
    let (sender, receiver) = stream(MANY as usize);
    system.subject.send_and_keep(&sender, MANY).unwrap();
    assert_eq!(system.service.lanes(), 1);
    system.service.kill();
    drop(sender);
    assert_eq!(drain(&receiver), (numbers(0..MANY), Err(StreamError::Died)));
}

#[test]
fn a_stopped_or_killed_receiver_keeps_no_item_that_it_has_not_taken() {
    let mut system = System::start();
    let (sender, receiver) = stream(100);
    (0..100).for_each(|number| sender.send(&number).unwrap());
    assert_eq!(system.subject.take_and_keep(&receiver, 30).unwrap(), numbers(0..30));
    assert_eq!(system.service.lanes(), 1);
    system.service.stop();
    assert_eq!(receiver.recv(), Ok(Some(30)));
    system.service.resume();
    assert_eq!(system.subject.take_and_keep(&receiver, 30).unwrap(), numbers(31..61));
    system.service.kill();
    drop(sender);
    assert_eq!(drain(&receiver), (numbers(61..100), Ok(())));
}

#[test]
fn a_stopped_sender_keeps_no_room_and_its_items_come_before_later_ones() {
    let system = System::start();
    let (sender, receiver) = stream(50);
    system.subject.send_and_keep(&sender, 30).unwrap();
    assert_eq!(system.service.lanes(), 1);
    system.service.stop();
    (30..50).for_each(|number| sender.send(&number).unwrap());
    assert_eq!(sender.send_timeout(&50, Duration::ZERO), Err(StreamError::TimedOut));
    sender.finish().unwrap();
    assert_eq!(drain(&receiver), (numbers(0..50), Ok(())));
}

#[test]
fn ends_that_sleep_in_lanes_see_the_death_of_the_home() {
    let mut system = System::start();
    let [empty, full] = [(); 2].map(|()| system.subject.open(20).unwrap());
    for number in 0..20 {
        empty.sender.send(&number).unwrap();
        assert_eq!(empty.receiver.recv(), Ok(Some(number)));
        full.sender.send(&number).unwrap();
    }
    assert_eq!(system.service.lanes(), 3);
    std::thread::scope(|scope| {
        let receiving = scope.spawn(|| empty.receiver.recv());
        let sending = scope.spawn(|| full.sender.send(&0));
        assert_eq!(empty.receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
        system.service.kill();
        assert_eq!(receiving.join().unwrap(), Err(StreamError::Died));
        assert_eq!(sending.join().unwrap(), Err(StreamError::Died));
    });
}

#[test]
fn a_sender_in_a_lane_learns_that_the_receivers_are_gone() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(20).unwrap();
    (0..20).for_each(|number| sender.send(&number).unwrap());
    drop(receiver);
    assert_eq!(first_refusal(&sender), StreamError::Closed);
}

#[test]
fn large_items_and_binders_keep_their_place_among_small_ones() {
    type Item = Vec<Option<Binder>>;
    let system = System::start();
    let ends = system.subject.open(64).unwrap();
    let sender: StreamSender<Item> = recast(&ends.sender);
    let receiver: StreamReceiver<Item> = recast(&ends.receiver);
    let mut random = fastrand::Rng::with_seed(6);
    let item = |_| match random.u32(..40) {
        0 => vec![Some(Binder::token())],
        1 => vec![None; 5000],
        _ => vec![None; random.usize(..300)],
    };
    let items: Vec<Item> = (0..2000).map(item).collect();
    std::thread::scope(|scope| {
        scope.spawn(|| items.iter().for_each(|item| sender.send(item).unwrap()));
        for item in &items {
            assert_eq!(receiver.recv_timeout(PATIENCE).unwrap().as_ref(), Some(item));
        }
    });
}

#[test]
fn competing_ends_lose_and_repeat_nothing() {
    let system = System::start();
    let (_process, other) = system.start_another();
    let (sender, receiver) = stream(64);
    system.subject.produce(&sender, 5000, "").unwrap();
    other.produce(&sender, 5000, "").unwrap();
    drop(sender);
    let mut items = std::thread::scope(|scope| {
        let first = scope.spawn(|| other.consume(&receiver).unwrap());
        [system.subject.consume(&receiver).unwrap(), first.join().unwrap()].concat()
    });
    items.sort_unstable();
    assert_eq!(items, (0..10_000).map(|number| number / 2).collect::<Vec<_>>());
}

static SINK: InterfaceInfo = InterfaceInfo::new("bindery.os.IStreamSink");
static SOURCE: InterfaceInfo = InterfaceInfo::new("bindery.os.IStreamSource");
static TOPIC: InterfaceInfo = InterfaceInfo::new("bindery.os.ITopic");
const OPEN_LANE: u32 = 4;
const NUDGE: u32 = 5;

/// Opens a lane as a buggy program would, and writes nonsense to its positions and its first item.
fn scribble(end: &Binder, info: &'static InterfaceInfo, random: &mut fastrand::Rng) {
    let end = Remote::new(end.clone());
    let fd: ParcelFileDescriptor = end.call(info, OPEN_LANE, |_| {}, |reply| reply.read()).unwrap();
    let lane = File::from(fd.as_fd().try_clone_to_owned().unwrap());
    for offset in [2048, 0, 128, 256, 512, 640] {
        let word = [random.u64(..), random.u64(..70_000), random.u64(..40), u64::MAX];
        lane.write_all_at(&random.choice(word).unwrap().to_ne_bytes(), offset).unwrap();
    }
    end.call_oneway(info, NUDGE, |_| {}).unwrap();
}

#[test]
fn nonsense_in_a_lane_cannot_overfill_or_harm_the_home() {
    let system = System::start();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..200 {
        let Ends { sender, receiver } = system.subject.open(4).unwrap();
        sender.send(&1).unwrap();
        scribble(&recast(&sender), &SINK, &mut random);
        scribble(&recast(&receiver), &SOURCE, &mut random);
        sender.finish().unwrap();
        let left = (0..10).take_while(|_| receiver.recv_timeout(PATIENCE) != Ok(None)).count();
        assert!(left <= 5, "{left} items in a stream of 4, of which one was taken");
    }
    system.assert_unharmed();
}

#[test]
fn nonsense_from_one_subscriber_costs_another_nothing() {
    let system = System::start();
    let topic = system.subject.topic().unwrap();
    let honest = topic.subscribe(1000, Overflow::Wait).unwrap();
    let subscribe = |parcel: &mut Parcel| {
        parcel.write(&4_i32);
        parcel.write(&1_i8);
    };
    let buggy: Binder = Remote::new(recast(&topic))
        .call(&TOPIC, 1, subscribe, |reply| reply.read_sized(|fields| fields.read()))
        .unwrap();
    let put_back =
        |parcel: &mut Parcel| parcel.write_sized(|item| item.write(&vec![0_u8; 900_000]));
    for _ in 0..60 {
        Remote::new(buggy.clone()).call(&SOURCE, 3, put_back, |_| Ok(())).unwrap();
    }
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..100 {
        scribble(&buggy, &SOURCE, &mut random);
        system.subject.publish(10).unwrap();
        assert_eq!(honest.iter().take(10).collect::<Result<_, _>>(), Ok(numbers(0..10)));
    }
    drop((honest, buggy, topic));
    system.assert_unharmed();
}

#[test]
fn a_sender_that_is_dropped_just_before_its_process_goes_has_ended_the_stream() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(100).unwrap();
    let guest = ProcessState::connect(&system.socket).unwrap();
    system.client.service_manager().add_service("sink", &recast(&sender)).unwrap();
    let away: StreamSender<i32> = recast(&guest.service_manager().check_service("sink").unwrap());
    system.client.service_manager().remove_service("sink").unwrap();
    drop(sender);
    for number in 0..20 {
        away.send(&number).unwrap();
        assert_eq!(receiver.recv(), Ok(Some(number)));
    }
    // The home now waits for a nudge, and cannot answer it.
    assert_eq!(receiver.recv_timeout(SHORT), Err(StreamError::TimedOut));
    system.service.stop();
    away.send(&20).unwrap();
    drop(away);
    guest.disconnect();
    system.service.resume();
    assert_eq!(drain(&receiver), (vec![20], Ok(())));
}

#[test]
fn a_long_wait_in_a_lane_becomes_a_call_which_would_thaw_the_home() {
    let system = System::start();
    let Ends { sender, receiver } = system.subject.open(20).unwrap();
    (0..20).for_each(|number| sender.send(&number).unwrap());
    assert_eq!(receiver.iter().take(20).count(), 20);
    std::thread::scope(|scope| {
        let receiving = scope.spawn(|| receiver.recv());
        eventually("a call waits", || system.client.dump().peers.iter().any(|it| it.calls_to == 1));
        sender.send(&20).unwrap();
        assert_eq!(receiving.join().unwrap(), Ok(Some(20)));
    });
}
