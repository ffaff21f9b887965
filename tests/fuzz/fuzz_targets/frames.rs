//! A peer sends frames, descriptors and noise to a real process, which reads and serves them.
//! Nothing may panic or hang, and nothing that the peer held may be left after it has gone.

#![no_main]

use bindery_binder::fuzzing::FuzzedLink;
use bindery_binder::internal::{InterfaceInfo, Remote, Stub};
use bindery_binder::{Binder, Broker, Limits, Parcel, ParcelReader, ProcessOptions, Result};
use bindery_binder_fuzz::copy_values;
use bindery_mock_peer::{Entry, Frame, Link, ObjectId, interface_token, memory_file, send_packet};
use libfuzzer_sys::arbitrary::{self, Unstructured};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::pin::pin;
use std::sync::LazyLock;
use std::task::{Context, Waker};

const MAX_STEPS: usize = 48;

static INFO: InterfaceInfo = InterfaceInfo::new("fuzz.ICopy");

/// The limits are low, so that a short input reaches them.
static BROKER: LazyLock<Broker> = LazyLock::new(|| {
    let mut limits = Limits::default();
    (limits.transaction_bytes, limits.queue_bytes, limits.references) = (1 << 20, 2048, 4);
    let options = ProcessOptions::new().max_threads(0);
    Broker::builder().limits(limits).process_options(options).start().unwrap()
});

struct Copier;

impl Stub for Copier {
    fn info(&self) -> &'static InterfaceInfo {
        &INFO
    }

    fn on_transact(&self, _: u32, data: &mut ParcelReader<'_>, reply: &mut Parcel) -> Result<bool> {
        copy_values(data, reply).map(|()| true)
    }
}

/// Ids are random, so the input chooses among those that mean something.
struct Names {
    processes: [u64; 5],
    objects: [ObjectId; 5],
}

fn object_id(words: [u64; 2]) -> ObjectId {
    words.map(u64::to_ne_bytes).as_flattened().try_into().unwrap()
}

/// Mostly a number below `limit`, and sometimes any.
fn mostly_below(input: &mut Unstructured<'_>, limit: u8) -> arbitrary::Result<u32> {
    match input.arbitrary::<u8>()? {
        u8::MAX => input.arbitrary(),
        byte => Ok((byte % limit).into()),
    }
}

fn entry(input: &mut Unstructured<'_>, names: &Names) -> arbitrary::Result<Entry> {
    Ok(Entry {
        kind: mostly_below(input, 4)?.wrapping_add(1),
        slot: mostly_below(input, 2)?,
        owner: *input.choose(&names.processes)?,
        object: *input.choose(&names.objects)?,
    })
}

fn frame(input: &mut Unstructured<'_>, names: &Names) -> arbitrary::Result<Frame> {
    let kind = input.int_in_range(1..=15)?;
    let mut frame =
        Frame::new(kind, *input.choose(&names.objects)?, *input.choose(&names.processes)?);
    frame.number = mostly_below(input, 4)?;
    frame.code = mostly_below(input, 9)?;
    frame.token = interface_token(input.choose(&["fuzz.ICopy", "bindery.os.IServiceManager"])?);
    frame.fds = (kind == 11).into();
    if kind <= 3 {
        frame.fds = input.int_in_range(0..=2)?;
        frame.segment = input.int_in_range(0..=2)?;
        for _ in 0..input.int_in_range(0..=6)? {
            frame.entries.push(entry(input, names)?);
        }
        if frame.segment == 0 {
            let len = input.arbitrary::<u8>()?;
            frame.parcel = input.bytes(input.len().min(len.into()))?.to_vec();
        } else {
            frame.stated_bytes = Some(mostly_below(input, 200)?);
        }
    }
    Ok(frame)
}

fn send_fds(input: &mut Unstructured<'_>, link: &Link, count: u8) -> arbitrary::Result<()> {
    let len = *input.choose(&[4096, 0, 3 << 20, 1 << 40])?;
    let file = memory_file(len, input.arbitrary::<u8>()? < 240);
    let _ = file.write_at(&input.arbitrary::<[u8; 16]>()?, 0);
    let _ = send_packet(&link.socket, &[0], &vec![file.as_fd(); count.into()]);
    Ok(())
}

fn step(input: &mut Unstructured<'_>, link: &mut Link, names: &Names) -> arbitrary::Result<()> {
    match input.arbitrary::<u8>()? {
        ..=219 => {
            let frame = frame(input, names)?;
            if frame.fds > 0 {
                send_fds(input, link, frame.fds)?;
            }
            link.write(&frame.encode());
        }
        220..=229 => send_fds(input, link, 1)?,
        230..=239 => link.write(input.arbitrary()?),
        _ => {
            let offset = input.int_in_range(0..=4095)? & !3;
            link.memory.write(offset, &input.arbitrary::<[u8; 8]>()?);
            return Ok(());
        }
    }
    link.publish();
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let process = BROKER.process();
    let (end, fds) = FuzzedLink::new(process);
    let (own, peer) = end.ids();
    let mut link = Link::new(own, peer, fds);
    let object = object_id(end.export(&Binder::new(Copier)));
    let names = Names {
        processes: [own, peer, 0, 1, u64::MAX],
        objects: [object, object_id([0, 0]), object_id([0, 1]), [1; 16], [2; 16]],
    };

    // A call of the process's own, for replies to meet.
    let read = |reply: &mut ParcelReader<'_>| copy_values(reply, &mut Parcel::new());
    let mut call = pin!(Remote::new(end.proxy()).call_async(&INFO, 1, |_| {}, read));
    let mut poll = || call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();
    assert!(!poll());

    let mut input = Unstructured::new(bytes);
    for _ in 0..MAX_STEPS {
        if input.is_empty() || step(&mut input, &mut link, &names).is_err() {
            break;
        }
        end.drain();
        if input.arbitrary().unwrap_or(false) {
            process.handle_polled_calls();
        }
    }
    drop(end);
    assert!(poll(), "a call outlived its link");
    while process.handle_polled_calls() > 0 {}
    // A loan to a process that does not exist ends when the broker has said so.
    let began = std::time::Instant::now();
    while !process.dump().objects.is_empty() {
        assert!(began.elapsed() < bindery_mock_peer::PATIENCE, "an object outlived its holder");
        std::thread::yield_now();
    }
});
