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
pub struct Setup<'a>(pub(crate) &'a egui::Context);

impl Setup<'_> {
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
        let name = format!("file {} {}", metadata.dev(), metadata.ino());
        if !add_font(self.0, name, (map_for_good(file)?, 0), priority) {
            let why = format!("{file:?} is no TrueType or OpenType font; unpack a WOFF file first");
            return Err(io::Error::new(io::ErrorKind::InvalidData, why).into());
        }
        Ok(())
    }
}
