//! The machine's fonts, for decor and as the service `font`. They are read when somebody first lacks
//! a character, so a system that shows only what the built-in font has never pays for them.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bindery_binder::{Binder, Interface, Result};
use bindery_proto::graphics::{FontManagerProxy, IFontManager, i_font_manager::Font};
use bindery_text::internal::Catalog;
use bindery_text::{FontQuery, Typesetter};

use crate::Settings;

/// The default has no font.
#[derive(Clone, Debug, Default)]
pub(crate) struct MachineFonts {
    folders: Arc<[PathBuf]>,
    catalog: Arc<OnceLock<Catalog>>,
}

impl MachineFonts {
    pub(crate) fn new(folders: &[PathBuf]) -> Self {
        Self { folders: folders.into(), catalog: Arc::default() }
    }

    pub(crate) fn binder(&self) -> Binder {
        FontManagerProxy::new(self.clone()).as_binder().clone()
    }

    pub(crate) fn typesetter(&self) -> Typesetter {
        let fonts = self.clone();
        Typesetter::new(move |query| fonts.catalog().find(query).map(|(file, _)| file.clone()))
    }

    fn catalog(&self) -> &Catalog {
        self.catalog.get_or_init(|| Catalog::scan(&self.folders))
    }
}

impl IFontManager for MachineFonts {
    fn find_font(&self, grapheme: &str, emoji: bool, locale: &str) -> Result<Option<Font>> {
        let found = self.catalog().find(&FontQuery::new(grapheme, emoji, locale));
        Ok(found.map(|(file, family)| Font {
            path: file.path.to_string_lossy().into_owned(),
            index: file.index.cast_signed(),
            family: family.to_owned(),
            ..Font::default()
        }))
    }
}

/// The fonts and the locale that a system with these settings would have.
pub fn fonts_of(settings: &Settings) -> (FontManagerProxy, String) {
    (
        FontManagerProxy::new(MachineFonts::new(&settings.screen.fonts)),
        settings.screen.locale.clone(),
    )
}
