//! Blends rows of pixels with the processor's vector instructions.
//!
//! The loops are assembly for two reasons. They read apps' memory in place, each byte once, where
//! no Rust reference may point. And they are as fast in a build for size, or a debug build, as in
//! any other. Each gives the same bits as [`over`].

#![allow(unsafe_code)]

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod aarch64;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use bindery_binder::SharedBuffer;

use super::pixel::over;

/// A loop takes a multiple of this many pixels.
const BLOCK: usize = 8;

/// The pixels for a span of a row.
#[derive(Clone, Copy, Debug)]
pub(super) enum Run<'a> {
    Color(u32),
    Own(&'a [u32]),
    Shared { buffer: &'a SharedBuffer, offset: usize },
}

/// One of the loops that this processor can run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blender(unsafe fn(Task));

/// What a loop is to do: `into = over(above, below)`, for `count` pixels.
///
/// Whoever runs a loop promises that `count` is not 0, that `into` can be written and both inputs
/// read for that many pixels, and that `into` either is `below` or overlaps neither input.
#[derive(Clone, Copy)]
struct Task {
    into: *mut u32,
    above: Input,
    below: Input,
    count: usize,
}

#[derive(Clone, Copy)]
struct Input {
    /// It need not be aligned.
    first: *const u8,
    /// The bytes from one pixel to the next: 4, or 0 for a colour, of which there is one block.
    step: usize,
}

impl Run<'_> {
    /// Leaves `into` as it is if the run is too short.
    pub(super) fn read(self, into: &mut [u32]) {
        match self {
            Self::Color(color) => into.fill(color),
            Self::Own(pixels) if pixels.len() < into.len() => {}
            Self::Own(pixels) => into.copy_from_slice(&pixels[..into.len()]),
            Self::Shared { buffer, offset } => {
                let _ = buffer.read_at(offset, bytemuck::cast_slice_mut(into));
            }
        }
    }

    /// None if it has fewer than `count` pixels. A colour is kept in `block`.
    fn input(self, count: usize, block: &mut [u32; BLOCK]) -> Option<Input> {
        let step = size_of::<u32>();
        match self {
            Self::Color(color) => {
                *block = [color; BLOCK];
                Some(Input { first: block.as_ptr().cast(), step: 0 })
            }
            Self::Own(pixels) => Some(Input { first: pixels.get(..count)?.as_ptr().cast(), step }),
            Self::Shared { buffer, offset } => {
                let fits = count * step <= buffer.len().checked_sub(offset)?;
                fits.then_some(Input { first: buffer.as_ptr().wrapping_add(offset), step })
            }
        }
    }
}

impl Input {
    fn skip(self, count: usize) -> Self {
        Self { first: self.first.wrapping_add(count * self.step), ..self }
    }
}

impl Blender {
    /// Slowest first. The first uses no vector instructions.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let loops: [Option<unsafe fn(Task)>; _] = [
            Some(blend_one_by_one),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Some(aarch64::blend_neon),
            #[cfg(target_arch = "x86_64")]
            Some(x86_64::blend_sse2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(x86_64::blend_avx2),
        ];
        loops.into_iter().flatten().map(Self)
    }

    pub(super) fn fastest() -> Self {
        Self::all().last().unwrap_or(Self(blend_one_by_one))
    }

    /// Replaces `span` with an opaque run.
    pub(super) fn copy(self, span: &mut [u32], run: Run<'_>) {
        match run {
            // Unlike `fill`, this is quick in every build.
            Run::Color(_) => self.blend(span, run, None),
            _ => run.read(span),
        }
    }

    /// Replaces `span` with `above` laid over `below`, or else over what it holds. Does nothing if
    /// a run is too short.
    pub(super) fn blend(self, span: &mut [u32], above: Run<'_>, below: Option<Run<'_>>) {
        let (into, count) = (span.as_mut_ptr(), span.len());
        let (mut upper_block, mut lower_block) = ([0; BLOCK], [0; BLOCK]);
        let below = match below {
            Some(run) => run.input(count, &mut lower_block),
            None => Some(Input { first: into.cast(), step: size_of::<u32>() }),
        };
        let (Some(above), Some(below)) = (above.input(count, &mut upper_block), below) else {
            return;
        };
        let in_blocks = count - count % BLOCK;
        if in_blocks > 0 {
            // SAFETY: `all` offers only loops that the processor has. `input` has checked the
            // lengths, and a shared buffer cannot shrink. `span` is borrowed exclusively.
            unsafe { self.0(Task { into, above, below, count: in_blocks }) };
        }
        if in_blocks < count {
            let (above, below) = (above.skip(in_blocks), below.skip(in_blocks));
            let (into, count) = (into.wrapping_add(in_blocks), count - in_blocks);
            // SAFETY: as above, for the pixels that are left.
            unsafe { blend_one_by_one(Task { into, above, below, count }) };
        }
    }
}

/// # Safety
/// See [`Task`]. The count need not be a multiple of [`BLOCK`].
unsafe fn blend_one_by_one(task: Task) {
    for index in 0..task.count {
        let read = |input: Input| {
            // SAFETY: the caller's promise. A racing peer can only change which bytes are read.
            u32::from_ne_bytes(unsafe { input.skip(index).first.cast::<[u8; 4]>().read_volatile() })
        };
        let pixel = over(read(task.above), read(task.below));
        // SAFETY: the caller's promise.
        unsafe { task.into.add(index).write(pixel) };
    }
}
