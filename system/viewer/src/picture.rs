//! The viewer's own copy of the screen, which it needs whenever the desktop wants a repaint.

use bindery_proto::view::{Frame, Rect};

use crate::fit::{Fit, Size};

#[derive(Debug, Default)]
pub(crate) struct Picture {
    pub(crate) size: Size,
    /// `0x00RRGGBB`, as softbuffer wants them.
    pixels: Vec<u32>,
}

impl Picture {
    /// Copies what has changed.
    pub(crate) fn update(&mut self, frame: &Frame) -> bindery_binder::Result<()> {
        let whole = Rect::of_size(frame.width, frame.height);
        let size = (index(whole.width()), index(whole.height()));
        let damage = if size == self.size { frame.damage.intersect(whole) } else { whole };
        self.size = size;
        self.pixels.resize(whole.area(), 0);

        let mut bytes = vec![0; 4 * index(damage.width())];
        for y in damage.top..damage.bottom {
            let start = index(y) * size.0 + index(damage.left);
            frame.pixels.read_at(4 * start, &mut bytes)?;
            for (pixel, bytes) in self.pixels[start..].iter_mut().zip(bytes.as_chunks().0) {
                *pixel = u32::from_ne_bytes(*bytes) & 0x00ff_ffff;
            }
        }
        Ok(())
    }

    /// Fills a window's rows: with the screen where `fit` says, and with black around it.
    pub(crate) fn paint(&self, fit: Fit, window: &mut [u32], window_width: usize) {
        window.fill(0);
        let columns: Vec<_> = samples(self.size.0, fit.size.0).collect();
        let rows = window.chunks_exact_mut(window_width).skip(fit.top);
        for (row, (above, below, down)) in rows.zip(samples(self.size.1, fit.size.1)) {
            let row = &mut row[fit.left..fit.left + fit.size.0];
            let (above, below) = (self.row(above), self.row(below));
            if fit.size == self.size {
                row.copy_from_slice(above);
                continue;
            }
            for (pixel, &(left, right, across)) in row.iter_mut().zip(&columns) {
                let upper = mix(above[left], above[right], across);
                *pixel = mix(upper, mix(below[left], below[right], across), down);
            }
        }
    }

    fn row(&self, y: usize) -> &[u32] {
        &self.pixels[y * self.size.0..][..self.size.0]
    }
}

/// For each of `to` pixels: the two of `from` that its centre lies between, and the second's
/// weight in 256ths.
fn samples(from: usize, to: usize) -> impl Iterator<Item = (usize, usize, u32)> {
    (0..to).map(move |pixel| {
        let position = ((2 * pixel + 1) * from * 128 / to).saturating_sub(128);
        let first = position / 256;
        (first, (first + 1).min(from - 1), u32::from(position.to_le_bytes()[0]))
    })
}

fn mix(one: u32, other: u32, weight: u32) -> u32 {
    let channels = |mask| (((one & mask) * (256 - weight) + (other & mask) * weight) >> 8) & mask;
    channels(0x00ff_00ff) | channels(0x0000_ff00)
}

fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_larger_window_gets_a_smooth_picture_between_black_bars() {
        let picture = Picture { size: (2, 1), pixels: vec![0xff_0000, 0x00_00ff] };
        let mut window = [1; 16];
        picture.paint(Fit::new(picture.size, (4, 4)).unwrap(), &mut window, 4);
        let row = [0xff_0000, 0xbf_003f, 0x3f_00bf, 0x00_00ff];
        assert_eq!(window, [[0; 4], row, row, [0; 4]].as_flattened());
    }
}
