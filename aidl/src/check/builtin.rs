//! The types that need no file.

use crate::model::{AndroidType, Type, last_part};

/// A built-in type, before its type arguments are known.
#[derive(Clone, Debug)]
pub(super) enum Builtin {
    Void,
    Plain(Type),
    List,
    Map,
    StreamSender,
    StreamReceiver,
    Topic,
}

/// Names that no declaration can hide.
const KEYWORDS: &[(&str, Builtin)] = &[
    ("void", Builtin::Void),
    ("boolean", Builtin::Plain(Type::Boolean)),
    ("byte", Builtin::Plain(Type::Byte)),
    ("char", Builtin::Plain(Type::Char)),
    ("int", Builtin::Plain(Type::Int)),
    ("long", Builtin::Plain(Type::Long)),
    ("float", Builtin::Plain(Type::Float)),
    ("double", Builtin::Plain(Type::Double)),
    ("String", Builtin::Plain(Type::String)),
];

/// Classes that can be imported, or used without an import.
const CLASSES: &[(&str, Builtin)] = &[
    ("java.lang.String", Builtin::Plain(Type::String)),
    ("java.lang.CharSequence", Builtin::Plain(Type::String)),
    ("java.util.List", Builtin::List),
    ("java.util.Map", Builtin::Map),
    ("android.os.IBinder", Builtin::Plain(Type::Binder)),
    ("android.os.IInterface", Builtin::Plain(Type::Binder)),
    ("android.os.ParcelFileDescriptor", Builtin::Plain(Type::FileDescriptor)),
    ("java.io.FileDescriptor", Builtin::Plain(Type::FileDescriptor)),
    ("android.os.ParcelableHolder", Builtin::Plain(Type::Holder)),
    ("android.os.Bundle", android(AndroidType::Bundle)),
    ("android.os.PersistableBundle", android(AndroidType::PersistableBundle)),
    ("android.os.Messenger", android(AndroidType::Messenger)),
    ("android.content.Intent", android(AndroidType::Intent)),
    ("android.content.IntentFilter", android(AndroidType::IntentFilter)),
    ("android.content.ComponentName", android(AndroidType::ComponentName)),
    ("android.content.ContentValues", android(AndroidType::ContentValues)),
    ("android.net.Uri", android(AndroidType::Uri)),
    ("android.app.PendingIntent", android(AndroidType::PendingIntent)),
    ("bindery.os.SharedBuffer", Builtin::Plain(Type::SharedBuffer)),
    ("bindery.os.StreamSender", Builtin::StreamSender),
    ("bindery.os.StreamReceiver", Builtin::StreamReceiver),
    ("bindery.os.Topic", Builtin::Topic),
];

const fn android(ty: AndroidType) -> Builtin {
    Builtin::Plain(Type::Android(ty))
}

pub(super) fn keyword(name: &str) -> Option<Builtin> {
    KEYWORDS.iter().find(|(keyword, _)| *keyword == name).map(|(_, builtin)| builtin.clone())
}

pub(super) fn by_full_name(name: &str) -> Option<Builtin> {
    CLASSES.iter().find(|(class, _)| *class == name).map(|(_, builtin)| builtin.clone())
}

pub(super) fn by_simple_name(name: &str) -> Option<Builtin> {
    CLASSES.iter().find(|(class, _)| last_part(class) == name).map(|(_, builtin)| builtin.clone())
}

pub(super) fn is_built_in(name: &str) -> bool {
    by_full_name(name).is_some()
}

pub(super) fn simple_names<'a>() -> impl Iterator<Item = &'a str> {
    KEYWORDS.iter().chain(CLASSES).map(|(name, _)| last_part(name))
}

pub(super) fn full_names<'a>() -> impl Iterator<Item = &'a str> {
    CLASSES.iter().map(|(name, _)| *name)
}

/// The keyword or the full name of a built-in type that takes no arguments.
pub(crate) fn builtin_name(ty: &Type) -> Option<&'static str> {
    let mut all = KEYWORDS.iter().chain(CLASSES);
    all.find(|(_, builtin)| matches!(builtin, Builtin::Plain(plain) if plain == ty))
        .map(|(name, _)| *name)
}
