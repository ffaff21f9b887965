//! The two frames of a window, in one shared buffer.
//!
//! The compositor may read the front one at any time, so a draw goes to the other, and they then
//! change places. The window manager's answer to the update says that the former front is free.

use bindery_binder::SharedBufferWriter;
use bindery_proto::view::{BufferKind, Rect, layer};

use super::{Canvas, WindowStyle};
use crate::{Error, Result};

pub(super) struct Surface {
    memory: SharedBufferWriter,
    bounds: Rect,
    style: WindowStyle,
    /// Which half is shown. `None` before the first frame.
    front: Option<usize>,
    /// Where the back differs from the front.
    lag: Rect,
}

impl Surface {
    pub(super) fn new(bounds: Rect, style: WindowStyle) -> Result<Self> {
        let memory = SharedBufferWriter::new(bounds.area().saturating_mul(2 * size_of::<u32>()))?;
        Ok(Self { memory, bounds, style, front: None, lag: Rect::default() })
    }

    pub(super) fn suits(&self, bounds: Rect, style: &WindowStyle) -> bool {
        self.bounds == bounds && self.style == *style
    }

    /// Lets `paint` make the next frame, and describes the front for the window manager.
    pub(super) fn draw(
        &mut self,
        density: f32,
        paint: impl FnOnce(&mut Canvas<'_>),
    ) -> Result<layer::Surface> {
        let area = self.bounds.area();
        let (first, second) =
            bytemuck::cast_slice_mut(self.memory.as_mut_slice()).split_at_mut(area);
        let (back, pixels, front) = match self.front {
            Some(0) => (1, second, first),
            _ => (0, first, second),
        };
        let former = self.front.map(|_| (&*front, self.lag));
        let mut canvas = Canvas::new(pixels, former, self.bounds, density, self.style);
        paint(&mut canvas);
        let damage = canvas.finish();
        if !damage.is_empty() {
            self.front = Some(back);
            self.lag = damage;
        }
        let offset = self.front.unwrap_or(0) * area * size_of::<u32>();
        let offset = offset.try_into().map_err(Error::other)?;
        Ok(layer::Surface {
            buffer: self.memory.buffer().clone(),
            offset,
            damage,
            kind: BufferKind::SHARED_MEMORY,
            non_exhaustive: (),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: Rect = Rect::new(10, 10, 13, 11);

    fn draw(surface: &mut Surface, paint: fn(&mut Canvas<'_>)) -> (layer::Surface, [u32; 3]) {
        let shown = surface.draw(1.0, paint).unwrap();
        let pixels = read(&shown);
        (shown, pixels)
    }

    fn read(shown: &layer::Surface) -> [u32; 3] {
        let mut pixels = [0; 3];
        let offset = shown.offset.try_into().unwrap();
        shown.buffer.read_at(offset, bytemuck::cast_slice_mut(&mut pixels)).unwrap();
        pixels
    }

    #[test]
    fn a_draw_builds_on_the_last_frame_and_leaves_that_untouched() {
        let style = WindowStyle { background: 9, ..WindowStyle::plain(true) };
        let mut surface = Surface::new(BOUNDS, style).unwrap();
        let (first, pixels) = draw(&mut surface, |it| it.fill_rect(Rect::new(-5, 0, 1, 9), 1));
        assert_eq!((first.damage, pixels), (Rect::of_size(3, 1), [1, 9, 9]));

        let (second, pixels) = draw(&mut surface, |it| it.fill_rect(Rect::new(1, 0, 2, 1), 2));
        assert_eq!((second.damage, pixels), (Rect::new(1, 0, 2, 1), [1, 2, 9]));
        assert_eq!(read(&first), [1, 9, 9]);

        let (idle, _) = draw(&mut surface, |it| assert!(!it.is_blank()));
        assert_eq!((idle.damage, idle.offset), (Rect::default(), second.offset));

        let (third, pixels) = draw(&mut surface, |it| it.pixels()[2] = 3);
        assert_eq!((third.damage, pixels), (Rect::of_size(3, 1), [1, 2, 3]));
        assert_eq!(read(&second), [1, 2, 9]);
    }
}
