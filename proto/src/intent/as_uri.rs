//! An intent as a URI, in Android's form: its data, and then `#Intent;key=value;…;end`.

use std::str::FromStr;

use super::Intent;
use crate::{IntentFlags, Uri, Value, ValueError};

const INTENT: &str = "intent:";
const ANDROID_APP: &str = "android-app:";
const FRAGMENT: &str = "#Intent;";

const GRANTS: IntentFlags = IntentFlags::GRANT_READ_URI_PERMISSION
    .union(IntentFlags::GRANT_WRITE_URI_PERMISSION)
    .union(IntentFlags::GRANT_PERSISTABLE_URI_PERMISSION)
    .union(IntentFlags::GRANT_PREFIX_URI_PERMISSION);

bitflags::bitflags! {
    /// The options of [`Intent::parse_uri`] and [`Intent::to_uri`], with Android's values.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct IntentUriFlags: i32 {
        /// The URI begins with `intent:`.
        const INTENT_SCHEME = 1;
        /// The URI begins with `android-app:` and the intent's package.
        const ANDROID_APP_SCHEME = 2;
        /// Keeps the flags that grant access to a URI. It is for a text that you trust.
        const ALLOW_UNSAFE = 4;
    }
}

type Parsed<T> = Result<T, String>;

/// What the fragment says. The scheme belongs to the data, which comes before it.
#[derive(Default)]
struct Fragment {
    intent: Intent,
    scheme: Option<String>,
}

impl Intent {
    /// Reads what [`to_uri`](Self::to_uri) writes. Any other URI becomes the data of an intent to
    /// view it, and so does any but an `intent:` or `android-app:` one if a scheme's flag is given.
    ///
    /// A URI can name any component, also one of your app that is not exported. Check that before
    /// you start an intent whose text came from elsewhere.
    ///
    /// ```
    /// # use bindery_proto::{Intent, IntentUriFlags};
    /// let uri = "intent:#Intent;action=org.example.PAY;i.table=7;end";
    /// let intent = Intent::parse_uri(uri, IntentUriFlags::INTENT_SCHEME)?;
    /// assert_eq!(intent, Intent::new().action("org.example.PAY").extra("table", 7));
    /// assert_eq!(intent.to_uri(IntentUriFlags::INTENT_SCHEME)?, uri);
    /// # Ok::<(), bindery_proto::ValueError>(())
    /// ```
    pub fn parse_uri(uri: &str, flags: IntentUriFlags) -> Result<Self, ValueError> {
        let is_app = uri.starts_with(ANDROID_APP);
        let schemes = IntentUriFlags::INTENT_SCHEME | IntentUriFlags::ANDROID_APP_SCHEME;
        let may_be_intent = is_app || uri.starts_with(INTENT) || !flags.intersects(schemes);
        let split = uri.rfind('#').map(|at| uri.split_at(at));
        let split = split.and_then(|(head, tail)| Some((head, tail.strip_prefix(FRAGMENT)?)));
        let (head, Fragment { mut intent, scheme }) = match split.filter(|_| may_be_intent) {
            Some((head, fields)) => {
                let fragment = read_fragment(fields);
                (head, fragment.map_err(|why| ValueError::IntentUri(format!("{uri:?}: {why}")))?)
            }
            None if is_app => (uri, Fragment::default()),
            None => return Ok(Self::new().action(Self::ACTION_VIEW).data(uri)),
        };

        let mut action = Self::ACTION_VIEW;
        let data = if let Some(rest) = head.strip_prefix(INTENT) {
            scheme.map_or_else(|| rest.to_owned(), |scheme| format!("{scheme}:{rest}"))
        } else if let Some(rest) = head.strip_prefix("android-app://") {
            let (package, link) = rest.split_once('/').unwrap_or((rest, ""));
            intent.key.package = Some(package.to_owned());
            if link.is_empty() {
                action = Self::ACTION_MAIN;
            }
            data_of_link(link)
        } else if is_app {
            return Err(ValueError::IntentUri(format!("{uri:?}: expected android-app://PACKAGE")));
        } else {
            head.to_owned()
        };
        intent.key.data = (!data.is_empty()).then(|| Uri::parse(&data));
        intent.key.action.get_or_insert_with(|| action.to_owned());
        if !flags.contains(IntentUriFlags::ALLOW_UNSAFE) {
            intent.remove_flags(GRANTS);
        }
        Ok(intent)
    }

    /// Writes the intent as a URI. As on Android, only the extras that are a string, a number, a
    /// boolean or a character get in, and an intent without an action is read back with one.
    ///
    /// It fails only with `ANDROID_APP_SCHEME`, which takes an intent that has a package, and whose
    /// data, if any, is like `scheme://host/path`.
    pub fn to_uri(&self, flags: IntentUriFlags) -> Result<String, ValueError> {
        let data = self.get_data().map_or("", Uri::as_str);
        let mut rest = self.clone();
        let (mut usual_action, mut scheme) = (Self::ACTION_VIEW, None);
        let head = if flags.contains(IntentUriFlags::ANDROID_APP_SCHEME) {
            let unfit = |why| ValueError::IntentUri(format!("android-app: for {self}: {why}"));
            let package = rest.key.package.take().ok_or_else(|| unfit("it has no package"))?;
            let link = link_of_data(data).ok_or_else(|| unfit("its data is not SCHEME://HOST"))?;
            if link.is_empty() {
                usual_action = Self::ACTION_MAIN;
            }
            format!("android-app://{package}{link}")
        } else if flags.contains(IntentUriFlags::INTENT_SCHEME) {
            let split = split_scheme(data);
            scheme = split.map(|(scheme, _)| scheme);
            format!("{INTENT}{}", split.map_or(data, |(_, rest)| rest))
        } else {
            data.to_owned()
        };
        rest.key.action.take_if(|action| action == usual_action);

        let fields = rest.write_fields(scheme);
        // Without a fragment of ours, these would be read as something else.
        let is_plain = !head.starts_with(INTENT) && !head.contains(FRAGMENT) && !head.is_empty();
        Ok(if fields.is_empty() && is_plain {
            head
        } else {
            format!("{head}{FRAGMENT}{fields}end")
        })
    }

    fn write_fields(&self, scheme: Option<&str>) -> String {
        let plain = |text: &str| Uri::encode(text).into_owned();
        let with_slashes = |text: &str| plain(text).replace("%2F", "/");
        let mut fields =
            vec![("scheme", scheme.map(plain)), ("action", self.get_action().map(plain))];
        fields.extend(self.get_categories().iter().map(|it| ("category", Some(plain(it)))));
        fields.extend([
            ("type", self.get_type().map(with_slashes)),
            ("identifier", self.get_identifier().map(with_slashes)),
            ("launchFlags", (!self.flags.is_empty()).then(|| format!("{:#x}", self.flags.bits()))),
            ("package", self.get_package().map(plain)),
            ("component", self.get_component().map(|name| with_slashes(&name.short()))),
        ]);
        let fields =
            fields.into_iter().filter_map(|(name, text)| Some(format!("{name}={};", text?)));
        let extras = self.extras.iter().filter_map(|(key, value)| {
            let (kind, text) = write_extra(value)?;
            Some(format!("{kind}.{}={};", plain(key), plain(&text)))
        });
        fields.chain(extras).collect()
    }
}

fn split_scheme(data: &str) -> Option<(&str, &str)> {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || ['+', '-', '.'].contains(&it);
    data.split_once(':').filter(|(scheme, _)| !scheme.is_empty() && scheme.chars().all(is_allowed))
}

/// From `https/example.org/a` to `https://example.org/a`.
fn data_of_link(link: &str) -> String {
    match link.split_once('/').unwrap_or((link, "")) {
        ("", "") => String::new(),
        (scheme, "") => format!("{scheme}:"),
        (scheme, rest) => format!("{scheme}://{rest}"),
    }
}

/// The way back, with a slash in front. None for data that has no such form.
fn link_of_data(data: &str) -> Option<String> {
    if data.is_empty() {
        return Some(String::new());
    }
    match split_scheme(data)? {
        (scheme, "") => Some(format!("/{scheme}")),
        (scheme, rest) => {
            let rest = rest.strip_prefix("//").filter(|rest| !rest.is_empty())?;
            Some(format!("/{scheme}/{rest}"))
        }
    }
}

fn read_fragment(mut fields: &str) -> Parsed<Fragment> {
    let mut fragment = Fragment::default();
    while !fields.starts_with("end") {
        let (field, rest) = fields.split_once(';').ok_or("it does not close with `;end`")?;
        // Android ignores the selector of an intent that has a package.
        if field == "SEL" && fragment.intent.get_package().is_some() {
            break;
        }
        fragment = read_field(fragment, field).map_err(|why| format!("in {field:?}, {why}"))?;
        fields = rest;
    }
    Ok(fragment)
}

fn read_field(Fragment { mut intent, mut scheme }: Fragment, field: &str) -> Parsed<Fragment> {
    let Some((name, value)) = field.split_once('=') else {
        let why = if field == "SEL" { "intents have no selectors here" } else { "`=` is missing" };
        return Err(why.to_owned());
    };
    let value = Uri::decode(value).into_owned();
    match name {
        "action" => intent.key.action = Some(value),
        "category" => intent = intent.category(value),
        "type" => intent.key.mime_type = Some(value),
        "identifier" => intent.key.identifier = Some(value),
        "launchFlags" => {
            intent.flags = read_flags(&value).ok_or("the flags are no 32-bit number")?
        }
        "package" => intent.key.package = Some(value),
        "component" => intent = intent.component(&value).map_err(|error| error.to_string())?,
        "scheme" => scheme = Some(value),
        // Nothing here is animated from a place on the screen, or has extended flags.
        "sourceBounds" | "extendedLaunchFlags" => {}
        _ => {
            let (kind, key) = name.split_once('.').unwrap_or_default();
            intent.extras.put(Uri::decode(key), read_extra(kind, value)?);
        }
    }
    Ok(Fragment { intent, scheme })
}

/// Java's `Integer.decode`, but it also takes the top bit as `to_uri` writes it.
fn read_flags(text: &str) -> Option<IntentFlags> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let hex = ["0x", "0X", "#"].into_iter().find_map(|prefix| digits.strip_prefix(prefix));
    let radix = if digits.starts_with('0') { 8 } else { 10 };
    let magnitude = u32::from_str_radix(hex.unwrap_or(digits), hex.map_or(radix, |_| 16)).ok()?;
    Some(IntentFlags::from_bits_retain(magnitude.cast_signed().wrapping_mul(sign)))
}

fn read_extra(kind: &str, text: String) -> Parsed<Value> {
    fn number<T: FromStr>(text: &str, what: &str) -> Parsed<T> {
        text.parse().map_err(|_| format!("the value is not {what}"))
    }
    Ok(match kind {
        "S" => Value::String(text),
        "B" => Value::Bool(text.eq_ignore_ascii_case("true")),
        "b" => Value::Byte(number(&text, "a byte")?),
        "c" => Value::Char(text.encode_utf16().next().ok_or("the character is missing")?),
        "d" => Value::Double(number(&text, "a double")?),
        "f" => Value::Float(number(&text, "a float")?),
        "i" => Value::Int(number(&text, "an int")?),
        "l" => Value::Long(number(&text, "a long")?),
        // A bundle has no shorts.
        "s" => Value::Int(number::<i16>(&text, "a short")?.into()),
        _ => {
            return Err(
                "the name is no field's, and has none of S B b c d f i l s and a dot".into()
            );
        }
    })
}

fn write_extra(value: &Value) -> Option<(char, String)> {
    // Java reads no other spelling.
    let real = |text: String| text.replace("inf", "Infinity");
    Some(match value {
        Value::String(text) => ('S', text.clone()),
        Value::Bool(value) => ('B', value.to_string()),
        Value::Byte(value) => ('b', value.to_string()),
        Value::Char(unit) => ('c', String::from_utf16(&[*unit]).ok()?),
        Value::Double(value) => ('d', real(format!("{value:?}"))),
        Value::Float(value) => ('f', real(format!("{value:?}"))),
        Value::Int(value) => ('i', value.to_string()),
        Value::Long(value) => ('l', value.to_string()),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::option;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::ComponentName;

    const AS_INTENT: IntentUriFlags = IntentUriFlags::INTENT_SCHEME;
    const AS_APP: IntentUriFlags = IntentUriFlags::ANDROID_APP_SCHEME;

    fn view(data: &str) -> Intent {
        Intent::new().action(Intent::ACTION_VIEW).data(data)
    }

    #[test]
    fn androids_forms_are_read_and_written() {
        let main = || Intent::new().action(Intent::ACTION_MAIN).package("a.b");
        let named = Intent::new().action("A").category("C").mime_type("a/b").identifier("x y");
        let named = named.flags(IntentFlags::ACTIVITY_NEW_TASK).component("a.b/.C").unwrap();
        let extras = main().extra("B", true).extra("d", f64::INFINITY).extra("k=", "é;");
        for (uri, flags, intent) in [
            ("intent://h/p?q#f#Intent;scheme=https;end", AS_INTENT, view("https://h/p?q#f")),
            (
                "intent:#Intent;action=A;category=C;type=a/b;identifier=x%20y;\
                 launchFlags=0x10000000;component=a.b/.C;end",
                AS_INTENT,
                named,
            ),
            ("geo:1#Intent;package=a.b;end", IntentUriFlags::empty(), view("geo:1").package("a.b")),
            ("android-app://a.b", AS_APP, main()),
            ("android-app://a.b/http/h", AS_APP, view("http://h").package("a.b")),
            ("android-app://a.b/http/h/p?1#f", AS_APP, view("http://h/p?1#f").package("a.b")),
            ("android-app://a.b#Intent;B.B=true;d.d=Infinity;S.k%3D=%C3%A9%3B;end", AS_APP, extras),
        ] {
            assert_eq!(Intent::parse_uri(uri, flags).unwrap(), intent);
            assert_eq!(intent.to_uri(flags).unwrap(), uri);
        }
        for plain in ["geo:1#Intent;package=a.b;end", "intent:x", "intent:x#y"] {
            assert_eq!(Intent::parse_uri(plain, AS_INTENT).unwrap(), view(plain));
        }
    }

    #[test]
    fn a_uri_grants_nothing_unless_it_is_trusted() {
        let bits = |flags| {
            let intent = Intent::parse_uri("intent:#Intent;launchFlags=0xe3;end", flags);
            intent.unwrap().get_flags().bits()
        };
        assert_eq!((bits(AS_INTENT), bits(IntentUriFlags::all())), (0x20, 0xe3));
    }

    #[test]
    fn mistakes_are_named() {
        for (fields, words) in [
            ("action=A", "`;end`"),
            ("action;end", "`=` is missing"),
            ("x.k=1;end", "no field's"),
            ("i.k=1.5;end", "in \"i.k=1.5\", the value is not an int"),
            ("launchFlags=0x100000000;end", "32-bit"),
            ("component=plain;end", "Bad component name"),
            ("SEL;action=A;end", "no selectors"),
        ] {
            let error = Intent::parse_uri(&format!("intent:#Intent;{fields}"), AS_INTENT);
            assert!(error.unwrap_err().to_string().contains(words), "{fields}");
        }
        assert!(view("a://b").to_uri(AS_APP).unwrap_err().to_string().contains("no package"));
        assert!(view("mailto:x").package("a.b").to_uri(AS_APP).is_err());
    }

    /// Made of what means something in a URI.
    fn text() -> impl Strategy<Value = String> {
        let pieces =
            ["a", "é", "😀", ";", "=", "%", "%2F", "#", "/", ":", " ", "end", "#Intent;", "i."];
        vec(select(pieces.to_vec()), 0..4).prop_map(|pieces| pieces.concat())
    }

    fn intent() -> impl Strategy<Value = Intent> {
        let value = prop_oneof![
            text().prop_map(Value::String),
            any::<bool>().prop_map(Value::Bool),
            any::<i8>().prop_map(Value::Byte),
            (0..0xd800_u16).prop_map(Value::Char),
            any::<i32>().prop_map(Value::Int),
            any::<i64>().prop_map(Value::Long),
            any::<f32>().prop_map(Value::Float),
            any::<f64>().prop_map(Value::Double),
        ];
        let action =
            prop_oneof![text(), Just(Intent::ACTION_VIEW.into()), Just(Intent::ACTION_MAIN.into())];
        let texts = [(); 4].map(|()| option::of(text()));
        let parts = (action, texts, vec(text(), 0..3), any::<i32>(), vec((text(), value), 0..4));
        parts.prop_map(
            |(action, [path, mime_type, identifier, class], categories, bits, extras)| {
                let mut intent = categories.into_iter().fold(Intent::new(), Intent::category);
                intent.key.data = path.map(|path| Uri::parse(&format!("a+b://host{path}")));
                (intent.key.mime_type, intent.key.identifier) = (mime_type, identifier);
                intent.key.component = class.map(|it| ComponentName::new("a.b", format!(".C{it}")));
                let intent =
                    intent.action(action).package("a.b").extras(extras.into_iter().collect());
                intent.flags(IntentFlags::from_bits_retain(bits))
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn an_intent_comes_back_from_each_form(intent in intent()) {
            for form in [IntentUriFlags::empty(), AS_INTENT, AS_APP] {
                let uri = intent.to_uri(form).unwrap();
                let read = Intent::parse_uri(&uri, form | IntentUriFlags::ALLOW_UNSAFE);
                prop_assert_eq!(read.as_ref(), Ok(&intent), "{}", uri);
            }
        }

        #[test]
        fn what_is_read_of_any_text_can_be_written_again(head in text(), fields in vec(text(), 0..3)) {
            let uri = format!("intent:{head}#Intent;S.{};end", fields.join("="));
            if let Ok(intent) = Intent::parse_uri(&uri, AS_INTENT) {
                let again = Intent::parse_uri(&intent.to_uri(AS_INTENT).unwrap(), AS_INTENT);
                prop_assert_eq!(again, Ok(intent));
            }
        }
    }
}
