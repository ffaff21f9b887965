//! Why a text is not a value.

use bindery_binder::Exception;

/// A text that cannot be read as the value that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ValueError {
    /// A component is not written as `package/class`.
    #[error("Bad component name: {0:?}; write it as package/.Class or package/full.Class")]
    ComponentName(String),
    /// A MIME type is not written as `type/subtype`.
    #[error("Malformed MIME type: {0:?}; write it as type/subtype, type/* or */*")]
    MimeType(String),
    /// A URI cannot be read as an intent, or an intent cannot be written as one.
    #[error("Bad intent URI {0}")]
    IntentUri(String),
}

impl From<ValueError> for bindery_binder::Error {
    fn from(error: ValueError) -> Self {
        Exception::illegal_argument(error.to_string()).into()
    }
}
