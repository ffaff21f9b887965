//! An intent as a program gets it: in variables, and in the placeholders of its arguments.
//!
//! Any app may have sent it. So it names no variable outside `BINDERY_`, is never split into more
//! arguments or looked through for placeholders, and cannot pass for an option.

use std::collections::BTreeMap;

use bindery_proto::host::truncate;
use bindery_proto::{Intent, Value};

/// Of all names and values together. The kernel takes no argument or variable over 128 KiB.
const MAX_BYTES: usize = 64 << 10;
const MAX_ARGUMENT_BYTES: usize = 127 << 10;
const OPENING: &str = "{intent.";

/// The parts of an intent that are text, by their names in a placeholder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Request(BTreeMap<String, String>);

/// Why a program is not run for an intent. That is the sender's fault, and no crash.
pub(crate) type Refusal = String;

impl Request {
    pub(crate) fn of(intent: &Intent) -> Result<Self, Refusal> {
        let categories = Some(intent.get_categories().join("\n")).filter(|all| !all.is_empty());
        let own = [
            ("action", intent.get_action().map(str::to_owned)),
            ("data", intent.get_data().map(ToString::to_string)),
            ("type", intent.get_type().map(str::to_owned)),
            ("categories", categories),
        ];
        let own = own.into_iter().map(|(name, text)| (name.to_owned(), text));
        let extras = intent.get_extras().iter();
        let extras = extras.map(|(key, value)| (format!("extra.{key}"), text_of(value)));
        let parts = own.chain(extras).filter_map(|(name, text)| Some((name, text?)));
        let parts: BTreeMap<_, _> = parts.collect();

        let bytes: usize = parts.iter().map(|(name, text)| name.len() + text.len()).sum();
        if bytes > MAX_BYTES {
            return Err(format!("its intent has {bytes} bytes of text; the limit is {MAX_BYTES}"));
        }
        if let Some((name, _)) = parts.iter().find(|(_, text)| text.contains('\0')) {
            return Err(format!("its intent's {:?} holds a NUL character", truncate(name, 200)));
        }
        Ok(Self(parts))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Such as `BINDERY_INTENT_DATA`, and `BINDERY_EXTRA_org_a_SIZE` for the extra `org.a.SIZE`.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (String, &str)> {
        self.0.iter().map(|(name, text)| {
            let variable = match name.strip_prefix("extra.") {
                Some(key) => {
                    let key = key.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
                    format!("BINDERY_EXTRA_{key}")
                }
                None => format!("BINDERY_INTENT_{}", name.to_ascii_uppercase()),
            };
            (variable, text.as_str())
        })
    }

    /// An argument is left out if the intent lacks what it asks for, and it has no default.
    pub(crate) fn fill_in(&self, written: &[String]) -> Result<Vec<String>, Refusal> {
        let (mut arguments, mut takes_options, mut has_gap) = (Vec::new(), true, false);
        for word in written {
            let argument = self.fill_in_one(word, takes_options)?;
            // An option that has lost its value takes the next argument for it, also a `--`.
            has_gap |= argument.as_deref().is_none_or(|it| is_option_alone(it, word));
            takes_options &= has_gap || word != "--";
            arguments.extend(argument);
        }
        Ok(arguments)
    }

    fn fill_in_one(&self, word: &str, takes_options: bool) -> Result<Option<String>, Refusal> {
        let (mut argument, mut rest) = (String::new(), word);
        let mut may_be_option = !takes_options || word.starts_with('-');
        while let Some((before, after)) = rest.split_once(OPENING) {
            argument += before;
            let is_escaped = before.ends_with('{');
            let placeholder = after.split_once('}').filter(|it| !is_escaped && is_known(it.0));
            let Some((inside, after)) = placeholder else {
                argument += &OPENING[usize::from(is_escaped)..];
                rest = after;
                continue;
            };
            let (name, default) = inside.split_once('|').unzip();
            let name = name.unwrap_or(inside);
            let sent = self.0.get(name).map(String::as_str);
            if takes_options && argument.is_empty() && sent.is_some_and(|it| it.starts_with('-')) {
                return Err(format!("its intent's {name} begins with '-', as an option does"));
            }
            let Some(text) = sent.or(default) else { return Ok(None) };
            // A default that begins the word is the manifest's own choice.
            let begins_word = before.is_empty() && rest.len() == word.len();
            may_be_option |= begins_word && sent.is_none() && text.starts_with('-');
            argument += text;
            rest = after;
        }
        argument += rest;
        if argument.starts_with('-') && !may_be_option {
            let word = truncate(word, 200);
            return Err(format!("its intent makes {word:?} begin with '-', as an option does"));
        }
        if argument.len() > MAX_ARGUMENT_BYTES {
            let bytes = argument.len();
            return Err(format!(
                "an argument has {bytes} bytes; the limit is {MAX_ARGUMENT_BYTES}"
            ));
        }
        Ok(Some(argument))
    }
}

/// Such as the `-A` that an empty value leaves of `-A{intent.data}`.
fn is_option_alone(argument: &str, word: &str) -> bool {
    let has_lost_its_end = argument != word && word.starts_with(argument);
    has_lost_its_end && argument.starts_with('-') && !argument.contains('=')
}

fn is_known(placeholder: &str) -> bool {
    let name = placeholder.split('|').next().unwrap_or_default();
    name.starts_with("extra.") || ["action", "data", "type", "categories"].contains(&name)
}

/// A list has a line for each element. None for what is not text, a number or a list of those.
fn text_of(value: &Value) -> Option<String> {
    fn lines(elements: &[impl ToString]) -> String {
        elements.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
    }
    Some(match value {
        Value::String(text) => text.clone(),
        Value::Bool(flag) => flag.to_string(),
        Value::Byte(number) => number.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Long(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Double(number) => number.to_string(),
        Value::Char(unit) => String::from_utf16_lossy(&[*unit]),
        Value::Uri(uri) => uri.to_string(),
        Value::ComponentName(name) => name.to_string(),
        Value::BoolArray(elements) => lines(elements),
        Value::IntArray(elements) => lines(elements),
        Value::LongArray(elements) => lines(elements),
        Value::FloatArray(elements) => lines(elements),
        Value::DoubleArray(elements) => lines(elements),
        Value::StringArray(elements) => lines(elements),
        Value::List(elements) => lines(&elements.iter().map(text_of).collect::<Option<Vec<_>>>()?),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fill(intent: &Intent, words: &[&str]) -> Result<Vec<String>, Refusal> {
        let words: Vec<_> = words.iter().map(ToString::to_string).collect();
        Request::of(intent)?.fill_in(&words)
    }

    #[test]
    fn what_is_sent_stays_one_argument_and_is_not_read_again() {
        let intent = Intent::new().action("go").extra("a.b", "x y {intent.action}").extra("n", 7);
        let words = ["{intent.extra.a.b}", "-n{intent.extra.n}/{intent.action}", "{data} ${HOME}"];
        let filled = fill(&intent, &words).unwrap();
        assert_eq!(filled, ["x y {intent.action}", "-n7/go", "{data} ${HOME}"]);
    }

    #[test]
    fn what_is_missing_takes_its_default_or_its_argument_with_it() {
        let words = ["--url={intent.data}", "{intent.data|-a|b}", "{intent.type|}", ""];
        assert_eq!(fill(&Intent::new(), &words).unwrap(), ["-a|b", "", ""]);
    }

    #[test]
    fn what_is_no_placeholder_is_text() {
        let filled = fill(&Intent::new(), &["{{intent.data}", "{intent.data", "{intent.id}"]);
        assert_eq!(filled.unwrap(), ["{intent.data}", "{intent.data", "{intent.id}"]);
    }

    #[test]
    fn a_sender_cannot_add_an_option() {
        let intent = Intent::new().extra("file", "--erase").extra("empty", "");
        for word in ["{intent.extra.file}", "{intent.extra.empty}{intent.extra.file}"] {
            assert!(fill(&intent, &[word]).unwrap_err().contains("as an option does"));
        }
        let harmless = ["--in={intent.extra.file}", "--", "{intent.extra.file}"];
        assert_eq!(fill(&intent, &harmless).unwrap(), ["--in=--erase", "--", "--erase"]);
    }

    #[test]
    fn an_empty_value_does_not_bare_a_dash() {
        let intent = Intent::new().extra("a", "").extra("b", "erase");
        for start in ["{intent.extra.a}-", "{intent.type|}-", "{intent.extra.a}{intent.type|-}"] {
            let word = format!("{start}{{intent.extra.b}}");
            assert!(fill(&intent, &[&word]).unwrap_err().contains("as an option does"), "{word}");
            assert_eq!(fill(&intent, &["--", &word]).unwrap(), ["--", "-erase"]);
        }
        assert_eq!(fill(&intent, &["{intent.extra.b}-{intent.extra.a}"]).unwrap(), ["erase-"]);
    }

    #[test]
    fn two_dashes_that_an_option_may_take_for_its_value_end_no_options() {
        let intent = Intent::new().extra("file", "--erase").extra("empty", "");
        let after =
            |words: &[&str]| fill(&intent, &[words, &["--", "{intent.extra.file}"]].concat());
        for words in [&["-A", "{intent.extra.agent}"][..], &["-A{intent.extra.empty}"]] {
            assert!(after(words).unwrap_err().contains("as an option does"), "{words:?}");
        }
        let whole = after(&["-A", "{intent.extra.agent|}", "--to={intent.extra.empty}"]);
        assert_eq!(whole.unwrap(), ["-A", "", "--to=", "--", "--erase"]);
    }

    #[test]
    fn an_extra_names_no_variable_but_its_own() {
        let intent = Intent::new().extra("x=\0LD_PRELOAD", "a").extra("raw", vec![1_u8]);
        let request = Request::of(&intent).unwrap();
        let variables: Vec<_> = request.variables().collect();
        assert_eq!(variables, [("BINDERY_EXTRA_x__LD_PRELOAD".to_owned(), "a")]);
    }

    #[test]
    fn what_no_process_could_be_given_is_refused() {
        let refusal = |text: String| Request::of(&Intent::new().extra("a", text)).unwrap_err();
        assert!(refusal("a\0b".into()).contains("NUL"));
        assert!(refusal("a".repeat(MAX_BYTES)).contains("65543 bytes of text; the limit is 65536"));
    }
}
