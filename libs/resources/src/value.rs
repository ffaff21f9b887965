//! What a resource can be, and how one names another.
//!
//! A resource is known by its key: `string/hello` in the app, `android:string/ok` in the framework.
//! There are no numbers, so an executable needs no table that was built along with it.

use std::fmt;

use crate::plurals::Quantity;

/// What starts the key of a framework's resource, and the name of its attribute.
pub const FRAMEWORK_PREFIX: &str = "android:";

/// The types of resource, with spaces between them.
pub(crate) const TYPES: &str = "anim animator array attr bool color configVarying dimen drawable \
    font fraction id integer interpolator layout macro menu mipmap navigation plurals raw string \
    style styleable transition xml";

/// A resource in one configuration, or an item of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `@null`.
    Null,
    /// With its escapes resolved and its markup removed.
    Text(String),
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i32),
    /// A number with no unit.
    Float(f32),
    /// `0xAARRGGBB`.
    Color(u32),
    /// A length.
    Dimension(f32, Unit),
    /// The key of another resource.
    Reference(String),
    /// The name of an attribute of the theme.
    Attribute(String),
    /// A path below `res/`.
    File(String),
    /// Its items hold no items themselves.
    Array(Vec<Value>),
    /// A text for each quantity.
    Plurals(Vec<(Quantity, Value)>),
    /// The key of its parent, and its attributes by name.
    Style(Option<String>, Vec<(String, Value)>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Px,
    Dp,
    Sp,
    Pt,
    In,
    Mm,
}

impl Unit {
    /// In the order of their numbers in a table.
    pub(crate) const ALL: [(Self, &str); 6] = [
        (Self::Px, "px"),
        (Self::Dp, "dp"),
        (Self::Sp, "sp"),
        (Self::Pt, "pt"),
        (Self::In, "in"),
        (Self::Mm, "mm"),
    ];

    /// How many pixels one of it is.
    pub fn pixels(self, dots_per_inch: f32, font_scale: f32) -> f32 {
        match self {
            Self::Px => 1.0,
            Self::Dp => dots_per_inch / 160.0,
            Self::Sp => dots_per_inch / 160.0 * font_scale,
            Self::Pt => dots_per_inch / 72.0,
            Self::In => dots_per_inch,
            Self::Mm => dots_per_inch / 25.4,
        }
    }
}

impl Value {
    /// For messages: "it is a colour".
    pub fn description(&self) -> &'static str {
        match self {
            Self::Null => "@null",
            Self::Text(_) => "a string",
            Self::Bool(_) => "a boolean",
            Self::Integer(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Color(_) => "a colour",
            Self::Dimension(..) => "a dimension",
            Self::Reference(_) => "a reference",
            Self::Attribute(_) => "an attribute of a theme",
            Self::File(_) => "a file",
            Self::Array(_) => "an array",
            Self::Plurals(_) => "plurals",
            Self::Style(..) => "a style",
        }
    }

    /// The share that `50%` or `50%p` stands for, and whether it is one of the parent. A table has
    /// it as text, which earlier apps can read too.
    pub fn to_fraction(&self) -> Option<(f32, bool)> {
        let Self::Text(text) = self else { return None };
        let (number, unit) = text.split_once('%').filter(|(_, unit)| matches!(*unit, "" | "p"))?;
        let percent = number.parse().ok().filter(|percent: &f32| percent.is_finite())?;
        Some((percent / 100.0, unit == "p"))
    }

    /// A string, or any other plain value as it could be written.
    pub fn to_text(&self) -> Option<String> {
        Some(match self {
            Self::Text(text) => text.clone(),
            Self::Bool(flag) => flag.to_string(),
            Self::Integer(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Color(color) => format!("#{color:08x}"),
            Self::Dimension(size, unit) => format!("{size:?}{}", Unit::ALL[*unit as usize].1),
            _ => return None,
        })
    }
}

/// The parts of `@android:string/ok`. It displays as that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reference<'a> {
    /// Whether it is the framework's, and not the app's.
    pub in_framework: bool,
    /// Such as `string`.
    pub type_name: &'a str,
    /// Such as `ok`.
    pub name: &'a str,
}

impl<'a> Reference<'a> {
    /// `None` if the text is no reference.
    pub fn parse(text: &'a str) -> Option<Self> {
        // `*` reaches what is private, and `+` declares an id.
        let written = text.strip_prefix('@')?.trim_start_matches(['*', '+']);
        let Name { in_framework, type_name, name } = Name::split(written)?;
        let type_name = type_name.filter(|type_name| is_type(type_name))?;
        let may_be_declared = type_name == "id" || !text.starts_with("@+");
        may_be_declared.then_some(Self { in_framework, type_name, name })
    }

    /// Its key in a table.
    pub fn key(&self) -> String {
        let prefix = if self.in_framework { FRAMEWORK_PREFIX } else { "" };
        format!("{prefix}{}/{}", self.type_name, self.name)
    }
}

impl fmt::Display for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.key())
    }
}

/// A resource's name as it is written, with or without a package and a type.
pub(crate) struct Name<'a> {
    pub(crate) in_framework: bool,
    pub(crate) type_name: Option<&'a str>,
    pub(crate) name: &'a str,
}

impl<'a> Name<'a> {
    /// Reads `package:type/name` or `type/package:name`. Any package but the framework is taken for
    /// the app's own, into which Android's build would have merged its libraries.
    pub(crate) fn split(text: &'a str) -> Option<Self> {
        let split = |text: &'a str, mark| match text.split_once(mark) {
            Some((before, after)) => (Some(before), after),
            None => (None, text),
        };
        let (type_name, name) = split(text, '/');
        let (package, type_name, name) = match type_name.map(|it| split(it, ':')) {
            Some((Some(package), type_name)) => (Some(package), Some(type_name), name),
            _ => (split(name, ':').0, type_name, split(name, ':').1),
        };
        let in_framework = package == FRAMEWORK_PREFIX.strip_suffix(':');
        let is_sound = package.is_none_or(|it| it.is_empty() || is_name(it)) && is_name(name);
        is_sound.then_some(Self { in_framework, type_name, name })
    }
}

/// Whether Android has such resources.
pub(crate) fn is_type(word: &str) -> bool {
    TYPES.split(' ').any(|known| known == word)
}

/// Whether it has the form of a name. Apps do without Unicode's tables, so only the compiler knows
/// which characters beyond ASCII are letters.
pub(crate) fn is_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte);
    !name.is_empty()
        && !name.starts_with(|first: char| first.is_ascii_digit() || ".-".contains(first))
        && name.bytes().all(|byte| !byte.is_ascii() || is_allowed(byte))
}
