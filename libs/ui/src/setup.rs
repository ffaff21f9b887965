//! What an app does once for a view, and not in each draw.

use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;

use bindery_app::Result;
use bindery_text::internal::map_for_good;
use egui::epaint::text::FontPriority;

use crate::text::add_font;

/// What the function of [`EguiView::with_setup`](crate::EguiView::with_setup) works on.
#[derive(Debug)]
pub struct Setup<'a>(&'a egui::Context);

/// Begins the names of the fonts that a set-up has added.
const OF_SETUP: &str = "set-up ";

impl<'a> Setup<'a> {
    /// Takes out the fonts of the one before, which may have been for another locale.
    pub(crate) fn begin(egui: &'a egui::Context) -> Self {
        if egui.cumulative_pass_nr() > 0 {
            let mut fonts = egui.fonts(|fonts| fonts.definitions().clone());
            fonts.font_data.retain(|name, _| !name.starts_with(OF_SETUP));
            for family in fonts.families.values_mut() {
                family.retain(|name| !name.starts_with(OF_SETUP));
            }
            egui.set_fonts(fonts);
        }
        Self(egui)
    }

    /// For egui's style, options and textures. It has the theme's style already.
    pub fn egui(&self) -> &egui::Context {
        self.0
    }

    /// Sets all text in this font, as far as it has the characters.
    ///
    /// The file is one of the package's, from `assets` or `res`. It is mapped, and not copied.
    pub fn set_font(&self, file: &File) -> Result<()> {
        self.add(file, FontPriority::Highest)
    }

    /// The same, but only for what the built-in font lacks. It goes before the machine's fonts.
    pub fn add_fallback_font(&self, file: &File) -> Result<()> {
        self.add(file, FontPriority::Lowest)
    }

    fn add(&self, file: &File, priority: FontPriority) -> Result<()> {
        let metadata = file.metadata()?;
        // egui ignores a font whose name it has, also one that is about to be taken out.
        let (pass, device, inode) = (self.0.cumulative_pass_nr(), metadata.dev(), metadata.ino());
        let name = format!("{OF_SETUP}{pass} {device} {inode}");
        if !add_font(self.0, name, (map_for_good(file)?, 0), priority) {
            let why = format!("{file:?} is no TrueType or OpenType font; unpack a WOFF file first");
            return Err(io::Error::new(io::ErrorKind::InvalidData, why).into());
        }
        Ok(())
    }
}
