//! Which characters the keys type.

use anyhow::Result;

use super::us::UsTypist;
use super::xkb::Keymap;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::input) struct Locks {
    pub(in crate::input) caps: bool,
    pub(in crate::input) num: bool,
}

/// One keyboard's modifiers, locks and pending accent. Keys have Linux's codes.
pub(super) trait Typist {
    fn update(&mut self, key: u16, is_down: bool);

    /// What the key types if it is pressed now. It may be nothing, or a control character.
    fn type_key(&mut self, key: u16) -> String;

    /// What it types with no modifier.
    fn plain_character(&self, key: u16) -> Option<char>;

    /// `KeyEvent`'s `META_` bits. AltGr is none of them.
    fn meta_state(&self) -> i32;

    fn locks(&self) -> Locks;
}

/// The default is the US layout.
#[derive(Default)]
pub(in crate::input) struct Layout(Option<Keymap>);

impl Layout {
    /// Takes XKB's name for it, such as `de` or `us(intl)`. Plain `us` needs no library.
    pub(in crate::input) fn load(name: &str) -> Result<Self> {
        match name {
            "" | "us" => Ok(Self(None)),
            _ => Ok(Self(Some(Keymap::load(name)?))),
        }
    }

    pub(super) fn new_typist(&self) -> Box<dyn Typist> {
        match self.0.as_ref().and_then(Keymap::new_typist) {
            Some(typist) => Box::new(typist),
            None => Box::new(UsTypist::default()),
        }
    }
}
