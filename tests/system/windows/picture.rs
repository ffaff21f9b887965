//! Frames, as a viewer takes them.

use bindery_proto::view::{Frame, FrameSourceProxy, Rect};

/// A copy of a frame, with every pixel opaque.
#[derive(PartialEq)]
pub(super) struct Picture {
    pub(super) size: (i32, i32),
    pub(super) pixels: Vec<u32>,
}

impl Picture {
    pub(super) fn of(frame: &Frame) -> Self {
        let mut bytes = vec![0; frame.pixels.len()];
        frame.pixels.read_at(0, &mut bytes).unwrap();
        let pixels = bytes.as_chunks().0.iter().map(|it| u32::from_ne_bytes(*it) | 0xff00_0000);
        Self { size: (frame.width, frame.height), pixels: pixels.collect() }
    }

    pub(super) fn at(&self, x: i32, y: i32) -> u32 {
        assert!(x < self.size.0);
        self.pixels[usize::try_from(y * self.size.0 + x).unwrap()]
    }

    pub(super) fn centre(&self) -> u32 {
        self.at(self.size.0 / 2, self.size.1 / 2)
    }

    /// The bottom left pixel, which no dialog or menu covers.
    pub(super) fn corner(&self) -> u32 {
        self.at(0, self.size.1 - 1)
    }

    /// The smallest rectangle around the pixels of a colour.
    pub(super) fn bounds_of(&self, color: u32) -> Rect {
        let places = (0..).zip(&self.pixels).filter(|(_, pixel)| **pixel == color);
        let width = self.size.0;
        let pixels =
            places.map(|(index, _)| Rect::of_size(1, 1).offset(index % width, index / width));
        pixels.fold(Rect::default(), Rect::union)
    }
}

/// Follows the screen from frame to frame.
pub(super) struct Viewer {
    pub(super) source: FrameSourceProxy,
    pub(super) number: i64,
    /// That of the last frame.
    pub(super) damage: Rect,
}

impl Viewer {
    pub(super) fn new(source: FrameSourceProxy) -> Self {
        Self { source, number: 0, damage: Rect::default() }
    }

    #[track_caller]
    pub(super) fn next(&mut self) -> Picture {
        let frame = self.source.next_frame(self.number).expect("another frame");
        (self.number, self.damage) = (frame.number, frame.damage);
        Picture::of(&frame)
    }

    /// Takes frames until one has this colour in its centre.
    #[track_caller]
    pub(super) fn wait_for(&mut self, color: u32) {
        while self.next().centre() != color {}
    }
}
