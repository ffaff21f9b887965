//! Finds which of the traits that can be derived each type has.

use crate::model::{AndroidType, Item, Kind, Model, Type};

/// A set of the traits that not every generated type has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Traits(u8);

impl Traits {
    const NONE: Traits = Traits(0);
    /// `Eq` and `Hash`.
    pub(super) const EQ: Traits = Traits(1);
    pub(super) const COPY: Traits = Traits(2);
    pub(super) const PARTIAL_ORD: Traits = Traits(4);
    pub(super) const ORD: Traits = Traits(8);
    const ALL: Traits = Traits(15);

    pub(super) fn has(self, other: Traits) -> bool {
        self.0 & other.0 == other.0
    }

    fn with(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }

    fn without(self, other: Traits) -> Traits {
        Traits(self.0 & !other.0)
    }

    fn common(self, other: Traits) -> Traits {
        Traits(self.0 & other.0)
    }
}

/// The traits of each item: those that it may have, less what a field lacks.
pub(super) fn settle(model: &Model) -> Vec<Traits> {
    model.settle(model.items.iter().map(at_most).collect(), |known, id, index| {
        let field = &model[id].fields()[index];
        let left = known[id.0].common(of_type(&field.ty, known));
        if field.is_indirect { left.without(Traits::COPY) } else { left }
    })
}

fn at_most(item: &Item) -> Traits {
    match item.kind {
        Kind::Interface(_) | Kind::OpaqueInterface => Traits::EQ,
        Kind::Opaque | Kind::Mapped(_) => Traits::NONE,
        // A type that is not `Copy` itself keeps those that hold it from being so.
        Kind::Parcelable(_) | Kind::Union(_) => requested(item).with(Traits::EQ),
        Kind::Enum { .. } => Traits::ALL,
    }
}

fn requested(item: &Item) -> Traits {
    let ordered = Traits::ORD.with(Traits::PARTIAL_ORD);
    let optional = [("Copy", Traits::COPY), ("PartialOrd", Traits::PARTIAL_ORD), ("Ord", ordered)];
    let asked = optional.into_iter().filter(|(name, _)| item.annotations.is_on("RustDerive", name));
    asked.fold(Traits::NONE, |all, (_, traits)| all.with(traits))
}

fn of_type(ty: &Type, known: &[Traits]) -> Traits {
    match ty {
        Type::Boolean | Type::Byte | Type::Char | Type::Int | Type::Long | Type::Parameter(_) => {
            Traits::ALL
        }
        Type::Float | Type::Double => Traits::ALL.without(Traits::EQ).without(Traits::ORD),
        Type::String | Type::Android(AndroidType::ComponentName | AndroidType::Uri) => {
            Traits::ALL.without(Traits::COPY)
        }
        Type::Binder
        | Type::FileDescriptor
        | Type::SharedBuffer
        | Type::Android(AndroidType::PendingIntent | AndroidType::Messenger) => Traits::EQ,
        Type::StreamSender(_)
        | Type::StreamReceiver(_)
        | Type::Topic(_)
        | Type::Holder
        | Type::Dynamic
        | Type::Android(_) => Traits::NONE,
        Type::Array(element) | Type::List(element) | Type::Map(element) => {
            of_type(element, known).without(Traits::COPY)
        }
        Type::Fixed(inner, _) | Type::Nullable(inner) => of_type(inner, known),
        Type::Item(id, arguments) => {
            arguments.iter().fold(known[id.0], |traits, it| traits.common(of_type(it, known)))
        }
    }
}
