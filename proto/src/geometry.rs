//! Arithmetic on rectangles. They come from other processes, so none of it overflows.

use crate::view::{Layer, Rect};

impl Rect {
    /// From its edges.
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    /// With its corner at 0, 0.
    pub const fn of_size(width: i32, height: i32) -> Self {
        Self::new(0, 0, width, height)
    }

    /// Never below 0.
    pub fn width(self) -> i32 {
        self.right.saturating_sub(self.left).max(0)
    }

    /// Never below 0.
    pub fn height(self) -> i32 {
        self.bottom.saturating_sub(self.top).max(0)
    }

    /// How many pixels it has.
    pub fn area(self) -> usize {
        (self.width().cast_unsigned() as usize)
            .saturating_mul(self.height().cast_unsigned() as usize)
    }

    /// Whether it has no pixel.
    pub fn is_empty(self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    /// Whether a point lies in it.
    pub fn contains(self, x: f32, y: f32) -> bool {
        (self.left as f32..self.right as f32).contains(&x)
            && (self.top as f32..self.bottom as f32).contains(&y)
    }

    /// Whether it has every pixel of `other`.
    pub fn covers(self, other: Self) -> bool {
        other.is_empty() || self.intersect(other) == other
    }

    /// The pixels that both have. If there are none, all its edges are 0.
    #[must_use]
    pub fn intersect(self, other: Self) -> Self {
        let common = Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        };
        if common.is_empty() { Self::default() } else { common }
    }

    /// The smallest rectangle that has the pixels of both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        if other.is_empty() {
            return self;
        }
        if self.is_empty() {
            return other;
        }
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// Its pixels that `other` does not have, in four parts. Some may be empty.
    pub fn without(self, other: Self) -> [Self; 4] {
        let common = self.intersect(other);
        if common.is_empty() {
            return [self, common, common, common];
        }
        [
            Self { bottom: common.top, ..self },
            Self { left: self.left, right: common.left, ..common },
            Self { left: common.right, right: self.right, ..common },
            Self { top: common.bottom, ..self },
        ]
    }

    /// Moved right by `dx` and down by `dy`.
    #[must_use]
    pub fn offset(self, dx: i32, dy: i32) -> Self {
        Self {
            left: self.left.saturating_add(dx),
            top: self.top.saturating_add(dy),
            right: self.right.saturating_add(dx),
            bottom: self.bottom.saturating_add(dy),
        }
    }
}

impl Layer {
    /// Where its title bar is on the screen. Empty if it has none.
    pub fn title_bounds(&self) -> Rect {
        let height = self.title_bar.as_ref().map_or(0, |bar| bar.height);
        Rect { bottom: self.frame.top.saturating_add(height), ..self.frame }
    }

    /// Where its menu's button is on the screen. Empty if it has none.
    pub fn menu_button_bounds(&self) -> Rect {
        let bounds = self.title_bounds();
        let has_button = self.title_bar.as_ref().is_some_and(|bar| bar.menu_button);
        let width = if has_button { bounds.height().min(bounds.width()) } else { 0 };
        match self.right_to_left {
            true => Rect { right: bounds.left.saturating_add(width), ..bounds },
            false => Rect { left: bounds.right.saturating_sub(width), ..bounds },
        }
    }

    /// Where the part below its title bar is on the screen.
    pub fn content_bounds(&self) -> Rect {
        Rect { top: self.title_bounds().bottom, ..self.frame }
    }

    /// Where each of its rows is on the screen.
    pub fn row_bounds(&self) -> impl Iterator<Item = Rect> + use<> {
        let content = self.content_bounds();
        let count = i32::try_from(self.rows.len()).unwrap_or(i32::MAX);
        let height = content.height() / count.max(1);
        let first = Rect { bottom: content.top.saturating_add(height), ..content };
        (0..count).map(move |index| first.offset(0, index * height))
    }

    /// Whether nothing below shows through, but at its round corners.
    pub fn is_opaque(&self) -> bool {
        self.background.cast_unsigned() >> 24 == 0xff
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_rectangle_adds_nothing_to_a_union_and_is_covered_by_all() {
        let (some, inverted) = (Rect::new(2, 3, 5, 7), Rect::new(90, 90, 10, 10));
        assert_eq!(some.union(inverted), some);
        assert_eq!(inverted.union(some), some);
        assert_eq!(some.intersect(Rect::new(5, 3, 9, 7)), Rect::default());
        assert!(some.covers(inverted) && !some.covers(some.offset(1, 0)));
        assert_eq!((some.area(), inverted.area()), (12, 0));
    }

    #[test]
    fn the_largest_rectangle_does_not_overflow() {
        let all = Rect::new(i32::MIN, i32::MIN, i32::MAX, i32::MAX);
        assert_eq!(all.width(), i32::MAX);
        assert_eq!(all.offset(1, -1), Rect::new(i32::MIN + 1, i32::MIN, i32::MAX, i32::MAX - 1));
    }
}
