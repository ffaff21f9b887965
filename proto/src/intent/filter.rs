//! Decides whether an intent is one that a component wants.
//!
//! The parts of the data are pooled: any scheme goes with any host and any path. Hosts count
//! only if there is a scheme, and paths only if there is a host.

use bindery_binder::{Decode, Encode, Nullable, Parcel, ParcelReader, Result};

use crate::{Intent, PatternMatcher, Uri, ValueError};

/// The intents that a component wants.
///
/// ```
/// # use bindery_proto::{Intent, IntentFilter, MatchQuality};
/// let filter = IntentFilter::new().action(Intent::ACTION_VIEW).mime_type("image/*")?;
/// let intent = Intent::new().action(Intent::ACTION_VIEW).mime_type("image/png");
/// assert_eq!(filter.matches(&intent, None), Some(MatchQuality::Type));
/// # Ok::<(), bindery_proto::ValueError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IntentFilter {
    actions: Vec<String>,
    categories: Vec<String>,
    schemes: Vec<String>,
    scheme_specific_parts: Vec<PatternMatcher>,
    authorities: Vec<Authority>,
    paths: Vec<PatternMatcher>,
    mime_types: Vec<String>,
    priority: i32,
}

/// The most specific part of an intent's data that a filter asked for. Greater is better, and
/// the numbers are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MatchQuality {
    /// Neither has data.
    Empty = 0x10_0000,
    /// The scheme.
    Scheme = 0x20_0000,
    /// The host.
    Host = 0x30_0000,
    /// The host and the port.
    Port = 0x40_0000,
    /// The path.
    Path = 0x50_0000,
    /// All that follows the scheme.
    SchemeSpecificPart = 0x58_0000,
    /// The MIME type.
    Type = 0x60_0000,
}

#[derive(Clone, Debug, PartialEq)]
struct Authority {
    /// In lower case.
    host: String,
    port: Option<u16>,
}

impl IntentFilter {
    /// A filter with nothing listed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists an action.
    #[must_use]
    pub fn action(mut self, action: impl Into<String>) -> Self {
        self.actions.push(action.into());
        self
    }

    /// Lists a category. An intent passes only if all of its categories are listed.
    #[must_use]
    pub fn category(mut self, category: impl Into<String>) -> Self {
        self.categories.push(category.into());
        self
    }

    /// Lists a scheme.
    #[must_use]
    pub fn scheme(mut self, scheme: impl Into<String>) -> Self {
        self.schemes.push(scheme.into());
        self
    }

    /// Lists a pattern for all that follows the scheme, as in `package:org.example`.
    #[must_use]
    pub fn scheme_specific_part(mut self, pattern: PatternMatcher) -> Self {
        self.scheme_specific_parts.push(pattern);
        self
    }

    /// Lists a host, which may start with `*`. Without a port it takes any.
    #[must_use]
    pub fn authority(mut self, host: impl Into<String>, port: Option<u16>) -> Self {
        self.authorities.push(Authority { host: host.into().to_lowercase(), port });
        self
    }

    /// Lists a pattern for the path.
    #[must_use]
    pub fn path(mut self, pattern: PatternMatcher) -> Self {
        self.paths.push(pattern);
        self
    }

    /// Lists a MIME type: `type/subtype`, `type/*` or `*/*`.
    pub fn mime_type(mut self, text: impl Into<String>) -> std::result::Result<Self, ValueError> {
        let text = text.into();
        if !Self::is_mime_type(&text) {
            return Err(ValueError::MimeType(text));
        }
        self.mime_types.push(text);
        Ok(self)
    }

    /// Whether [`mime_type`](Self::mime_type) takes this text.
    pub fn is_mime_type(text: &str) -> bool {
        text.split_once('/').is_some_and(|(base, subtype)| !base.is_empty() && !subtype.is_empty())
    }

    /// Sets the priority. The higher comes first, and the default is 0.
    #[must_use]
    pub fn priority(mut self, priority: i32) -> Self {
        self.priority = priority;
        self
    }

    /// The listed actions.
    pub fn get_actions(&self) -> &[String] {
        &self.actions
    }

    /// The listed categories.
    pub fn get_categories(&self) -> &[String] {
        &self.categories
    }

    /// The listed schemes.
    pub fn get_schemes(&self) -> &[String] {
        &self.schemes
    }

    /// The listed patterns for all that follows the scheme.
    pub fn get_scheme_specific_parts(&self) -> &[PatternMatcher] {
        &self.scheme_specific_parts
    }

    /// The listed hosts, in lower case, and their ports.
    pub fn get_authorities(&self) -> impl Iterator<Item = (&str, Option<u16>)> {
        self.authorities.iter().map(|authority| (authority.host.as_str(), authority.port))
    }

    /// The listed patterns for the path.
    pub fn get_paths(&self) -> &[PatternMatcher] {
        &self.paths
    }

    /// The listed MIME types.
    pub fn get_mime_types(&self) -> &[String] {
        &self.mime_types
    }

    /// The priority.
    pub fn get_priority(&self) -> i32 {
        self.priority
    }

    /// Whether the category is listed.
    pub fn has_category(&self, category: &str) -> bool {
        self.categories.iter().any(|listed| listed == category)
    }

    /// Tests the intent's action, data and categories. `resolved_type` is the type that a
    /// provider gave for the data; without it, the intent's own counts.
    pub fn matches(&self, intent: &Intent, resolved_type: Option<&str>) -> Option<MatchQuality> {
        if let Some(action) = intent.get_action()
            && !self.actions.iter().any(|listed| listed == action)
        {
            return None;
        }
        let quality = self.match_data(intent.get_data(), resolved_type.or(intent.get_type()))?;
        let mut categories = intent.get_categories().iter();
        categories.all(|category| self.has_category(category)).then_some(quality)
    }

    fn match_data(&self, data: Option<&Uri>, mime_type: Option<&str>) -> Option<MatchQuality> {
        let scheme = data.and_then(Uri::scheme).unwrap_or_default();
        let quality = if !self.schemes.is_empty() {
            self.schemes.iter().find(|listed| *listed == scheme)?;
            self.match_after_scheme(data.unwrap_or(&Uri::default()))?
        } else if self.mime_types.is_empty() {
            data.is_none().then_some(MatchQuality::Empty)?
        } else {
            matches!(scheme, "" | "content" | "file").then_some(MatchQuality::Empty)?
        };
        let Some(mime_type) = mime_type else {
            return self.mime_types.is_empty().then_some(quality);
        };
        let is_listed = self.mime_types.iter().any(|listed| types_overlap(listed, mime_type));
        is_listed.then_some(MatchQuality::Type)
    }

    fn match_after_scheme(&self, data: &Uri) -> Option<MatchQuality> {
        let parts = &self.scheme_specific_parts;
        if !parts.is_empty() && any_matches(parts, &data.scheme_specific_part()) {
            return Some(MatchQuality::SchemeSpecificPart);
        }
        if self.authorities.is_empty() {
            return parts.is_empty().then_some(MatchQuality::Scheme);
        }
        let (host, port) = (Uri::decode(data.host_or_empty()?).to_lowercase(), data.port());
        let quality = self.authorities.iter().find_map(|listed| listed.matches(&host, port))?;
        if self.paths.is_empty() {
            return Some(quality);
        }
        any_matches(&self.paths, &data.path()).then_some(MatchQuality::Path)
    }
}

fn any_matches(patterns: &[PatternMatcher], text: &str) -> bool {
    patterns.iter().any(|pattern| pattern.matches(text))
}

fn types_overlap(listed: &str, given: &str) -> bool {
    if listed == "*/*" || given == "*/*" {
        return true;
    }
    match (listed.split_once('/'), given.split_once('/')) {
        (Some((base, subtype)), Some((given_base, given_subtype))) if base == given_base => {
            subtype == given_subtype || subtype == "*" || given_subtype == "*"
        }
        _ => false,
    }
}

impl Authority {
    fn matches(&self, host: &str, port: Option<u16>) -> Option<MatchQuality> {
        let host_fits = match self.host.strip_prefix('*') {
            Some(suffix) => host.ends_with(suffix),
            None => host == self.host,
        };
        match self.port {
            _ if !host_fits => None,
            None => Some(MatchQuality::Host),
            wanted => (wanted == port).then_some(MatchQuality::Port),
        }
    }
}

impl Encode for Authority {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(&self.host);
        parcel.write(&self.port.map_or(-1, i32::from));
    }
}

impl Decode for Authority {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        Ok(Self { host: reader.read()?, port: reader.read::<i32>()?.try_into().ok() })
    }
}

impl Encode for IntentFilter {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| {
            parcel.write(&self.actions);
            parcel.write(&self.categories);
            parcel.write(&self.schemes);
            parcel.write(&self.scheme_specific_parts);
            parcel.write(&self.authorities);
            parcel.write(&self.paths);
            parcel.write(&self.mime_types);
            parcel.write(&self.priority);
        });
    }
}

impl Decode for IntentFilter {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| {
            Ok(Self {
                actions: reader.read()?,
                categories: reader.read()?,
                schemes: reader.read()?,
                scheme_specific_parts: reader.read()?,
                authorities: reader.read()?,
                paths: reader.read()?,
                mime_types: reader.read()?,
                priority: reader.read()?,
            })
        })
    }
}

impl Nullable for IntentFilter {}
