//! How much an image may cost.

/// The most that one image may have, with all the files that it refers to. Each is checked before
/// the memory for it is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// In its files.
    pub bytes: usize,
    /// In its PNG, JPEG and WebP files, and also in what it is rendered to. Each takes four bytes.
    pub pixels: usize,
    /// XML elements.
    pub elements: usize,
    /// Lines and curves in its paths.
    pub segments: usize,
}

impl Limits {
    /// For an app's own images: 32 MiB, 4096 by 4096 pixels, 16,384 elements and 262,144 segments.
    pub const DEFAULT: Self =
        Self { bytes: 32 << 20, pixels: 4096 * 4096, elements: 1 << 14, segments: 1 << 18 };

    /// For another app's icon: 2 MiB, twice 1080 by 1080 pixels, 512 elements and 8,192 segments.
    pub const ICON: Self =
        Self { bytes: 2 << 20, pixels: 2 * 1080 * 1080, elements: 512, segments: 1 << 13 };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// One of the limits, and how much of it is used.
#[derive(Debug)]
pub(crate) struct Allowance {
    unit: &'static str,
    limit: usize,
    used: usize,
}

impl Allowance {
    pub(crate) fn new(unit: &'static str, limit: usize) -> Self {
        Self { unit, limit, used: 0 }
    }

    pub(crate) fn left(&self) -> usize {
        self.limit.saturating_sub(self.used)
    }

    pub(crate) fn take(&mut self, amount: usize) -> Result<(), String> {
        self.used = self.used.saturating_add(amount);
        let Self { unit, limit, used } = *self;
        if used > limit {
            return Err(format!("the image has {used} {unit} or more, and the limit is {limit}"));
        }
        Ok(())
    }
}
