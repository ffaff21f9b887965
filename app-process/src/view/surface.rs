//! The two frames of a window, in one shared buffer.
//!
//! The compositor may read the front one at any time, so draws go to the other, until that is
//! submitted and they change places. The window manager then says when the former front is free.

use bindery_binder::{SharedBuffer, SharedBufferWriter};
use bindery_proto::view::{BufferKind, Rect, layer};

use super::canvas::{LentFrame, Surroundings};
use super::{Canvas, WindowStyle};
use crate::{Error, Result};

pub(super) struct Surface {
    memory: SharedBufferWriter,
    bounds: Rect,
    style: WindowStyle,
    /// Which half is shown. `None` before the first frame.
    front: Option<usize>,
    /// Where the back lags behind the front.
    lag: Rect,
    /// Where it is ahead.
    unsubmitted: Rect,
    /// What shows in place of both, and whether it has yet to be submitted.
    lent: Option<(LentFrame, bool)>,
}

impl Surface {
    pub(super) fn new(bounds: Rect, style: WindowStyle) -> Result<Self> {
        let memory = SharedBufferWriter::new(bounds.area().saturating_mul(2 * size_of::<u32>()))?;
        Ok(Self {
            memory,
            bounds,
            style,
            front: None,
            lag: Rect::default(),
            unsubmitted: Rect::default(),
            lent: None,
        })
    }

    pub(super) fn suits(&self, bounds: Rect, style: &WindowStyle) -> bool {
        self.bounds == bounds && self.style == *style
    }

    /// Lets `paint` work on the next frame, and describes the newest for the window manager.
    pub(super) fn draw(
        &mut self,
        surroundings: Surroundings<'_>,
        paint: impl FnOnce(&mut Canvas<'_>),
    ) -> Result<layer::Surface> {
        let area = self.bounds.area();
        let (first, second) =
            bytemuck::cast_slice_mut(self.memory.as_mut_slice()).split_at_mut(area);
        let (back, pixels, front) = match self.front {
            Some(0) => (1, second, first),
            _ => (0, first, second),
        };
        let has_frame = self.front.is_some() || !self.unsubmitted.is_empty() || self.lent.is_some();
        let former = has_frame.then_some((&*front, self.lag));
        let mut canvas = Canvas::new(pixels, former, self.bounds, self.style, surroundings);
        paint(&mut canvas);
        if let Some(frame) = canvas.lent.take() {
            (self.lent, self.unsubmitted) = (Some((frame, true)), Rect::default());
        } else {
            self.unsubmitted = canvas.finish().union(self.unsubmitted);
        }
        let damage = self.unsubmitted;
        self.lent.take_if(|_| !damage.is_empty());
        if let Some(((buffer, offset), is_new)) = self.lent.clone() {
            let all = Rect::of_size(self.bounds.width(), self.bounds.height());
            return Ok(describe(buffer, offset, if is_new { all } else { damage }));
        }
        let newest = if damage.is_empty() {
            self.front.unwrap_or(back)
        } else {
            self.lag = Rect::default();
            back
        };
        let offset = newest * area * size_of::<u32>();
        let offset = offset.try_into().map_err(Error::other)?;
        Ok(describe(self.memory.buffer().clone(), offset, damage))
    }

    pub(super) fn swap(&mut self) {
        if let Some((_, is_new)) = &mut self.lent {
            *is_new = false;
        }
        if !self.unsubmitted.is_empty() {
            self.front = Some(self.front.map_or(0, |front| 1 - front));
            self.lag = std::mem::take(&mut self.unsubmitted);
        }
    }
}

fn describe(buffer: SharedBuffer, offset: i32, damage: Rect) -> layer::Surface {
    layer::Surface { buffer, offset, damage, kind: BufferKind::SHARED_MEMORY, non_exhaustive: () }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: Rect = Rect::new(10, 10, 13, 11);

    fn draw(surface: &mut Surface, paint: fn(&mut Canvas<'_>)) -> (layer::Surface, [u32; 3]) {
        let shown = draw_unsubmitted(surface, paint);
        surface.swap();
        let pixels = read(&shown);
        (shown, pixels)
    }

    fn draw_unsubmitted(surface: &mut Surface, paint: fn(&mut Canvas<'_>)) -> layer::Surface {
        let surroundings = Surroundings::new(Rect::default(), 1.0, &|| unreachable!());
        surface.draw(surroundings, paint).unwrap()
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

    #[test]
    fn what_a_draw_replaces_is_not_copied_first() {
        let style = WindowStyle { background: 9, ..WindowStyle::plain(true) };
        let mut surface = Surface::new(BOUNDS, style).unwrap();
        draw(&mut surface, |it| it.fill(1));
        let (second, pixels) = draw(&mut surface, |it| {
            let pixels = it.pixels_to_replace(Rect::new(1, 0, 2, 1));
            assert_eq!(pixels, [1, 0, 1]);
            pixels[1] = 2;
        });
        assert_eq!((second.damage, pixels), (Rect::new(1, 0, 2, 1), [1, 2, 1]));
    }

    #[test]
    fn a_lent_frame_shows_until_a_draw_has_damage() {
        let mut surface = Surface::new(BOUNDS, WindowStyle::plain(true)).unwrap();
        let (lent, pixels) = draw(&mut surface, |it| {
            let buffer = SharedBuffer::new_sealed(16, |bytes| bytes[4..].fill(1)).unwrap();
            crate::internal::show_instead(it, buffer, 4);
        });
        assert_eq!((lent.damage, pixels), (Rect::of_size(3, 1), [0x0101_0101; 3]));
        let (idle, _) = draw(&mut surface, |it| assert!(!it.is_blank()));
        assert_eq!((idle.damage, idle.buffer), (Rect::default(), lent.buffer));
        assert_eq!(draw(&mut surface, |it| it.fill(2)).1, [2; 3]);
    }

    #[test]
    fn the_draws_of_one_frame_add_up_behind_the_front() {
        let style = WindowStyle { background: 9, ..WindowStyle::plain(true) };
        let mut surface = Surface::new(BOUNDS, style).unwrap();
        draw_unsubmitted(&mut surface, |it| it.fill_rect(Rect::new(0, 0, 1, 1), 1));
        let (first, pixels) = draw(&mut surface, |it| assert!(!it.is_blank()));
        assert_eq!((first.damage, pixels), (Rect::of_size(3, 1), [1, 9, 9]));

        draw_unsubmitted(&mut surface, |it| it.fill_rect(Rect::new(1, 0, 2, 1), 2));
        let (second, pixels) = draw(&mut surface, |it| it.fill_rect(Rect::new(2, 0, 3, 1), 3));
        assert_eq!((second.damage, pixels), (Rect::new(1, 0, 3, 1), [1, 2, 3]));
        assert_eq!(read(&first), [1, 9, 9]);
    }
}
