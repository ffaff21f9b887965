//! Routes a provider's URIs.

use crate::Uri;

/// Finds the value that was added for a URI's authority and path.
///
/// In a path, `#` stands for a segment of digits and `*` for any one segment. As on Android, at
/// each level the first-added segment that fits is taken and never given up, so add the specific
/// before the general.
///
/// ```
/// # use bindery_proto::{Uri, UriMatcher};
/// let mut routes = UriMatcher::new();
/// routes.add_uri("org.example", "notes", "all");
/// routes.add_uri("org.example", "notes/#", "one");
/// assert_eq!(routes.match_uri(&Uri::parse("content://org.example/notes/3")), Some(&"one"));
/// ```
#[derive(Clone, Debug)]
pub struct UriMatcher<T> {
    value: Option<T>,
    children: Vec<(String, UriMatcher<T>)>,
}

impl<T> UriMatcher<T> {
    /// A matcher that matches nothing.
    pub const fn new() -> Self {
        Self { value: None, children: Vec::new() }
    }

    /// Adds a route, or replaces its value.
    pub fn add_uri(&mut self, authority: &str, path: &str, value: T) {
        let segments = path.split('/').filter(|segment| !segment.is_empty());
        let mut node = self;
        for pattern in std::iter::once(authority).chain(segments) {
            let known = node.children.iter().position(|(known, _)| known == pattern);
            let index = known.unwrap_or(node.children.len());
            if known.is_none() {
                node.children.push((pattern.to_owned(), Self::new()));
            }
            node = &mut node.children[index].1;
        }
        node.value = Some(value);
    }

    /// The value of the route that the URI takes.
    pub fn match_uri(&self, uri: &Uri) -> Option<&T> {
        let mut node = self.child(uri.authority()?)?;
        for segment in uri.path_segments() {
            node = node.child(&segment)?;
        }
        node.value.as_ref()
    }

    fn child(&self, segment: &str) -> Option<&Self> {
        let fits = |pattern: &str| match pattern {
            "*" => true,
            "#" => segment.bytes().all(|byte| byte.is_ascii_digit()),
            literal => literal == segment,
        };
        self.children.iter().find(|(pattern, _)| fits(pattern)).map(|(_, child)| child)
    }
}

impl<T> Default for UriMatcher<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_added_segment_that_fits_is_never_given_up() {
        let mut matcher = UriMatcher::new();
        for (code, path) in ["", "/n/#", "n/*", "n/*/tags", "n/new"].into_iter().enumerate() {
            matcher.add_uri("a", path, code);
        }
        let code = |text| matcher.match_uri(&Uri::parse(text)).copied();
        assert_eq!(code("content://a"), Some(0));
        assert_eq!(code("content://a/n/12"), Some(1));
        assert_eq!(code("content://a/n/new"), Some(2));
        assert_eq!(code("content://a/n/x/tags"), Some(3));
        assert_eq!(code("content://a/n/12/tags"), None);
        assert_eq!(code("content://a/n"), None);
        assert_eq!(code("content://b/n/12"), None);
    }
}
