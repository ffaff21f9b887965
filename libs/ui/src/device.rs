//! What a view needs of the system around it.

use std::sync::{Mutex, PoisonError};

use bindery_app::proto::graphics::FontManagerProxy;
use bindery_app::res::{Resources, StringId};
use bindery_app::{ClipboardManager, Context, Result};
use bindery_text::{FontFile, FontQuery};

/// A failure is logged, and is no reason for the app to end.
pub(crate) trait Device: Send + Sync {
    fn find_font(&self, query: &FontQuery) -> Option<FontFile>;
    fn copy(&self, text: &str);
    fn paste(&self) -> Option<String>;
    fn can_paste(&self) -> bool;
    /// One of the framework's strings, in the user's language.
    fn string(&self, name: &str) -> String;
}

pub(crate) struct System {
    fonts: Option<FontManagerProxy>,
    clipboard: ClipboardManager,
    resources: Resources,
}

impl System {
    pub(crate) fn new(cx: &dyn Context) -> Result<Self> {
        let fonts = cx.get_system_service(FontManagerProxy::SERVICE_NAME)?;
        Ok(Self { fonts, clipboard: cx.clipboard_manager()?, resources: cx.resources() })
    }
}

impl Device for System {
    fn find_font(&self, query: &FontQuery) -> Option<FontFile> {
        let found = self.fonts.as_ref()?.find_font(&query.characters, query.emoji, &query.locale);
        let font = logged("find a font", found)??;
        Some(FontFile::new(font.path, font.index.cast_unsigned()))
    }

    fn copy(&self, text: &str) {
        logged("copy", self.clipboard.set_text(text));
    }

    fn paste(&self) -> Option<String> {
        logged("paste", self.clipboard.text())?
    }

    fn can_paste(&self) -> bool {
        logged("read the clipboard", self.clipboard.has_text()).unwrap_or(false)
    }

    fn string(&self, name: &str) -> String {
        let string = self.resources.string(StringId::android(name));
        logged("read a string", string).unwrap_or_else(|| name.to_owned())
    }
}

fn logged<T>(step: &str, outcome: Result<T, impl std::fmt::Display>) -> Option<T> {
    outcome.inspect_err(|error| log::warn!("Cannot {step}: {error}")).ok()
}

/// For an egui context that is no view's, as in an app's unit test.
#[derive(Default)]
pub(crate) struct Alone(Mutex<Option<String>>);

impl Device for Alone {
    fn find_font(&self, _: &FontQuery) -> Option<FontFile> {
        None
    }

    fn copy(&self, text: &str) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(text.to_owned());
    }

    fn paste(&self) -> Option<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn can_paste(&self) -> bool {
        self.paste().is_some()
    }

    fn string(&self, name: &str) -> String {
        name.to_owned()
    }
}
