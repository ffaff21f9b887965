//! Composing a whole frame, turn by turn with one copy of as many pixels.

use crate::harness::Case;
use crate::start::figures;
use bindery_benches::micros_since;
use bindery_binder::SharedBufferWriter;
use bindery_proto::view::layer::Surface;
use bindery_proto::view::{Layer, Rect};
use bindery_server::internal::Painter;
use std::hint::black_box;
use std::time::Instant;

const SCREEN: Rect = Rect::of_size(1280, 720);
const FRAMES: usize = 200;
const OPAQUE: u32 = 0xff20_4060;
const TRANSLUCENT: u32 = 0x8010_1010;
const BLENDED: u32 = 0xff20_3040;

pub fn client(_: &mut Case) {
    let painter = Painter::default();
    let opaque = [window(OPAQUE)];
    let blended = [opaque[0].clone(), window(TRANSLUCENT)];
    let source = vec![OPAQUE; SCREEN.area()];
    let mut frame = vec![0; SCREEN.area()];

    let works: [(&str, u32, Work<'_>); 3] = [
        ("memcpy-frame", OPAQUE, &|frame| frame.copy_from_slice(black_box(&source))),
        ("bindery-compose", OPAQUE, &|frame| painter.paint(frame, SCREEN, SCREEN, 0, &opaque)),
        ("bindery-blend", BLENDED, &|frame| painter.paint(frame, SCREEN, SCREEN, 0, &blended)),
    ];
    let mut times: [Vec<f64>; 3] = Default::default();
    for _ in 0..=FRAMES {
        for ((_, expected, work), times) in works.iter().zip(&mut times) {
            frame.fill(0);
            let start = Instant::now();
            work(black_box(&mut frame[..]));
            times.push(micros_since(start));
            assert!(frame.iter().all(|pixel| pixel == expected), "wrong frame");
        }
    }
    for ((name, ..), times) in works.iter().zip(times) {
        println!("{name} 0: {}", figures(times));
    }
}

type Work<'a> = &'a dyn Fn(&mut [u32]);

/// A window that fills the screen with one colour, from shared memory as an app's does.
fn window(color: u32) -> Layer {
    let mut memory = SharedBufferWriter::new(SCREEN.area() * size_of::<u32>()).unwrap();
    memory.as_mut_slice().copy_from_slice(&color.to_ne_bytes().repeat(SCREEN.area()));
    let surface =
        Surface { buffer: memory.buffer().clone(), offset: 0, damage: SCREEN, kind: Default::default(), non_exhaustive: () };
    let background = color.cast_signed();
    Layer { frame: SCREEN, background, surface: Some(surface), ..Layer::default() }
}
