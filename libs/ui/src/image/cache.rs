//! The images that a view has rendered, each at exactly the size at which it is shown.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use bindery_app::{Context, Result};
use bindery_image::{Bitmap, Drawable};
use egui::emath::GuiRounding;
use egui::mutex::Mutex;
use egui::{
    Color32, ColorImage, Id, Pos2, Rect, TextureHandle, TextureOptions, Ui, Vec2, pos2, vec2,
};

/// Beyond these, what has been out of use the longest goes. What the screen shows always stays.
const MAX_BYTES: usize = 8 << 20;
const MAX_ENTRIES: usize = 1024;

#[derive(Clone, Default)]
pub(super) struct Cache(Arc<Mutex<HashMap<Id, Entry>>>);

struct Entry {
    kept: Kept,
    /// The number of the last pass that asked for it.
    used: u64,
}

#[derive(Clone)]
enum Kept {
    /// In pixels.
    Size(Vec2),
    Texture(TextureHandle),
    /// It has no size, or cannot be read. It is not tried again.
    Nothing,
}

/// What names an image in the context's configuration.
pub(super) fn id(cx: &dyn Context, image: impl Hash) -> Id {
    Id::new((image, format!("{:?}", cx.resources().configuration())))
}

impl Cache {
    pub(super) fn of(ui: &Ui) -> Self {
        ui.data_mut(|data| data.get_temp_mut_or_default::<Self>(Id::NULL).clone())
    }

    /// The image's own, in pixels.
    pub(super) fn size(
        &self,
        ui: &Ui,
        id: Id,
        load: impl FnOnce() -> Result<Drawable>,
    ) -> Option<Vec2> {
        // A failure is logged when it is painted.
        let measure = || load().ok().and_then(|it| own_size(&it)).map_or(Kept::Nothing, Kept::Size);
        match self.get_or_make(ui.ctx().cumulative_pass_nr(), id, measure) {
            Kept::Size(size) => Some(size),
            _ => None,
        }
    }

    /// Whether [`Self::paint`] would have nothing to decode.
    pub(super) fn is_ready(&self, ui: &Ui, rect: Rect, id: Id, tint: Option<Color32>) -> bool {
        self.0.lock().contains_key(&texture_id(id, room(ui, rect), tint))
    }

    /// Paints it as large as fits, in the middle of `rect`. False if it cannot be read.
    pub(super) fn paint(
        &self,
        ui: &Ui,
        rect: Rect,
        id: Id,
        tint: Option<Color32>,
        load: impl FnOnce() -> Result<Drawable>,
    ) -> bool {
        let (egui, room, scale) = (ui.ctx(), room(ui, rect), ui.pixels_per_point());
        let make = || match load().and_then(|it| render(&it, room, tint, max_side(ui))) {
            Ok(image) => Kept::Texture(egui.load_texture("", image, TextureOptions::LINEAR)),
            Err(error) => {
                log::warn!("Cannot show an image: {error}");
                Kept::Nothing
            }
        };
        let kept = self.get_or_make(egui.cumulative_pass_nr(), texture_id(id, room, tint), make);
        let Kept::Texture(texture) = kept else { return false };
        // On whole pixels, so that the renderer copies it texel for pixel.
        let size = texture.size_vec2();
        let is_capped = size.max_elem() >= max_side(ui);
        let size = if is_capped { fit(size, room) } else { size } / scale;
        let place = Rect::from_min_size((rect.center() - size / 2.0).round_to_pixels(scale), size);
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
        ui.painter().image(texture.id(), place, whole, Color32::WHITE);
        true
    }

    fn get_or_make(&self, pass: u64, id: Id, make: impl FnOnce() -> Kept) -> Kept {
        if let Some(entry) = self.0.lock().get_mut(&id) {
            entry.used = pass;
            return entry.kept.clone();
        }
        let kept = make();
        let mut entries = self.0.lock();
        entries.insert(id, Entry { kept: kept.clone(), used: pass });
        trim(&mut entries, pass);
        kept
    }
}

fn trim(entries: &mut HashMap<Id, Entry>, pass: u64) {
    let bytes = |entry: &Entry| match &entry.kept {
        Kept::Texture(texture) => texture.byte_size(),
        _ => 0,
    };
    let mut total: usize = entries.values().map(bytes).sum();
    // This pass may not have come to all that the last one showed.
    let unused = entries.iter().filter(|(_, entry)| entry.used + 1 < pass);
    let mut unused: Vec<_> = unused.map(|(id, entry)| (entry.used, *id)).collect();
    unused.sort_by_key(|(used, _)| *used);
    for (_, id) in unused {
        if total > MAX_BYTES || entries.len() > MAX_ENTRIES {
            total -= entries.remove(&id).as_ref().map_or(0, bytes);
        }
    }
}

/// In whole pixels.
fn room(ui: &Ui, rect: Rect) -> Vec2 {
    (rect.size() * ui.pixels_per_point()).round().max(Vec2::splat(1.0))
}

fn max_side(ui: &Ui) -> f32 {
    ui.input(|input| input.max_texture_side) as f32
}

fn texture_id(image: Id, room: Vec2, tint: Option<Color32>) -> Id {
    image.with((room.x.to_bits(), room.y.to_bits(), tint))
}

fn own_size(drawable: &Drawable) -> Option<Vec2> {
    drawable.size().map(|(width, height)| vec2(width as f32, height as f32))
}

fn fit(size: Vec2, room: Vec2) -> Vec2 {
    (size * (room / size).min_elem()).round().max(Vec2::splat(1.0))
}

#[expect(clippy::cast_possible_truncation, reason = "the sides are whole, and bounded")]
fn render(
    drawable: &Drawable,
    room: Vec2,
    tint: Option<Color32>,
    max_side: f32,
) -> Result<ColorImage> {
    let size = fit(own_size(drawable).unwrap_or(room), room.min(Vec2::splat(max_side)));
    let mut bitmap = drawable.render(size.x as u32, size.y as u32)?;
    if let Some([red, green, blue, alpha]) = tint.map(|color| color.to_srgba_unmultiplied()) {
        bitmap.tint(u32::from_be_bytes([alpha, red, green, blue]));
    }
    Ok(to_image(&bitmap))
}

fn to_image(bitmap: &Bitmap) -> ColorImage {
    let pixels = bitmap.pixels().iter().map(|pixel| {
        let [alpha, red, green, blue] = pixel.to_be_bytes();
        Color32::from_rgba_premultiplied(red, green, blue, alpha)
    });
    ColorImage::new([bitmap.width(), bitmap.height()], pixels.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_in_use_stays_and_the_rest_is_bounded() {
        let (egui, cache) = (egui::Context::default(), Cache::default());
        let is_made = |pass: u64, number: u64| {
            let mut is_made = false;
            cache.get_or_make(pass, Id::new(number), || {
                is_made = true;
                let image = ColorImage::filled([1024, 256], Color32::RED);
                Kept::Texture(egui.load_texture("", image, TextureOptions::LINEAR))
            });
            is_made
        };
        assert!((0..10).all(|number| is_made(1, number)));
        assert!(is_made(2, 10) && !(0..10).any(|number| is_made(2, number)));
        for pass in 20..30 {
            assert!(!is_made(pass, 0) && is_made(pass, pass));
        }
        assert_eq!(cache.0.lock().len(), MAX_BYTES >> 20);

        for pass in 30..2000 {
            cache.get_or_make(pass, Id::new(pass), || Kept::Nothing);
        }
        assert_eq!(cache.0.lock().len(), MAX_ENTRIES);
    }
}
