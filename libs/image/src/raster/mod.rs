//! PNG, JPEG and WebP files as pictures. Only the header is read until one is painted.

mod codecs;
mod orientation;

use bindery_app::Result;
use tiny_skia::{FilterQuality, Pattern, Pixmap, Rect, Size, SpreadMode, Transform};

use self::codecs::{Format, Header};
use crate::limits::Allowance;
use crate::loader::fault;
use crate::picture::{Picture, fill, paint_with, stretch};

pub(crate) struct Raster {
    name: String,
    bytes: Vec<u8>,
    header: Header,
    scale: f32,
}

impl Raster {
    pub(crate) fn recognizes(bytes: &[u8]) -> bool {
        Format::of(bytes).is_some()
    }

    pub(crate) fn new(
        name: &str,
        bytes: Vec<u8>,
        scale: f32,
        pixels: &mut Allowance,
    ) -> Result<Self> {
        let header = codecs::read_header(&bytes).map_err(|cause| fault(name, cause))?;
        let Header { width, height, .. } = header;
        let taken = pixels.take((width as usize).saturating_mul(height as usize));
        taken.map_err(|cause| fault(name, format_args!("it is {width}x{height}, so {cause}")))?;
        Ok(Self { name: name.to_owned(), bytes, header, scale })
    }
}

impl Picture for Raster {
    fn size(&self) -> Option<Size> {
        let (width, height) = (self.header.width as f32, self.header.height as f32);
        let is_turned = self.header.orientation.sx == 0.0;
        let (width, height) = if is_turned { (height, width) } else { (width, height) };
        Size::from_wh(width * self.scale, height * self.scale)
    }

    #[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        let whole =
            codecs::decode(&self.bytes, &self.header).map_err(|it| fault(&self.name, it))?;
        let (width, height) = (whole.width(), whole.height());
        let placement = stretch((1.0, 1.0), bounds, Transform::identity())
            .pre_concat(self.header.orientation)
            .pre_scale(1.0 / width as f32, 1.0 / height as f32);

        // The filter looks at four pixels only, so it must not shrink by more than half.
        let Transform { sx, ky, kx, sy, .. } = transform.pre_concat(placement);
        let factor = |scale: f32, side: u32| ((1.001 / scale) as u32).clamp(1, side);
        let factors = (factor(sx.hypot(ky), width), factor(kx.hypot(sy), height));
        let shrunk =
            if factors == (1, 1) { whole } else { shrink(&whole, factors).unwrap_or(whole) };

        let placement = placement.pre_scale(factors.0 as f32, factors.1 as f32);
        let pattern =
            Pattern::new(shrunk.as_ref(), SpreadMode::Pad, FilterQuality::Bilinear, 1.0, placement);
        fill(target, bounds, &paint_with(pattern), transform);
        Ok(())
    }
}

/// Each pixel is the mean of a block.
fn shrink(whole: &Pixmap, (across, down): (u32, u32)) -> Option<Pixmap> {
    let mut shrunk = Pixmap::new(whole.width().div_ceil(across), whole.height().div_ceil(down))?;
    let (width, across, down) = (whole.width() as usize, across as usize, down as usize);
    let mut means = shrunk.data_mut().as_chunks_mut::<4>().0.iter_mut();
    for band in whole.data().as_chunks::<4>().0.chunks(width * down) {
        for (left, mean) in (0..width).step_by(across).zip(&mut means) {
            let (mut sums, mut count) = ([0_u64; 4], 0);
            for pixel in band.chunks(width).flat_map(|row| &row[left..width.min(left + across)]) {
                sums.iter_mut().zip(pixel).for_each(|(sum, channel)| *sum += u64::from(*channel));
                count += 1;
            }
            *mean = sums.map(|sum| u8::try_from((sum + count / 2) / count).unwrap_or(u8::MAX));
        }
    }
    Some(shrunk)
}
