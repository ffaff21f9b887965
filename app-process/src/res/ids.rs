//! The names of resources. Each has its resource's type, so a colour cannot be asked for as a string.

use std::fmt;
use std::marker::PhantomData;

use bindery_resources::internal::{FRAMEWORK_PREFIX, Reference};

use self::kind::Kind;

/// The name of a resource of one kind. It displays as a reference, such as `@string/hello`.
///
/// It belongs to no package: it names the resource of whichever context it is used with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id<'a, K> {
    reference: Reference<'a>,
    kind: PhantomData<K>,
}

impl<'a, K: Kind> Id<'a, K> {
    /// A package's own resource. Unlike a constant of `R`, it is checked only when it is used.
    pub const fn new(name: &'a str) -> Self {
        Self::of(Reference { in_framework: false, type_name: K::TYPE_NAME, name })
    }

    /// A resource of the framework: `StringId::android("ok")` is `android.R.string.ok`.
    pub const fn android(name: &'a str) -> Self {
        Self::of(Reference { in_framework: true, type_name: K::TYPE_NAME, name })
    }

    /// Reads a reference, such as a manifest has. `None` if it is none, or is of another type.
    pub fn parse(text: &'a str) -> Option<Self> {
        let is_file = K::TYPE_NAME == kind::File::TYPE_NAME;
        Reference::parse(text).filter(|it| is_file || it.type_name == K::TYPE_NAME).map(Self::of)
    }

    /// The name without its type.
    pub fn name(&self) -> &'a str {
        self.reference.name
    }

    const fn of(reference: Reference<'a>) -> Self {
        Self { reference, kind: PhantomData }
    }

    pub(crate) fn key(&self) -> String {
        self.reference.key()
    }
}

impl<'a> FileId<'a> {
    /// A file of another folder than `raw`, such as `drawable`.
    pub const fn of_type(type_name: &'a str, name: &'a str) -> Self {
        Self::of(Reference { in_framework: false, type_name, name })
    }
}

impl AttrId<'_> {
    /// As a style's item has it.
    pub(super) fn item_name(&self) -> String {
        let prefix = if self.reference.in_framework { FRAMEWORK_PREFIX } else { "" };
        format!("{prefix}{}", self.name())
    }
}

impl<K> fmt::Display for Id<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.reference, f)
    }
}

impl<K> fmt::Debug for Id<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! kinds {
    ($($kind:ident, $alias:ident, $type_name:literal;)+) => {
        /// The kinds of resource that an [`Id`] can name.
        pub mod kind {
            /// A kind of resource.
            pub trait Kind: Copy + crate::sealed::Sealed {
                /// Its word in a reference.
                const TYPE_NAME: &'static str;
            }
            $(
                #[doc = concat!("The kind of a `", stringify!($alias), "`.")]
                #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
                pub enum $kind {}

                impl crate::sealed::Sealed for $kind {}

                impl Kind for $kind {
                    const TYPE_NAME: &'static str = $type_name;
                }
            )+
        }
        $(
            #[doc = concat!("What `R::", $type_name, "` holds.")]
            pub type $alias<'a> = Id<'a, kind::$kind>;
        )+
    };
}

kinds! {
    Array, ArrayId, "array";
    Attr, AttrId, "attr";
    Bool, BoolId, "bool";
    Color, ColorId, "color";
    Dimen, DimenId, "dimen";
    File, FileId, "raw";
    Integer, IntegerId, "integer";
    Plurals, PluralsId, "plurals";
    String, StringId, "string";
    Style, StyleId, "style";
}
