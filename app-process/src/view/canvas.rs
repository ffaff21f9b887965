//! What a view draws on.

use std::fmt;
use std::panic::AssertUnwindSafe;

use bindery_binder::SharedBuffer;

use super::wishes::FieldReport;
use super::{EditorInfo, Invalidator, Rect, WindowStyle};

/// The pixels of one window, for the length of one draw. They are the very memory that the
/// compositor reads afterwards.
///
/// A pixel is `0xAARRGGBB` with premultiplied alpha, which counts only in a translucent window. The
/// canvas holds the view's last frame, so a view may repaint only what has changed. A draw that
/// damages nothing makes no frame.
pub struct Canvas<'a> {
    pixels: &'a mut [u32],
    /// The last frame, and where `pixels` still lags behind it. `None` before the first frame.
    former: Option<(&'a [u32], Rect)>,
    is_up_to_date: bool,
    damage: Option<Rect>,
    /// In the window's room.
    bounds: Rect,
    style: WindowStyle,
    surroundings: Surroundings<'a>,
    field: FieldReport,
    /// What is to show in place of `pixels`.
    pub(super) lent: Option<LentFrame>,
}

/// A buffer, and the byte at which a frame's rows begin in it.
pub(super) type LentFrame = (SharedBuffer, i32);

/// Has the window show pixels of the canvas's size that lie elsewhere, with no copy. They stay until
/// a draw has damage, and that draw must set every pixel.
pub fn show_instead(canvas: &mut Canvas<'_>, buffer: SharedBuffer, offset: i32) {
    canvas.lent = Some((buffer, offset));
}

/// What a canvas knows of its window.
pub(super) struct Surroundings<'a> {
    /// The window's room on the display.
    place: Rect,
    density: f32,
    invalidator: AssertUnwindSafe<&'a (dyn Fn() -> Invalidator + Sync)>,
}

impl<'a> Surroundings<'a> {
    pub(super) fn new(
        place: Rect,
        density: f32,
        invalidator: &'a (dyn Fn() -> Invalidator + Sync),
    ) -> Self {
        Self { place, density, invalidator: AssertUnwindSafe(invalidator) }
    }
}

impl<'a> Canvas<'a> {
    pub(super) fn new(
        pixels: &'a mut [u32],
        former: Option<(&'a [u32], Rect)>,
        bounds: Rect,
        style: WindowStyle,
        surroundings: Surroundings<'a>,
    ) -> Self {
        let field = FieldReport::default();
        Self {
            pixels,
            former,
            is_up_to_date: false,
            damage: None,
            bounds,
            style,
            surroundings,
            field,
            lent: None,
        }
    }

    /// In pixels. It is also the distance from one row to the next.
    pub fn width(&self) -> usize {
        index(self.bounds.width())
    }

    /// In pixels.
    pub fn height(&self) -> usize {
        index(self.bounds.height())
    }

    /// Where it is on the screen.
    pub fn screen_bounds(&self) -> Rect {
        let Rect { left, top, .. } = self.surroundings.place;
        self.bounds.offset(left, top)
    }

    /// The pixels in a dp.
    pub fn density(&self) -> f32 {
        self.surroundings.density
    }

    /// The window's colours.
    pub fn style(&self) -> &WindowStyle {
        &self.style
    }

    /// Whether it holds only the window's background, and not the view's last frame: at first,
    /// and after the window was hidden or has changed its size or style.
    pub fn is_blank(&self) -> bool {
        self.former.is_none()
    }

    /// The rows from the top. All of them count as damaged, unless
    /// [`add_damage`](Self::add_damage) is called in this draw.
    pub fn pixels(&mut self) -> &mut [u32] {
        if !self.is_up_to_date {
            self.catch_up();
        }
        self.pixels
    }

    /// As [`pixels`](Self::pixels), for a view that sets every pixel of `area`. That is added to
    /// the damage, and the work of putting the last frame there is saved.
    pub fn pixels_to_replace(&mut self, area: Rect) -> &mut [u32] {
        self.add_damage(area);
        if !self.is_up_to_date {
            self.catch_up_around(area.intersect(self.all()));
        }
        self.pixels
    }

    /// Says that this draw changes `area`. Every change must lie in such an area.
    pub fn add_damage(&mut self, area: Rect) {
        let area = area.intersect(self.all());
        self.damage = Some(self.damage.unwrap_or_default().union(area));
    }

    /// Sets every pixel.
    pub fn fill(&mut self, color: u32) {
        self.is_up_to_date = true;
        self.pixels.fill(color);
        self.add_damage(self.all());
    }

    /// Sets the pixels of `area` that are on the canvas, and adds them to the damage.
    pub fn fill_rect(&mut self, area: Rect, color: u32) {
        let (area, width) = (area.intersect(self.all()), self.width());
        self.add_damage(area);
        let pixels = self.pixels();
        for row in rows(area, width) {
            pixels[row].fill(color);
        }
    }

    /// The way to ask for another draw of its window.
    pub fn invalidator(&self) -> Invalidator {
        (self.surroundings.invalidator.0)()
    }

    /// Says which text field has the focus. The keyboard shows when one takes it, and goes with the
    /// first draw that names none.
    pub fn set_editor(&mut self, editor: Option<EditorInfo>) {
        let Rect { left, top, .. } = self.bounds;
        self.field.editor =
            editor.map(|it| EditorInfo { bounds: it.bounds.offset(left, top), ..it });
    }

    /// Shows the keyboard for that field even if the user has hidden it, as a tap on the field does.
    pub fn request_keyboard(&mut self) {
        self.field.wants_keyboard = true;
    }

    pub(super) fn field(&self) -> FieldReport {
        self.field
    }

    /// Ends the draw, and gives its damage. If there is any, the pixels are a whole frame.
    pub(super) fn finish(mut self) -> Rect {
        let damage = match self.damage {
            _ if self.is_blank() => self.all(),
            Some(damage) => damage,
            None if self.is_up_to_date => self.all(),
            None => Rect::default(),
        };
        if !damage.is_empty() && !self.is_up_to_date {
            self.catch_up();
        }
        damage
    }

    fn all(&self) -> Rect {
        Rect::of_size(self.bounds.width(), self.bounds.height())
    }

    fn catch_up(&mut self) {
        self.catch_up_around(Rect::default());
    }

    fn catch_up_around(&mut self, spared: Rect) {
        self.is_up_to_date = true;
        let (lag, width) = (self.former.map_or(self.all(), |(_, lag)| lag), self.width());
        for row in lag.without(spared).into_iter().flat_map(|part| rows(part, width)) {
            match self.former {
                Some((former, _)) => self.pixels[row.clone()].copy_from_slice(&former[row]),
                None => self.pixels[row].fill(self.style.background),
            }
        }
    }
}

impl fmt::Debug for Canvas<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Canvas").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}

fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}

/// The indices of each row of `area`.
fn rows(area: Rect, width: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let (left, right) = (index(area.left), index(area.right));
    (index(area.top)..index(area.bottom)).map(move |y| y * width + left..y * width + right)
}
