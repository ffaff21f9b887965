//! An element of a drawable, and the values of its `android:` attributes.

use std::fmt::{self, Display};

use bindery_app::{Error, Result};
use bindery_resources::internal::{FRAMEWORK_PREFIX, Value, parse_value};
use roxmltree::Node;

use crate::loader::{Loader, fault};
use crate::picture::Picture;

const ANDROID: &str = "http://schemas.android.com/apk/res/android";
const AAPT: &str = "http://schemas.android.com/aapt";
/// Icons are commonly tinted with these, which the framework's themes here lack.
const LIKE_TEXT: [&str; 5] = [
    "colorControlNormal",
    "colorOnSurface",
    "colorOnSurfaceVariant",
    "textColorSecondary",
    "textColorTertiary",
];

/// It displays as its file and line.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) loader: &'a Loader<'a>,
    file: &'a str,
    node: Node<'a, 'a>,
}

/// A number of pixels, and a share of some other length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Length {
    pub(crate) pixels: f32,
    pub(crate) share: f32,
}

impl Length {
    pub(crate) fn of(self, whole: f32) -> f32 {
        self.pixels + self.share * whole
    }
}

impl<'a> Element<'a> {
    pub(crate) fn new(loader: &'a Loader<'a>, file: &'a str, node: Node<'a, 'a>) -> Self {
        Self { loader, file, node }
    }

    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn fault(self, cause: impl Display) -> Error {
        fault(self, cause)
    }

    /// Without those that stand for an attribute.
    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let is_plain = |it: &Node<'_, '_>| it.is_element() && !it.has_tag_name((AAPT, "attr"));
        self.node.children().filter(is_plain).map(move |node| Self { node, ..self })
    }

    pub(crate) fn named(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The element that an `<aapt:attr>` gives as an attribute's value.
    pub(crate) fn inline(self, name: &str) -> Option<Self> {
        let is_wanted = |it: &Node<'_, '_>| {
            let written = it.attribute("name").and_then(|it| it.split_once(':'));
            it.has_tag_name((AAPT, "attr")) && written.is_some_and(|(_, local)| local == name)
        };
        let node = self.node.children().find(is_wanted)?.first_element_child()?;
        Some(Self { node, ..self })
    }

    /// The item of a `<selector>` for something that is enabled, and not pressed, checked or the like.
    pub(crate) fn resting_item(self) -> Option<Self> {
        self.named("item").find(|item| {
            let mut states = item.node.attributes().filter(|it| it.name().starts_with("state_"));
            states.all(|it| (it.value() == "true") == (it.name() == "state_enabled"))
        })
    }

    /// The drawable that an attribute names, or else the one inside.
    pub(crate) fn drawable(self, name: &str) -> Result<Box<dyn Picture>> {
        match (self.value(name)?, self.inline(name).or(self.children().next())) {
            (None, Some(inner)) => self.loader.element(inner),
            (value, _) => self.loader.picture(self, value.unwrap_or(Value::Null)),
        }
    }

    /// As it is written, for a word such as `evenOdd`.
    pub(crate) fn word(self, name: &str) -> Option<&'a str> {
        self.node.attribute((ANDROID, name))
    }

    /// One of `choices`, and the first if it is not given.
    pub(crate) fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let word = self.word(name);
        let chosen = choices.iter().find(|(each, _)| word.is_none_or(|word| word == *each));
        chosen.map(|(_, value)| *value).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
            self.mismatch(name, &format!("one of {}", words.join(", ")))
        })
    }

    /// At the end of its references. `None` also for `@null`.
    pub(crate) fn value(self, name: &str) -> Result<Option<Value>> {
        let Some(written) = self.word(name) else { return Ok(None) };
        let refuse = |cause: &dyn Display| self.fault(format_args!("android:{name}: {cause}"));
        let value = parse_value(written).map_err(|cause| refuse(&cause))?;
        let value = self.resolve(value).map_err(|cause| refuse(&cause))?;
        Ok(Some(value).filter(|value| *value != Value::Null))
    }

    fn resolve(self, value: Value) -> Result<Value> {
        let source = self.loader.source;
        match &value {
            Value::Reference(_) => source.resolve(value),
            Value::Attribute(name) => source.resolve(value.clone()).or_else(|error| {
                let name = name.trim_start_matches(FRAMEWORK_PREFIX);
                let name = if LIKE_TEXT.contains(&name) { "textColorPrimary" } else { name };
                source.resolve(Value::Attribute(format!("{FRAMEWORK_PREFIX}{name}"))).or(Err(error))
            }),
            _ => Ok(value),
        }
    }

    pub(crate) fn text(self, name: &str) -> Result<String> {
        let written = self.word(name).unwrap_or_default();
        if !written.starts_with(['@', '?']) {
            return Ok(written.to_owned());
        }
        let text = self.value(name)?.and_then(|value| value.to_text()).unwrap_or_default();
        self.loader.bytes.borrow_mut().take(text.len()).map_err(|cause| self.fault(cause))?;
        Ok(text)
    }

    pub(crate) fn flag(self, name: &str) -> Result<bool> {
        match self.value(name)? {
            None => Ok(false),
            Some(Value::Bool(flag)) => Ok(flag),
            Some(_) => Err(self.mismatch(name, "true or false")),
        }
    }

    pub(crate) fn number(self, name: &str, default: f32) -> Result<f32> {
        Ok(self.length(name)?.map_or(default, |length| length.of(1.0)))
    }

    pub(crate) fn pixels(self, name: &str) -> Result<Option<f32>> {
        Ok(self.length(name)?.map(|length| length.pixels))
    }

    /// A dimension, a percentage or a plain number.
    pub(crate) fn length(self, name: &str) -> Result<Option<Length>> {
        let percent = self.word(name).and_then(|it| it.trim_end_matches('p').strip_suffix('%'));
        if let Some(percent) = percent.and_then(|it| it.parse::<f32>().ok()) {
            return Ok(Some(Length { pixels: 0.0, share: percent / 100.0 }));
        }
        let configuration = self.loader.source.configuration();
        let pixels = match self.value(name)? {
            None => return Ok(None),
            Some(Value::Integer(number)) => number as f32,
            Some(Value::Float(number)) => number,
            Some(Value::Dimension(size, unit)) => {
                size * unit.pixels(configuration.density as f32, configuration.font_scale)
            }
            Some(_) => return Err(self.mismatch(name, "a number or a dimension")),
        };
        Ok(Some(Length { pixels, share: 0.0 }))
    }

    pub(crate) fn mismatch(self, name: &str, wanted: &str) -> Error {
        let written: String = self.word(name).unwrap_or_default().chars().take(60).collect();
        self.fault(format_args!("android:{name} is {written:?}, and must be {wanted}"))
    }
}

impl Display for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.node.document().text_pos_at(self.node.range().start))
    }
}
