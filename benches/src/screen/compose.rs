//! Composing a whole frame, turn by turn with pixman and with one copy of as many pixels.

use super::pixman::{Operator, Pixman};
use crate::harness::Case;
use crate::start::figures;
use bindery_benches::micros_since;
use bindery_binder::SharedBufferWriter;
use bindery_proto::view::Rect;
use bindery_server::internal::{Format, Pixels, Source, Surface, paint};
use std::hint::black_box;
use std::time::Instant;

const SCREEN: Rect = Rect::of_size(1280, 720);
const FRAMES: usize = 200;
const OPAQUE: u32 = 0xff20_4060;
const TRANSLUCENT: u32 = 0x8010_1010;
const BLENDED: u32 = 0xff20_3040;

pub fn client(_: &mut Case) {
    let surfaces =
        |windows: [Pixels; 2]| windows.map(|it| Surface::new(Source::Pixels(it), SCREEN));
    // Each has its own pixels, so that neither finds them in the cache where the other left them.
    let (ours, [below, above]) = (surfaces(windows()), windows());
    let [opaque, _] = surfaces(windows());
    let opaque = [opaque];
    let pixman = Pixman::load();
    let source = vec![OPAQUE; SCREEN.area()];
    let mut frame = vec![0; SCREEN.area()];

    let works: [(&str, u32, Work<'_>); 4] = [
        ("memcpy-frame", OPAQUE, &|frame| frame.copy_from_slice(black_box(&source))),
        ("bindery-compose", OPAQUE, &|frame| paint(frame, SCREEN, SCREEN, &opaque)),
        ("bindery-blend", BLENDED, &|frame| paint(frame, SCREEN, SCREEN, &ours)),
        ("pixman-blend", BLENDED, &|frame| {
            pixman.composite(Operator::Source, &below, frame, SCREEN);
            pixman.composite(Operator::Over, &above, frame, SCREEN);
        }),
    ];
    let mut times: [Vec<f64>; 4] = Default::default();
    for _ in 0..=FRAMES {
        for ((_, expected, work), times) in works.iter().zip(&mut times) {
            frame.fill(0);
            let start = Instant::now();
            work(black_box(&mut frame[..]));
            times.push(micros_since(start));
            // A frame's top bytes mean nothing.
            assert!(frame.iter().all(|pixel| pixel << 8 == expected << 8), "wrong frame");
        }
    }
    for ((name, ..), times) in works.iter().zip(times) {
        println!("{name} 0: {}", figures(times));
    }
}

type Work<'a> = &'a dyn Fn(&mut [u32]);

/// An opaque window and a translucent one. Each fills the screen from shared memory, as an app's does.
fn windows() -> [Pixels; 2] {
    [(OPAQUE, Format::Xrgb), (TRANSLUCENT, Format::Argb)].map(|(color, format)| {
        let mut memory = SharedBufferWriter::new(SCREEN.area() * size_of::<u32>()).unwrap();
        memory.as_mut_slice().copy_from_slice(&color.to_ne_bytes().repeat(SCREEN.area()));
        let stride = SCREEN.width() as usize * size_of::<u32>();
        Pixels { buffer: memory.buffer().clone(), offset: 0, stride, format }
    })
}
