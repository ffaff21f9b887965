//! URIs as Android reads them.
//!
//! Any text is a `Uri`. Nothing is checked or normalised, and the parts are found on demand, so
//! a URI that is only passed along costs no more than a string.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use bindery_binder::{Decode, Encode, Nullable, Parcel, ParcelReader, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'_')
    .remove(b'-')
    .remove(b'!')
    .remove(b'.')
    .remove(b'~')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')')
    .remove(b'*');

/// A URI or a relative reference. Two are equal if their texts are.
///
/// ```
/// # use bindery_proto::Uri;
/// let note = Uri::parse("content://org.example.notes/notes").with_appended_id(7);
/// assert_eq!(note.authority(), Some("org.example.notes"));
/// assert_eq!(note.path(), "/notes/7");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Uri(String);

impl Uri {
    /// Takes a text that is already percent-encoded.
    pub fn parse(text: &str) -> Self {
        Self(text.to_owned())
    }

    /// Makes a URI with no hierarchy, such as `package:org.example`.
    pub fn from_parts(scheme: &str, scheme_specific_part: &str) -> Self {
        Self(format!("{scheme}:{}", Self::encode(scheme_specific_part)))
    }

    /// Percent-encodes a text, so that it can be any one part of a URI.
    pub fn encode(text: &str) -> Cow<'_, str> {
        utf8_percent_encode(text, RESERVED).into()
    }

    /// Undoes percent-encoding. Bytes that are not UTF-8 become U+FFFD.
    pub fn decode(text: &str) -> Cow<'_, str> {
        percent_decode_str(text).decode_utf8_lossy()
    }

    /// The whole text, encoded.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What comes before the first colon, unless that lies in a path, query or fragment.
    pub fn scheme(&self) -> Option<&str> {
        let (scheme, _) = self.0.split_once(':')?;
        (!scheme.contains(['/', '?', '#'])).then_some(scheme)
    }

    /// All between the scheme and the fragment, decoded.
    pub fn scheme_specific_part(&self) -> Cow<'_, str> {
        Self::decode(self.body())
    }

    /// Whether it has a scheme and no hierarchy, like `mailto:a@example.org`.
    pub fn is_opaque(&self) -> bool {
        self.scheme().is_some() && !self.body().starts_with('/')
    }

    /// `user@host:port`, as written.
    pub fn authority(&self) -> Option<&str> {
        Some(self.authority_and_path().0).filter(|authority| !authority.is_empty())
    }

    /// What comes before the authority's last `@`, as written.
    pub fn user_info(&self) -> Option<&str> {
        Some(self.authority()?.rsplit_once('@')?.0)
    }

    /// The authority without user and port, as written.
    pub fn host(&self) -> Option<&str> {
        Some(self.host_and_port()?.0)
    }

    /// Like [`host`](Self::host), but that of `file:///a` is empty, where `file:/a` has none.
    pub(crate) fn host_or_empty(&self) -> Option<&str> {
        self.host().or(self.body().starts_with("//").then_some(""))
    }

    /// The port, if one is written.
    pub fn port(&self) -> Option<u16> {
        self.host_and_port()?.1.parse().ok()
    }

    /// The path, decoded. Empty if there is none.
    pub fn path(&self) -> Cow<'_, str> {
        Self::decode(self.authority_and_path().1)
    }

    /// The path's segments, decoded, without empty ones.
    pub fn path_segments(&self) -> Vec<Cow<'_, str>> {
        self.encoded_segments().map(Self::decode).collect()
    }

    /// The last of the path's segments, decoded.
    pub fn last_path_segment(&self) -> Option<Cow<'_, str>> {
        self.encoded_segments().next_back().map(Self::decode)
    }

    /// The number that the path ends in: by convention, the id of a provider's row.
    pub fn id(&self) -> Option<i64> {
        self.last_path_segment()?.parse().ok()
    }

    /// What follows the `?`, as written.
    pub fn query(&self) -> Option<&str> {
        let (_, query) = self.body().split_once('?')?;
        (!self.is_opaque()).then_some(query)
    }

    /// The first value of a key in the query, decoded, with `+` as a space.
    pub fn query_parameter(&self, key: &str) -> Option<String> {
        let mut pairs = self.query()?.split('&').map(|p| p.split_once('=').unwrap_or((p, "")));
        let (_, value) = pairs.find(|(name, _)| Self::decode(name) == key)?;
        Some(Self::decode(&value.replace('+', " ")).into_owned())
    }

    /// What follows the `#`, decoded.
    pub fn fragment(&self) -> Option<Cow<'_, str>> {
        Some(Self::decode(self.0.split_once('#')?.1))
    }

    /// Adds one segment to the path, and encodes it.
    #[must_use]
    pub fn with_appended_path(&self, segment: &str) -> Self {
        let (head, tail) = split_before(&self.0, &['?', '#']);
        let separator = if head.ends_with('/') { "" } else { "/" };
        Self(format!("{head}{separator}{}{tail}", Self::encode(segment)))
    }

    /// Adds a row's id to the path.
    #[must_use]
    pub fn with_appended_id(&self, id: i64) -> Self {
        self.with_appended_path(&id.to_string())
    }

    /// Adds a key and a value to the query, and encodes them.
    #[must_use]
    pub fn with_query_parameter(&self, key: &str, value: &str) -> Self {
        let (head, tail) = split_before(&self.0, &['#']);
        let separator = if head.contains('?') { '&' } else { '?' };
        Self(format!("{head}{separator}{}={}{tail}", Self::encode(key), Self::encode(value)))
    }

    /// Takes `content://[user@]authority/path` apart: the user, and the URI without it. `None` for
    /// any other form.
    pub fn split_user(&self) -> Option<(Option<i32>, Cow<'_, Self>)> {
        let authority = self.authority().filter(|_| self.scheme() == Some("content"))?;
        let Some((user, _)) = authority.split_once('@') else {
            return Some((None, Cow::Borrowed(self)));
        };
        let plain = Self(self.0.replacen(&format!("//{user}@"), "//", 1));
        let user = user.parse().ok().filter(|user| *user >= 0)?;
        plain.authority().is_some().then_some((Some(user), Cow::Owned(plain)))
    }

    /// The same content URI, for the provider of that user. Any other URI stays as it is.
    #[must_use]
    pub fn with_user(&self, user: i32) -> Self {
        match self.split_user() {
            Some((_, plain)) => Self(plain.0.replacen("//", &format!("//{user}@"), 1)),
            None => self.clone(),
        }
    }

    fn body(&self) -> &str {
        let start = self.scheme().map_or(0, |scheme| scheme.len() + 1);
        split_before(&self.0[start..], &['#']).0
    }

    fn authority_and_path(&self) -> (&str, &str) {
        if self.is_opaque() {
            return ("", "");
        }
        let (hierarchy, _) = split_before(self.body(), &['?']);
        match hierarchy.strip_prefix("//") {
            // Browsers end the authority at a backslash too, so a filter must see the same host.
            Some(rest) => split_before(rest, &['/', '\\']),
            None => ("", hierarchy),
        }
    }

    fn host_and_port(&self) -> Option<(&str, &str)> {
        let address = self.authority()?.rsplit('@').next()?;
        match address.rsplit_once(':') {
            Some((host, port)) if port.bytes().all(|b| b.is_ascii_digit()) => Some((host, port)),
            _ => Some((address, "")),
        }
    }

    fn encoded_segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.authority_and_path().1.split('/').filter(|segment| !segment.is_empty())
    }
}

fn split_before<'a>(text: &'a str, delimiters: &[char]) -> (&'a str, &'a str) {
    text.split_at(text.find(delimiters).unwrap_or(text.len()))
}

impl From<&str> for Uri {
    fn from(text: &str) -> Self {
        Self::parse(text)
    }
}

impl From<String> for Uri {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl FromStr for Uri {
    type Err = Infallible;

    fn from_str(text: &str) -> std::result::Result<Self, Infallible> {
        Ok(Self::parse(text))
    }
}

impl AsRef<str> for Uri {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Encode for Uri {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| parcel.write(&self.0));
    }
}

impl Decode for Uri {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| reader.read().map(Self))
    }
}

impl Nullable for Uri {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_is_found() {
        let uri = Uri::parse("https://me:pw@example.org:8080/a%20b//c%2Fd?x=1+2&y&x=3#t%6Fp");
        assert_eq!(uri.scheme(), Some("https"));
        assert_eq!(uri.authority(), Some("me:pw@example.org:8080"));
        assert_eq!(uri.user_info(), Some("me:pw"));
        assert_eq!((uri.host(), uri.port()), (Some("example.org"), Some(8080)));
        assert_eq!(uri.path(), "/a b//c/d");
        assert_eq!(uri.path_segments(), ["a b", "c/d"]);
        assert_eq!(uri.query_parameter("x").as_deref(), Some("1 2"));
        assert_eq!(uri.query_parameter("y").as_deref(), Some(""));
        assert_eq!(uri.query_parameter("z"), None);
        assert_eq!(uri.fragment().as_deref(), Some("top"));
    }

    #[test]
    fn an_opaque_uri_has_no_hierarchy() {
        let uri = Uri::parse("mailto:a@example.org?subject=x");
        assert_eq!((uri.authority(), uri.query(), &*uri.path()), (None, None, ""));
        assert_eq!(uri.scheme_specific_part(), "a@example.org?subject=x");
    }

    #[test]
    fn odd_authorities_are_read_as_a_browser_would() {
        assert_eq!(Uri::parse("http://a.org\\@b.org/").host(), Some("a.org"));
        assert_eq!(Uri::parse("http://[::1]/").host(), Some("[::1]"));
        assert_eq!(Uri::parse("http://[::1]:80").port(), Some(80));
        assert_eq!(Uri::parse("file:///tmp/x").authority(), None);
        assert_eq!(Uri::parse("/a:b").scheme(), None);
    }

    #[test]
    fn a_content_uri_names_at_most_one_user() {
        let plain = Uri::parse("content://a/b//1@c");
        let named = plain.with_user(10).with_user(11);
        assert_eq!(named.as_str(), "content://11@a/b//1@c");
        assert_eq!(named.split_user(), Some((Some(11), Cow::Borrowed(&plain))));
        for other in ["http://1@a", "content://-1@a", "content://1@/b"].map(Uri::parse) {
            assert_eq!((other.split_user(), &other.with_user(3)), (None, &other));
        }
    }

    #[test]
    fn what_is_appended_stays_one_part() {
        let uri = Uri::parse("content://a/b?q=1#f").with_appended_path("c/d?");
        let uri = uri.with_query_parameter("k&", "v+#");
        assert_eq!(uri.path_segments(), ["b", "c/d?"]);
        assert_eq!(uri.query_parameter("k&").as_deref(), Some("v+#"));
        assert_eq!(uri.with_appended_id(7).id(), Some(7));
    }
}
