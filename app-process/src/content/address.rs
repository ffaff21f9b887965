//! Takes `content://[user@]authority/path` apart.

use std::borrow::Cow;

use bindery_proto::Uri;

use crate::{Error, Result};

/// Whose provider a URI names, and the URI as that provider sees it.
#[derive(Debug, PartialEq)]
pub(super) struct Address<'a> {
    pub(super) user: Option<i32>,
    pub(super) authority: &'a str,
    /// Without the user.
    pub(super) uri: Cow<'a, Uri>,
}

impl<'a> Address<'a> {
    pub(super) fn of(uri: &'a Uri) -> Result<Self> {
        let malformed = || {
            Error::IllegalArgument(format!(
                "Unknown URI {uri}: it must have the form content://[user@]authority/path"
            ))
        };
        let (user, plain) = uri.split_user().ok_or_else(malformed)?;
        let authority = uri.authority().ok_or_else(malformed)?;
        let authority = authority.split_once('@').map_or(authority, |(_, rest)| rest);
        Ok(Address { user, authority, uri: plain })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_user_is_split_off() {
        let uri = Uri::parse("content://10@notes/10@a?b=c");
        let plain = Cow::Owned(Uri::parse("content://notes/10@a?b=c"));
        let expected = Address { user: Some(10), authority: "notes", uri: plain };
        assert_eq!(Address::of(&uri).unwrap(), expected);
    }

    #[test]
    fn anything_else_is_told_the_form() {
        for text in ["", "notes", "http://notes/1", "content:///1", "content://me@notes"] {
            let error = Address::of(&Uri::parse(text)).unwrap_err().to_string();
            assert!(error.contains("content://[user@]authority/path"), "{text}: {error}");
        }
    }
}
