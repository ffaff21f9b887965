//! A view's typesetter. It takes its fonts from egui's list, so one that an app adds serves both.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bindery_text::{Direction, Face, Layout, Style, Typesetter};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontId, Id};

use crate::device::Device;

/// Begins the names of the machine's fonts in egui's list.
const OF_MACHINE: &str = "machine ";

#[derive(Clone)]
pub(crate) struct Setter {
    pub(crate) device: Arc<dyn Device>,
    state: Arc<Mutex<State>>,
}

struct State {
    typesetter: Typesetter,
    locale: Arc<str>,
    is_rtl: bool,
    families: HashMap<FontFamily, Family>,
    /// How many of the machine's fonts egui has been given.
    shared: usize,
}

/// The fonts of one of egui's families, and the faces that were made of them.
type Family = (Vec<Arc<FontData>>, Arc<[Face]>);

impl Setter {
    /// That of the view. An egui context that is no view's gets one without a device.
    pub(crate) fn of(egui: &Context) -> Self {
        let known = egui.data(|data| data.get_temp(Id::NULL));
        known.unwrap_or_else(|| Self::install(egui, Arc::new(crate::device::Alone::default())))
    }

    pub(crate) fn install(egui: &Context, device: Arc<dyn Device>) -> Self {
        let finder = device.clone();
        let typesetter = Typesetter::new(move |query| finder.find_font(query));
        let (locale, families) = Default::default();
        let state = State { typesetter, locale, is_rtl: false, families, shared: 0 };
        let setter = Self { device, state: Arc::new(Mutex::new(state)) };
        egui.data_mut(|data| data.insert_temp(Id::NULL, setter.clone()));
        setter
    }

    /// True if that is a change.
    pub(crate) fn set_locale(&self, locale: &str, is_rtl: bool) -> bool {
        let mut state = self.state();
        let is_new = *state.locale != *locale;
        if is_new {
            (state.locale, state.is_rtl) = (locale.into(), is_rtl);
        }
        is_new
    }

    pub(crate) fn is_rtl(&self) -> bool {
        self.state().is_rtl
    }

    /// In pixels, and with no limits.
    pub(crate) fn style(&self, egui: &Context, font: &FontId) -> Style {
        let fonts = egui.fonts(|fonts| own_fonts(fonts.definitions(), &font.family));
        let size = font.size * egui.pixels_per_point();
        let mut state = self.state();
        let mut style = Style::new(size, state.locale.clone());
        style.direction = Direction::FirstLetter { or_rtl: state.is_rtl };
        let (known, faces) = state.families.entry(font.family.clone()).or_default();
        if !known.iter().map(Arc::as_ptr).eq(fonts.iter().map(Arc::as_ptr)) {
            let face = |font: &Arc<FontData>| Face::new(font.clone(), font.index, font.tweak.scale);
            *faces = fonts.iter().filter_map(face).collect();
            *known = fonts;
        }
        style.faces = faces.clone();
        style
    }

    pub(crate) fn lay_out(&self, text: &str, style: &Style) -> Layout {
        self.state().typesetter.lay_out(text, style)
    }

    pub(crate) fn sweep(&self) {
        self.state().typesetter.sweep();
    }

    /// Lets egui's own widgets measure with the machine's fonts that are in use. True if one is new.
    pub(crate) fn share_fonts(&self, egui: &Context) -> bool {
        let mut state = self.state();
        let (first, all) = (state.shared, state.typesetter.machine_fonts().to_vec());
        state.shared = all.len();
        drop(state);
        for (index, &font) in all.iter().enumerate().skip(first) {
            add_font(egui, format!("{OF_MACHINE}{index}"), font, FontPriority::Lowest);
        }
        first < all.len()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Without the machine's, among which the locale decides.
fn own_fonts(definitions: &FontDefinitions, family: &FontFamily) -> Vec<Arc<FontData>> {
    let names = definitions.families.get(family).into_iter().flatten();
    let names = names.filter(|name| !name.starts_with(OF_MACHINE));
    names.filter_map(|name| definitions.font_data.get(name).cloned()).collect()
}

/// Takes a font's bytes and index. False if egui cannot read it, which would make it panic.
pub(crate) fn add_font(
    egui: &Context,
    name: String,
    (bytes, index): (&'static [u8], u32),
    priority: FontPriority,
) -> bool {
    if ab_glyph::FontRef::try_from_slice_and_index(bytes, index).is_err() {
        return false;
    }
    let families = vec![
        InsertFontFamily { family: FontFamily::Proportional, priority },
        InsertFontFamily { family: FontFamily::Monospace, priority: FontPriority::Lowest },
    ];
    let data = FontData { index, ..FontData::from_static(bytes) };
    egui.add_font(FontInsert { name, data, families });
    true
}
