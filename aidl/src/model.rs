//! What a set of files means once every name is resolved and every constant has its value.
//!
//! The back ends, the description and the compatibility check read this and nothing earlier. It
//! knows no target language. A model exists only for input without errors.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

/// Every type of one compilation, nested ones included.
#[derive(Debug, Default)]
pub struct Model {
    /// Indexed by [`ItemId`].
    pub items: Vec<Item>,
}

impl Model {
    /// The items with their ids.
    pub fn iter(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        self.items.iter().enumerate().map(|(index, item)| (ItemId(index), item))
    }
}

impl Index<ItemId> for Model {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}

/// The place of an item in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ItemId(pub(crate) usize);

impl ItemId {
    /// Its index in [`Model::items`].
    pub fn index(self) -> usize {
        self.0
    }
}

/// A declared type.
#[derive(Debug)]
pub struct Item {
    /// The name with its package and its enclosing types.
    pub qualified: String,
    /// The doc comment.
    pub doc: String,
    /// The names of the type parameters.
    pub parameters: Vec<String>,
    /// The constants.
    pub constants: Vec<Constant>,
    /// What kind of type it is, with its members.
    pub kind: Kind,
    /// For a union, the enum of its fields.
    pub(crate) tag: Option<ItemId>,
    /// Whether a field of this type has a value when the sender gave none.
    pub(crate) has_default: bool,
    /// Whether it, or a type around it, has `@VintfStability`.
    pub is_vintf: bool,
    /// What back ends may want to know besides.
    pub annotations: Annotations,
}

/// The annotations of a type or a method.
#[derive(Debug)]
pub struct Annotations {
    /// Each name without its `@`, with those of its switches that are `true`.
    pub(crate) switches: BTreeMap<String, Vec<&'static str>>,
}

impl Annotations {
    /// Whether there is a `@name`.
    pub fn has(&self, name: &str) -> bool {
        self.switches.contains_key(name)
    }

    /// Whether there is a `@name(switch=true)`.
    pub fn is_on(&self, name: &str, switch: &str) -> bool {
        self.switches.get(name).is_some_and(|switches| switches.contains(&switch))
    }
}

impl Item {
    /// The last part of the name.
    pub fn name(&self) -> &str {
        last_part(&self.qualified)
    }

    /// The fields of a parcelable or a union.
    pub fn fields(&self) -> &[Field] {
        match &self.kind {
            Kind::Parcelable(fields) | Kind::Union(fields) => fields,
            _ => &[],
        }
    }

    /// The enumerators of an enum.
    pub fn enumerators(&self) -> &[Enumerator] {
        match &self.kind {
            Kind::Enum { enumerators, .. } => enumerators,
            _ => &[],
        }
    }
}

pub(crate) fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// The kinds of declared type.
#[derive(Debug)]
pub enum Kind {
    /// An interface.
    Interface(Interface),
    /// A parcelable with fields.
    Parcelable(Vec<Field>),
    /// A union.
    Union(Vec<Field>),
    /// An enum.
    Enum {
        /// `byte`, `int` or `long`.
        backing: Type,
        /// In the order of the source.
        enumerators: Vec<Enumerator>,
    },
    /// A parcelable that is declared forward with this `rust_type`. Whoever lacks that type treats
    /// it as [`Kind::Opaque`].
    Mapped(String),
    /// A parcelable whose fields are unknown.
    Opaque,
    /// An interface whose methods are unknown.
    OpaqueInterface,
}

/// The members of an interface.
#[derive(Debug)]
pub struct Interface {
    /// The name by which it is known on the wire.
    pub descriptor: String,
    /// The version that its file gives.
    pub version: Option<i32>,
    /// What a caller of any method must hold.
    pub permissions: Option<Permissions>,
    /// In the order of the source.
    pub methods: Vec<Method>,
}

impl Interface {
    /// All that a caller of one of its methods must hold.
    pub(crate) fn demands<'a>(&'a self, method: &'a Method) -> Vec<&'a Permissions> {
        self.permissions.iter().chain(&method.permissions).collect()
    }
}

/// A method.
#[derive(Debug)]
pub struct Method {
    /// The name in AIDL.
    pub name: String,
    /// The doc comment.
    pub doc: String,
    /// The transaction code: its id plus one.
    pub code: u32,
    /// Whether the caller goes on without a reply.
    pub oneway: bool,
    /// What back ends may want to know besides.
    pub annotations: Annotations,
    /// `None` for `void`.
    pub result: Option<Type>,
    /// The arguments.
    pub arguments: Vec<Argument>,
    /// What a caller must hold besides the interface's permissions.
    pub permissions: Option<Permissions>,
}

/// What `@EnforcePermission` demands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permissions {
    /// Full names.
    pub names: Vec<String>,
    /// One of them is enough.
    pub any: bool,
}

/// An argument of a method.
#[derive(Debug)]
pub struct Argument {
    /// The name in AIDL.
    pub name: String,
    /// Which way it travels.
    pub direction: Direction,
    /// The type.
    pub ty: Type,
}

impl Argument {
    /// Whether the callee gets anything: its value, or the length of an `out` array.
    pub fn is_sent(&self) -> bool {
        self.direction != Direction::Out || matches!(self.ty.non_null(), Type::Array(_))
    }
}

/// Which way an argument travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// To the callee.
    In,
    /// Back to the caller. An array's length goes to the callee.
    Out,
    /// Both ways.
    InOut,
}

impl Direction {
    /// The word in AIDL.
    pub fn keyword(self) -> &'static str {
        match self {
            Direction::In => "in",
            Direction::Out => "out",
            Direction::InOut => "inout",
        }
    }
}

/// A field of a parcelable or a union.
#[derive(Debug)]
pub struct Field {
    /// The name in AIDL.
    pub name: String,
    /// The doc comment.
    pub doc: String,
    /// The type.
    pub ty: Type,
    /// The default that the source gives.
    pub default: Option<Value>,
    /// Whether it lies behind a pointer: by `@nullable(heap=true)`, or because its type would
    /// otherwise contain itself.
    pub is_indirect: bool,
}

/// A constant.
#[derive(Debug)]
pub struct Constant {
    /// The name in AIDL.
    pub name: String,
    /// The doc comment.
    pub doc: String,
    /// A primitive or `String`.
    pub ty: Type,
    /// The value.
    pub value: Value,
}

/// One named value of an enum.
#[derive(Debug)]
pub struct Enumerator {
    /// The name in AIDL.
    pub name: String,
    /// The doc comment.
    pub doc: String,
    /// The value.
    pub value: i64,
}

/// The value of a constant or a default. It fits its type.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A `boolean`.
    Boolean(bool),
    /// A `byte`, `char`, `int` or `long`.
    Integer(i64),
    /// A `float` or `double`.
    Float(f64),
    /// A `String`.
    String(Arc<str>),
    /// An enum, and the index of one of its enumerators.
    Enumerator(ItemId, usize),
    /// An array or a `List`.
    Array(Vec<Value>),
}

/// A type as it is used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// `boolean`.
    Boolean,
    /// `byte`.
    Byte,
    /// `char`.
    Char,
    /// `int`.
    Int,
    /// `long`.
    Long,
    /// `float`.
    Float,
    /// `double`.
    Double,
    /// `String` or `CharSequence`.
    String,
    /// `IBinder`.
    Binder,
    /// `ParcelFileDescriptor` or `FileDescriptor`.
    FileDescriptor,
    /// `ParcelableHolder`.
    Holder,
    /// `bindery.os.SharedBuffer`.
    SharedBuffer,
    /// `bindery.os.StreamSender<T>`.
    StreamSender(Box<Type>),
    /// `bindery.os.StreamReceiver<T>`.
    StreamReceiver(Box<Type>),
    /// `bindery.os.Topic<T>`.
    Topic(Box<Type>),
    /// One of Android's value types.
    Android(AndroidType),
    /// What a raw `List` or `Map` holds.
    Dynamic,
    /// `T[]`.
    Array(Box<Type>),
    /// `List<T>`, which travels as an array does.
    List(Box<Type>),
    /// `T[N]`.
    Fixed(Box<Type>, usize),
    /// `Map<String, T>`.
    Map(Box<Type>),
    /// `@nullable T`. After [`Model::allow_null_elements`], also an element that may be null.
    Nullable(Box<Type>),
    /// A declared type with its type arguments.
    Item(ItemId, Vec<Type>),
    /// A type parameter of the enclosing item, by index.
    Parameter(usize),
}

impl Type {
    /// Whether it is a number, a `char` or a `boolean`.
    pub fn is_primitive(&self) -> bool {
        use Type::{Boolean, Byte, Char, Double, Float, Int, Long};
        matches!(self, Boolean | Byte | Char | Int | Long | Float | Double)
    }

    /// Whether it is `byte[]` or `byte[N]`.
    pub fn is_bytes(&self) -> bool {
        matches!(self, Type::Array(element) | Type::Fixed(element, _) if **element == Type::Byte)
    }

    /// The type without `@nullable`.
    pub fn non_null(&self) -> &Type {
        match self {
            Type::Nullable(inner) => inner,
            _ => self,
        }
    }

    /// The types that this one is made of.
    pub(crate) fn parts(&self) -> &[Type] {
        match self {
            Type::StreamSender(inner)
            | Type::StreamReceiver(inner)
            | Type::Topic(inner)
            | Type::Array(inner)
            | Type::List(inner)
            | Type::Fixed(inner, _)
            | Type::Map(inner)
            | Type::Nullable(inner) => std::slice::from_ref(inner),
            Type::Item(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// The types that this one is made of, to change.
    pub fn parts_mut(&mut self) -> &mut [Type] {
        match self {
            Type::StreamSender(inner)
            | Type::StreamReceiver(inner)
            | Type::Topic(inner)
            | Type::Array(inner)
            | Type::List(inner)
            | Type::Fixed(inner, _)
            | Type::Map(inner)
            | Type::Nullable(inner) => std::slice::from_mut(inner),
            Type::Item(_, arguments) => arguments,
            _ => &mut [],
        }
    }

    /// Calls `visit` for this type and for all that it is made of.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Type)) {
        visit(self);
        for part in self.parts() {
            part.walk(visit);
        }
    }
}

/// The value types of Android that `bindery-proto` has under the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is the class of its name")]
pub enum AndroidType {
    Bundle,
    PersistableBundle,
    Intent,
    IntentFilter,
    ComponentName,
    Uri,
    ContentValues,
    PendingIntent,
    Messenger,
}
