//! Styles, laid over each other, that give attributes their values.

use bindery_resources::internal::Value;

use super::resources::{self, Found, View};
use super::{AttrId, Resources, StyleId};
use crate::Result;

/// What lies under every theme.
const DEFAULT: StyleId<'static> = StyleId::android("Theme.DeviceDefault");

/// A context's styles, as they were when it was asked for them. Their values follow its
/// configuration.
///
/// An attribute that no style sets, or that is `@null`, gives `None`. One of another type than is
/// asked for is an error.
#[derive(Clone, Debug)]
pub struct Theme {
    resources: Resources,
    /// Their keys. A later one overrides an earlier.
    styles: Vec<String>,
}

impl Theme {
    /// The system's default theme, with those resources.
    pub fn new(resources: Resources) -> Self {
        Self { resources, styles: vec![DEFAULT.key()] }
    }

    /// Lays a style over the others. It also serves to read a style that is no theme.
    #[must_use]
    pub fn with_style(self, style: StyleId<'_>) -> Self {
        self.with_keys(&[style.key()])
    }

    pub(crate) fn with_keys(mut self, keys: &[String]) -> Self {
        keys.iter().for_each(|key| Self::push_key(&mut self.styles, key.clone()));
        self
    }

    /// A style that comes again only moves to the top, so the list stays as short as the app's.
    pub(crate) fn push_key(styles: &mut Vec<String>, key: String) {
        styles.retain(|known| *known != key);
        styles.push(key);
    }

    /// The topmost style, such as `@style/AppTheme`.
    pub fn name(&self) -> String {
        format!("@{}", self.styles.last().map_or("", String::as_str))
    }

    /// Where its values come from.
    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// An attribute's text.
    pub fn string(&self, attribute: AttrId<'_>) -> Result<Option<String>> {
        self.read(attribute, |_, _, value| resources::text(value))
    }

    /// An attribute that is true or false.
    pub fn boolean(&self, attribute: AttrId<'_>) -> Result<Option<bool>> {
        self.read(attribute, |_, _, value| resources::boolean(value))
    }

    /// An attribute that is a whole number.
    pub fn integer(&self, attribute: AttrId<'_>) -> Result<Option<i32>> {
        self.read(attribute, |_, _, value| resources::integer(value))
    }

    /// An attribute that is a number with no unit.
    pub fn float(&self, attribute: AttrId<'_>) -> Result<Option<f32>> {
        self.read(attribute, |_, _, value| resources::float(value))
    }

    /// An attribute's colour, as `0xAARRGGBB`.
    pub fn color(&self, attribute: AttrId<'_>) -> Result<Option<u32>> {
        self.read(attribute, |_, _, value| resources::color(value))
    }

    /// An attribute's dimension, in pixels.
    pub fn dimension(&self, attribute: AttrId<'_>) -> Result<Option<f32>> {
        self.read(attribute, |view, _, value| view.pixels(value))
    }

    /// The resource that an attribute leads to, such as `@drawable/logo`, for
    /// [`Id::parse`](super::Id::parse). `None` if its value is written in the style.
    pub fn reference(&self, attribute: AttrId<'_>) -> Result<Option<String>> {
        let key = self.read(attribute, |_, key, _| Ok(key))?;
        Ok(key.flatten().map(|key| format!("@{key}")))
    }

    /// For `bindery-image`, and no promise: follows a reference or an attribute to its value.
    #[doc(hidden)]
    pub fn resolve(&self, value: Value) -> Result<Value> {
        let what = match &value {
            Value::Reference(key) => format!("@{key}"),
            Value::Attribute(name) => format!("?{name} in {}", self.name()),
            _ => return Ok(value),
        };
        self.resources.view(what, &self.styles, |view| view.lookup.resolve(value))
    }

    fn read<T>(
        &self,
        attribute: AttrId<'_>,
        convert: impl FnOnce(&View<'_>, Option<String>, Value) -> Found<T>,
    ) -> Result<Option<T>> {
        let name = attribute.item_name();
        self.resources.view(format_args!("?{name} in {}", self.name()), &self.styles, |view| {
            match view.lookup.follow(view.lookup.attribute(&name)?.unwrap_or(Value::Null))? {
                (_, Value::Null) => Ok(None),
                (key, value) => convert(view, key, value).map(Some),
            }
        })
    }
}
