//! The ring, with chunks so small that every frame spans two and the third must use one again.

use super::Side::{Main, Spawned};
use super::Weakness::{Acquires, Releases};
use super::{Model, RING_START, check};
use crate::channel::{Geometry, Memory, RingReader, RingWriter, Signals};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const GEOMETRY: Geometry = Geometry { start: RING_START, chunk_bytes: 10, chunks: 4 };
const FRAME_BYTES: u8 = 3;

static CHUNKS_WERE_REUSED: AtomicBool = AtomicBool::new(false);

fn frame(number: u8) -> [u8; FRAME_BYTES as usize] {
    [1, 2, 3].map(|byte| number * FRAME_BYTES + byte)
}

fn drain(memory: &Model, reader: &mut RingReader, frames_read: &mut u8) {
    reader.refresh(memory).unwrap();
    while reader.available() > 0 {
        let mut bytes = frame(0);
        reader.read(memory, &mut bytes).unwrap();
        assert_eq!(bytes, frame(*frames_read), "torn or stale bytes");
        *frames_read += 1;
    }
    reader.release(memory);
}

fn frames_pass_through(memory: &Model) {
    let frames_written = Rc::new(Cell::new(0));
    let written = Rc::clone(&frames_written);
    memory.spawn(move |memory| {
        let mut writer = RingWriter::new(GEOMETRY, Signals(0));
        for _ in 0..3 {
            if writer.has_room(memory, FRAME_BYTES.into()) {
                writer.write(memory, &frame(written.replace(written.get() + 1)));
                writer.publish(memory);
            }
        }
        writer.trim(memory, |offset, len| memory.write(offset, &vec![0; len]));
    });

    let (mut reader, mut frames_read) = (RingReader::new(GEOMETRY, Signals(0)), 0);
    for _ in 0..2 {
        drain(memory, &mut reader, &mut frames_read);
    }
    memory.join_all();
    drain(memory, &mut reader, &mut frames_read);
    assert_eq!(frames_read, frames_written.get());
    let was_overfull = usize::from(frames_read * FRAME_BYTES) > GEOMETRY.capacity();
    CHUNKS_WERE_REUSED.fetch_or(was_overfull, Relaxed);
}

#[test]
fn bytes_arrive_whole_while_chunks_are_reused_and_trimmed() {
    let weaknesses = [(Main, Acquires), (Main, Releases), (Spawned, Acquires), (Spawned, Releases)];
    check(frames_pass_through, &weaknesses, "Causality violation");
    assert!(CHUNKS_WERE_REUSED.load(Relaxed));
}

#[test]
fn a_segment_is_written_again_only_after_it_has_been_read() {
    let model = |memory: &Model| {
        Signals(0).set_segment_busy(memory, 0, true);
        memory.spawn(|memory| {
            memory.read(RING_START, &mut [0]);
            Signals(0).set_segment_busy(memory, 0, false);
        });
        if !Signals(0).is_segment_busy(memory, 0) {
            memory.write(RING_START, &[1]);
        }
    };
    check(model, &[(Main, Acquires), (Spawned, Releases)], "Causality violation");
}
