//! The qualifiers that are about the screen: its direction, its size and its shape.

use crate::qualifiers::{DEFAULT_DENSITY, agrees};

/// In the order in which they grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    Small,
    Normal,
    Large,
    ExtraLarge,
}

/// What a folder asks of the screen, or what a screen is. A length of 0 asks nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Screen {
    pub(crate) right_to_left: Option<bool>,
    /// In dp, as are the next two.
    pub(crate) smallest_width: u32,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) size: Option<Size>,
    pub(crate) long: Option<bool>,
    /// The long side and the short one.
    pub(crate) pixels: (u32, u32),
    /// A bit for each thing that holds for every display here, such as `notround`. A higher bit
    /// counts for more.
    pub(crate) panel: u8,
    /// Likewise for every input, such as `finger`.
    pub(crate) input: u8,
}

/// Which of a folder's demands a screen meets, by the words of `configChanges`.
#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// `ldrtl` and `ldltr`.
    pub layout_direction: bool,
    /// `sw600dp`.
    pub smallest_screen_size: bool,
    /// `w600dp`, `h600dp` and `800x480`.
    pub screen_size: bool,
    /// `large` and `long`, with their kin.
    pub screen_layout: bool,
}

impl Screen {
    /// A screen of that many pixels, as it is turned. The bounds of the sizes are Android's.
    pub fn new(width: i32, height: i32, density: i32, right_to_left: bool) -> Self {
        let [width, height, density] = [width, height, density].map(|it| it.max(1).unsigned_abs());
        let pixels = (width.max(height), width.min(height));
        let in_dp =
            |side: u32| side.saturating_mul(DEFAULT_DENSITY).saturating_add(density / 2) / density;
        let (long, short) = (in_dp(pixels.0), in_dp(pixels.1));
        let size = match (long, short) {
            (..470, _) => Size::Small,
            (960.., 720..) => Size::ExtraLarge,
            (640.., 480..) => Size::Large,
            _ => Size::Normal,
        };
        Self {
            right_to_left: Some(right_to_left),
            smallest_width: short,
            width: in_dp(width),
            height: in_dp(height),
            size: Some(size),
            long: Some(size != Size::Small && long.saturating_mul(3) / 5 + 1 >= short),
            pixels,
            panel: u8::MAX,
            input: u8::MAX,
        }
    }

    /// Compares a folder's with the device's.
    pub fn agreement(&self, device: &Self) -> Agreement {
        Agreement {
            layout_direction: agrees(self.right_to_left, device.right_to_left),
            smallest_screen_size: self.smallest_width <= device.smallest_width,
            screen_size: self.width <= device.width
                && self.height <= device.height
                && self.pixels.0 <= device.pixels.0
                && self.pixels.1 <= device.pixels.1,
            screen_layout: self.size <= device.size && agrees(self.long, device.long),
        }
    }

    /// Higher is better, in the qualifiers that come between the locale and the orientation. `None`
    /// if the folder contradicts the device.
    pub(crate) fn rank(&self, device: &Self) -> Option<impl Ord + use<>> {
        let agreement = self.agreement(device);
        let fits = agreement.layout_direction
            && agreement.smallest_screen_size
            && agreement.screen_size
            && agreement.screen_layout
            && self.panel & !device.panel == 0
            && self.input & !device.input == 0;
        // A folder with no size is for normal screens, so on those it beats one for small screens.
        let assumed = Some(Size::Normal).filter(|normal| device.size >= Some(*normal));
        fits.then_some((
            self.right_to_left.is_some(),
            self.smallest_width,
            self.width.saturating_add(self.height),
            (self.size.or(assumed), self.size.is_some()),
            self.long.is_some(),
            self.panel,
        ))
    }
}
