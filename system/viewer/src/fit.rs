//! Where the screen lies in a window of another size: as large as fits, in the middle.

/// A width and a height, in pixels.
pub(crate) type Size = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fit {
    pub(crate) screen: Size,
    pub(crate) left: usize,
    pub(crate) top: usize,
    /// Of the screen's picture in the window.
    pub(crate) size: Size,
}

impl Fit {
    /// `None` if either has no pixels.
    pub(crate) fn new(screen: Size, window: Size) -> Option<Self> {
        let height_at_full_width = (screen.1 * window.0).checked_div(screen.0)?;
        let width_at_full_height = (screen.0 * window.1).checked_div(screen.1)?;
        let size = (window.0.min(width_at_full_height), window.1.min(height_at_full_width));
        let (left, top) = ((window.0 - size.0) / 2, (window.1 - size.1) / 2);
        (size.0 > 0 && size.1 > 0).then_some(Self { screen, left, top, size })
    }

    /// The point of the screen that is under a point of the window. It may lie outside.
    pub(crate) fn to_screen(self, (x, y): (f32, f32)) -> (f32, f32) {
        (
            (x - self.left as f32) * self.screen.0 as f32 / self.size.0 as f32,
            (y - self.top as f32) * self.screen.1 as f32 / self.size.1 as f32,
        )
    }

    pub(crate) fn is_on_screen(self, (x, y): (f32, f32)) -> bool {
        (0.0..self.screen.0 as f32).contains(&x) && (0.0..self.screen.1 as f32).contains(&y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_screen_keeps_its_shape_and_points_map_back() {
        let fit = Fit::new((1280, 720), (640, 640)).unwrap();
        assert_eq!((fit.left, fit.top, fit.size), (0, 140, (640, 360)));
        assert_eq!(fit.to_screen((320.0, 320.0)), (640.0, 360.0));
        assert!(!fit.is_on_screen(fit.to_screen((320.0, 139.0))));
        assert_eq!(Fit::new((720, 1280), (720, 1280)).unwrap().size, (720, 1280));
        assert_eq!(Fit::new((0, 0), (640, 640)).or(Fit::new((4096, 64), (10, 10))), None);
    }
}
