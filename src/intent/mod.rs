//! The INTENT options of Android's `am`, for every command that takes an intent.
//!
//! The options for extras and flags come from tables, so this implements clap's traits by hand.

mod extras;
mod flags;

use anyhow::Result;
use bindery_proto::{ComponentName, Intent, IntentFlags, IntentUriFlags, Uri};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

pub(crate) use self::extras::integer;
use crate::usage_error;

const HEADING: &str = "Intent";

/// An intent as it was typed.
#[derive(Clone, Debug)]
pub(crate) struct IntentArgs(ArgMatches);

impl Args for IntentArgs {
    fn augment_args(command: Command) -> Command {
        let option = |id: &'static str, short, help: &'static str| {
            Arg::new(id).short(short).help(help).help_heading(HEADING).overrides_with(id)
        };
        let component = |text: &str| text.parse::<ComponentName>();
        command
            .arg(option("ACTION", 'a', "The action, such as android.intent.action.VIEW"))
            .arg(option("DATA_URI", 'd', "The data"))
            .arg(option("MIME_TYPE", 't', "The type of the data"))
            .arg(option("IDENTIFIER", 'i', "Tells intents apart that are otherwise equal"))
            .arg(
                Arg::new("CATEGORY")
                    .short('c')
                    .help("A category; may be repeated")
                    .help_heading(HEADING)
                    .action(ArgAction::Append),
            )
            .arg(option("COMPONENT", 'n', "pkg/.Class or pkg/full.Class").value_parser(component))
            .arg(option("PACKAGE", 'p', "The package to look in"))
            .arg(
                option("FLAGS", 'f', "Flags as a number, such as 0x10000000")
                    .value_parser(flags::parse)
                    .allow_negative_numbers(true),
            )
            .arg(
                Arg::new("TARGET")
                    .value_name("URI|COMPONENT|PACKAGE")
                    .help("An intent: or android-app: URI, a URI to view, or what to launch")
                    .help_heading(HEADING),
            )
            .args(extras::args())
            .args(flags::args())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for IntentArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = matches.clone();
        Ok(())
    }
}

/// What the bare argument stands for.
enum Target<'a> {
    Uri(&'a str),
    Component(&'a str),
    Package(&'a str),
}

impl IntentArgs {
    /// The bare argument fills in what the options leave open.
    pub(crate) fn to_intent(&self) -> Result<Intent> {
        let (mut action, mut data) = (self.text("ACTION"), self.text("DATA_URI"));
        let mut package = self.text("PACKAGE");
        let mut component = self.0.get_one::<ComponentName>("COMPONENT").cloned();
        let categories = self.0.get_many::<String>("CATEGORY").into_iter().flatten();
        let mut categories: Vec<&str> = categories.map(String::as_str).collect();

        let (mut mime_type, mut identifier) = (self.text("MIME_TYPE"), self.text("IDENTIFIER"));
        let mut from_uri = Intent::new();
        match self.target() {
            Some(Target::Uri(uri)) => {
                from_uri = Intent::parse_uri(uri, IntentUriFlags::all()).map_err(usage_error)?;
                if action.is_none() && categories.is_empty() {
                    categories.extend(from_uri.get_categories().iter().map(String::as_str));
                }
                action = action.or(from_uri.get_action());
                data = data.or(from_uri.get_data().map(Uri::as_str));
                mime_type = mime_type.or(from_uri.get_type());
                identifier = identifier.or(from_uri.get_identifier());
                package = package.or(from_uri.get_package());
                component = from_uri.get_component().cloned().or(component);
            }
            Some(Target::Component(name)) => component = Some(name.parse().map_err(usage_error)?),
            Some(Target::Package(name)) => package = package.or(Some(name)),
            None => {}
        }
        if action.is_none() && self.target().is_some() {
            action = Some(Intent::ACTION_MAIN);
            if categories.is_empty() {
                categories.push(Intent::CATEGORY_LAUNCHER);
            }
        }

        let mut intent = match (data.map(Uri::parse), mime_type) {
            (Some(data), Some(mime_type)) => Intent::new().data_and_type(data, mime_type),
            (Some(data), None) => Intent::new().data(data),
            (None, Some(mime_type)) => Intent::new().mime_type(mime_type),
            (None, None) => Intent::new(),
        };
        intent = action.into_iter().fold(intent, Intent::action);
        intent = identifier.into_iter().fold(intent, Intent::identifier);
        intent = categories.into_iter().fold(intent, Intent::category);
        intent.set_package(package.map(str::to_owned));
        intent.set_component(component);
        if intent == Intent::new() {
            return Err(usage_error("No intent supplied"));
        }

        intent.add_flags(self.0.get_one::<IntentFlags>("FLAGS").copied().unwrap_or_default());
        intent.add_flags(flags::named(&self.0) | from_uri.get_flags());
        let intent = intent.extras(from_uri.get_extras().clone());
        Ok(intent.extras(extras::parse(&self.0).map_err(usage_error)?))
    }

    /// Like [`to_intent`](Self::to_intent), for a command that may go without one.
    pub(crate) fn to_optional_intent(&self) -> Result<Option<Intent>> {
        let parts = [
            "ACTION",
            "DATA_URI",
            "MIME_TYPE",
            "IDENTIFIER",
            "CATEGORY",
            "COMPONENT",
            "PACKAGE",
            "TARGET",
        ];
        let is_given = parts.into_iter().any(|id| self.0.contains_id(id));
        is_given.then(|| self.to_intent()).transpose()
    }

    /// Whether a package's name was given bare, which asks for its launcher activity.
    pub(crate) fn is_bare_package(&self) -> bool {
        matches!(self.target(), Some(Target::Package(_))) && self.text("ACTION").is_none()
    }

    fn target(&self) -> Option<Target<'_>> {
        Some(match self.text("TARGET")? {
            uri if uri.contains(':') => Target::Uri(uri),
            component if component.contains('/') => Target::Component(component),
            package => Target::Package(package),
        })
    }

    fn text(&self, id: &str) -> Option<&str> {
        self.0.get_one::<String>(id).map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::Value;

    use super::*;

    fn parse(line: &str) -> Result<Intent> {
        let command = IntentArgs::augment_args(Command::new("am").no_binary_name(true));
        IntentArgs(command.try_get_matches_from(line.split_whitespace())?).to_intent()
    }

    #[test]
    fn options_and_the_bare_argument_make_the_intent() {
        let launch = "act=android.intent.action.MAIN cat=[android.intent.category.LAUNCHER]";
        let cases = [
            ("-a A -c x -c y -d s:p -t a/b", "act=A cat=[x,y] dat=s:p typ=a/b".to_owned()),
            ("-a old -a new -p a.b", "act=new pkg=a.b".to_owned()),
            ("-n a.b/.C -f 0x20 --activity-clear-top", "flg=0x4000020 cmp=a.b/.C".to_owned()),
            ("geo:1", "act=android.intent.action.VIEW dat=geo:1".to_owned()),
            ("a.b/.C", format!("{launch} cmp=a.b/.C")),
            ("a.b", format!("{launch} pkg=a.b")),
            ("-a A a.b", "act=A pkg=a.b".to_owned()),
            ("-t a/b s:p", "act=android.intent.action.VIEW dat=s:p typ=a/b".to_owned()),
            (
                "intent:p#Intent;scheme=s;action=A;category=c;end",
                "act=A cat=[c] dat=s:p".to_owned(),
            ),
            ("-a B -f 2 intent:#Intent;category=c;launchFlags=1;end", "act=B flg=0x3".to_owned()),
            (
                "-n a/B android-app://a#Intent;action=A;component=a/C;end",
                "act=A pkg=a cmp=a/C".into(),
            ),
        ];
        for (line, parts) in cases {
            assert_eq!(parse(line).unwrap().to_string(), format!("Intent {{ {parts} }}"));
        }
    }

    #[test]
    fn each_kind_of_extra_has_its_type() {
        let cases = [
            ("--es k -v", Value::String("-v".into())),
            ("-e k v", Value::String("v".into())),
            ("--esn k", Value::Null),
            ("--ez k TRUE", Value::Bool(true)),
            ("--ez k 0", Value::Bool(false)),
            ("--ei k -0x10", Value::Int(-16)),
            ("--ei k -2147483648", Value::Int(i32::MIN)),
            ("--el k 5000000000", Value::Long(5_000_000_000)),
            ("--ef k 1.5", Value::Float(1.5)),
            ("--ed k 1.5", Value::Double(1.5)),
            ("--eu k s:p", Value::Uri(Uri::parse("s:p"))),
            ("--ecn k a.b/.C", Value::ComponentName(ComponentName::new("a.b", ".C"))),
            ("--eia k -1,2", Value::IntArray(vec![-1, 2])),
            ("--ela k 1,2", Value::LongArray(vec![1, 2])),
            ("--efa k 0.5,2", Value::FloatArray(vec![0.5, 2.0])),
            ("--eda k 0.5", Value::DoubleArray(vec![0.5])),
            (r"--esa k a\,b,c", Value::StringArray(vec!["a,b".into(), "c".into()])),
            ("--ei k 1 --es k last", Value::String("last".into())),
            ("--es k first --ei k 2", Value::Int(2)),
            ("--eia k 1,2,", Value::IntArray(vec![1, 2])),
            ("--ef k 1.5f", Value::Float(1.5)),
            ("--eial k 1,2", Value::List(vec![Value::Int(1), Value::Int(2)])),
            ("--esal k a", Value::List(vec![Value::String("a".into())])),
            ("intent:#Intent;l.k=7;end", Value::Long(7)),
            ("--ei k 1 intent:#Intent;l.k=7;end", Value::Int(1)),
        ];
        for (line, value) in cases {
            let intent = parse(&format!("{line} -a A")).unwrap();
            assert_eq!(intent.get_extras().value("k"), Some(&value), "{line}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        let cases = [
            ("", "No intent supplied"),
            ("--es k v", "No intent supplied"),
            ("-a A --ei k 3000000000", "--ei k: \"3000000000\" is not a whole number of 32 bits"),
            ("-a A --eia k 1,x", "--eia k: \"x\""),
            ("-a A --ez k maybe", "true or false"),
            ("-a A -f nine", "nine"),
            ("-n plain", "plain"),
            ("intent:#Intent;action=A", "does not close"),
        ];
        for (line, expected) in cases {
            let message = parse(line).unwrap_err().to_string();
            assert!(message.contains(expected), "{line}: {message}");
        }
    }
}
