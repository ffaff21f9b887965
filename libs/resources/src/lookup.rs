//! Finds values in a package's table and in the framework's, for one configuration.
//!
//! Each step along a reference or to a parent chooses among the folders anew, so whether a chain
//! ends can depend on the configuration. Every chain is bounded.

use crate::framework;
use crate::plurals::Quantity;
use crate::qualifiers::Qualifiers;
use crate::table::{Table, TableError};
use crate::value::{FRAMEWORK_PREFIX, Value};

const MAX_CHAIN: usize = 64;

/// Why there is no value.
#[derive(Debug, thiserror::Error)]
pub enum LookupError {
    /// No folder has the key.
    #[error("there is no @{0}")]
    NotFound(String),
    /// Each folder that has it contradicts the configuration.
    #[error("@{0} has no value for this configuration; give it one in a folder with no qualifier")]
    NoVariant(String),
    /// References or parents do not end.
    #[error("{0} leads in a circle, or through more than {MAX_CHAIN} steps")]
    Circle(String),
    /// A value is taken from an attribute that the theme lacks.
    #[error("it needs a theme that has ?{0}")]
    NoAttribute(String),
    /// It is of another type than was asked for.
    #[error("it is {found}, not {wanted}")]
    Type {
        /// What it is.
        found: &'static str,
        /// What was asked for.
        wanted: &'static str,
    },
    /// Plurals lack both the form that is needed and `other`.
    #[error("it has no item for the quantity {0:?}, and none for \"other\"")]
    NoQuantity(&'static str),
    /// The table cannot be read.
    #[error(transparent)]
    Table(#[from] TableError),
}

type Result<T> = std::result::Result<T, LookupError>;

/// A package's resources as one configuration sees them.
#[derive(Clone, Copy, Debug)]
pub struct Lookup<'a> {
    /// The package's own.
    pub table: &'a Table,
    /// The configuration.
    pub device: &'a Qualifiers,
    /// The keys of the styles that supply attributes. A later one overrides an earlier.
    pub theme: &'a [String],
}

impl Lookup<'_> {
    /// The value of a resource, at the end of its references.
    pub fn value(&self, key: &str) -> Result<Value> {
        self.resolve(Value::Reference(key.to_owned()))
    }

    /// Follows references and attributes. The items of what it finds are left as they are.
    pub fn resolve(&self, value: Value) -> Result<Value> {
        self.follow(value).map(|(_, value)| value)
    }

    /// Like `resolve`, and also gives the key of the last resource on the way.
    pub fn follow(&self, mut value: Value) -> Result<(Option<String>, Value)> {
        let (mut last_key, mut place) = (None, String::new());
        for _ in 0..MAX_CHAIN {
            value = match value {
                Value::Reference(key) => {
                    place = format!("@{key}");
                    self.choose(last_key.insert(key))?
                }
                Value::Attribute(name) => {
                    place = format!("?{name}");
                    self.attribute(&name)?.ok_or(LookupError::NoAttribute(name))?
                }
                _ => return Ok((last_key, value)),
            };
        }
        Err(LookupError::Circle(place))
    }

    /// The form of plurals that the configuration's language uses for `count`.
    pub fn quantity(&self, plurals: Value, count: u64) -> Result<Value> {
        let Value::Plurals(items) = plurals else {
            return Err(LookupError::Type { found: plurals.description(), wanted: "plurals" });
        };
        let needed = Quantity::of(count, &self.device.locale);
        let form = |wanted| items.iter().find(|(quantity, _)| *quantity == wanted);
        let (_, item) =
            form(needed).or(form(Quantity::Other)).ok_or(LookupError::NoQuantity(needed.name()))?;
        self.resolve(item.clone())
    }

    /// What the theme says of an attribute, not yet resolved.
    pub fn attribute(&self, name: &str) -> Result<Option<Value>> {
        for style in self.theme.iter().rev() {
            let items = self.inherit(style)?.items;
            if let Some((_, value)) = items.into_iter().find(|(each, _)| each == name) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// A style's items, and then those of its ancestors.
    pub fn inherit(&self, style: &str) -> Result<Inherited> {
        let (mut key, mut items) = (style.to_owned(), Vec::new());
        for step in 0..MAX_CHAIN {
            match self.choose(&key) {
                Ok(Value::Reference(other)) => key = other,
                Ok(Value::Style(parent, own)) => {
                    items.extend(own);
                    let Some(parent) = parent else {
                        return Ok(Inherited { items, missing: None });
                    };
                    key = parent;
                }
                Ok(other) => {
                    return Err(LookupError::Type {
                        found: other.description(),
                        wanted: "a style",
                    });
                }
                // Android has far more styles than the framework here.
                Err(LookupError::NotFound(_)) if step > 0 || key.starts_with(FRAMEWORK_PREFIX) => {
                    return Ok(Inherited { items, missing: Some(key) });
                }
                Err(error) => return Err(error),
            }
        }
        Err(LookupError::Circle(format!("@{style}")))
    }

    fn choose(&self, key: &str) -> Result<Value> {
        let table = if key.starts_with(FRAMEWORK_PREFIX) { framework::table() } else { self.table };
        let variants = table.find(key)?.ok_or_else(|| LookupError::NotFound(key.to_owned()))?;
        let fitting = variants
            .into_iter()
            .filter_map(|(qualifiers, value)| Some((qualifiers.rank(self.device)?, value)));
        // Of equals, the first folder wins.
        let best = fitting.min_by(|(one, _), (other, _)| other.cmp(one));
        best.map(|(_, value)| value).ok_or_else(|| LookupError::NoVariant(key.to_owned()))
    }
}

/// A style with all that it inherits.
#[derive(Debug)]
pub struct Inherited {
    /// Of several with one name, the first counts.
    pub items: Vec<(String, Value)>,
    /// The key of an ancestor that is not there, such as a library's theme.
    pub missing: Option<String>,
}
