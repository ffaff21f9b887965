//! How well the language of a resource suits a reader, by the rules of Android 7 and later.

/// The parts of a language tag by which resources are chosen. What is not given is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Locale {
    /// In lower case, as are the others.
    pub(crate) language: String,
    pub(crate) script: String,
    pub(crate) region: String,
}

/// Android's folders still have the codes on the left.
const RENAMED: [(&str, &str); 5] =
    [("iw", "he"), ("in", "id"), ("ji", "yi"), ("tl", "fil"), ("no", "nb")];

/// From worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// The default folder is taken to be American English, so for a reader of that it beats this.
    OtherEnglish,
    NoLanguage,
    OtherRegion,
    NoRegion,
    WiderRegion,
    SameRegion,
}

impl Locale {
    /// Reads a tag such as `sr-Latn-RS`, and ignores variants and extensions.
    pub fn parse(tag: &str) -> Self {
        let tag = tag.to_ascii_lowercase();
        let mut parts = tag.split(['-', '_', '+']).peekable();
        let language = parts.next().unwrap_or_default();
        let renamed = RENAMED.iter().find(|(old, _)| *old == language);
        let script = parts.next_if(|part| part.len() == 4 && is_alphabetic(part));
        let region = parts.next_if(|part| is_region(part));
        Self {
            language: renamed.map_or(language, |(_, new)| new).to_owned(),
            script: script.unwrap_or_default().to_owned(),
            region: region.unwrap_or_default().to_owned(),
        }
    }

    pub(crate) fn tag(&self) -> String {
        let parts = [&*self.language, &self.script, &self.region];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-")
    }

    /// `None` if the reader cannot be given it.
    pub(crate) fn fit(&self, reader: &Self) -> Option<Fit> {
        if self.language.is_empty() {
            return Some(Fit::NoLanguage);
        }
        if self.language != reader.language || self.likely_script() != reader.likely_script() {
            return None;
        }
        Some(match &*self.region {
            region if region == reader.region => Fit::SameRegion,
            "" => Fit::NoRegion,
            region if Some(region) == reader.wider_region() => Fit::WiderRegion,
            "us" => Fit::OtherRegion,
            _ if reader.language == "en" && reader.wider_region().is_none() => Fit::OtherEnglish,
            _ => Fit::OtherRegion,
        })
    }

    /// Only for the languages that are written in several scripts. For the rest it is empty, whether
    /// or not the tag names one.
    fn likely_script(&self) -> &str {
        let usual = match (&*self.language, &*self.region) {
            ("zh", "tw" | "hk" | "mo") => "hant",
            ("zh", _) => "hans",
            ("sr", "me") | ("az" | "bs" | "uz", _) => "latn",
            ("pa", "pk") => "arab",
            ("pa", _) => "guru",
            ("sr" | "kk" | "mn", _) => "cyrl",
            ("hi", _) => "deva",
            _ => return "",
        };
        if self.script.is_empty() { usual } else { &self.script }
    }

    /// The region whose usage this one follows.
    fn wider_region(&self) -> Option<&'static str> {
        match (&*self.language, &*self.region) {
            (_, "") | ("en", "us" | "pr" | "ph") | ("es", "es" | "gq" | "ph") | ("pt", "br") => {
                None
            }
            ("en", _) => Some("001"),
            ("es", _) => Some("419"),
            ("pt", _) => Some("pt"),
            ("zh", "mo") => Some("hk"),
            _ => None,
        }
    }
}

pub(crate) fn is_alphabetic(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphabetic())
}

pub(crate) fn is_region(text: &str) -> bool {
    (text.len() == 2 && is_alphabetic(text))
        || (text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit()))
}
