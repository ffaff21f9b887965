//! Turns a type as it is written into a type of the model, and checks how it is put together.

use super::Checker;
use super::builtin::Builtin;
use super::names::Meaning;
use crate::model::{ItemId, Type, Value};
use crate::source::Span;
use crate::syntax::{DeclarationKind, Expression, TypeRef, find_annotation};

/// The most elements in all dimensions of a fixed array, which may lie on the stack.
const MAX_FIXED_ELEMENTS: usize = 1 << 20;

impl Checker<'_> {
    /// The type of an argument, a result or an element.
    pub(super) fn value_type(&mut self, scope: ItemId, written: &TypeRef) -> Option<Type> {
        let ty = self.field_type(scope, written)?;
        if ty == Type::Holder {
            let help = "put it in a parcelable, and pass that";
            return self.refuse(written.span, "a `ParcelableHolder` can only be a field", help);
        }
        Some(ty)
    }

    pub(super) fn field_type(&mut self, scope: ItemId, written: &TypeRef) -> Option<Type> {
        self.check_annotations(&written.annotations);
        let element = self.element_type(scope, written)?;
        let mut mentions_string = false;
        element.walk(&mut |ty| mentions_string |= *ty == Type::String);
        if let Some(utf8) = find_annotation(&written.annotations, "utf8InCpp")
            && !mentions_string
        {
            self.problems.error(utf8.name.span, "`@utf8InCpp` is for strings").help("remove it");
        }
        let ty = self.with_dimensions(scope, element, written)?;
        self.with_nullable(scope, ty, written)
    }

    fn element_type(&mut self, scope: ItemId, written: &TypeRef) -> Option<Type> {
        let meaning = self.resolve(scope, &written.name.text, written.name.span);
        let arguments: Vec<_> =
            written.arguments.iter().map(|argument| self.value_type(scope, argument)).collect();
        let arguments: Vec<Type> = arguments.into_iter().collect::<Option<_>>()?;
        let boxed = |ty: &Type| Box::new(ty.clone());
        let expected = match (meaning?, arguments.as_slice()) {
            (Meaning::Builtin(Builtin::Void), _) => {
                let help = "only a method's result can be `void`";
                return self.refuse(written.span, "`void` has no values", help);
            }
            (Meaning::Builtin(Builtin::Plain(ty)), []) => return Some(ty),
            (Meaning::Builtin(Builtin::Plain(_)), _) => 0,
            (Meaning::Builtin(Builtin::List), []) => {
                return Some(Type::List(boxed(&Type::Dynamic)));
            }
            (Meaning::Builtin(Builtin::List), [element]) => {
                return self.list_of(element, &written.arguments[0]);
            }
            (Meaning::Builtin(Builtin::Map), []) => return Some(Type::Map(boxed(&Type::Dynamic))),
            (Meaning::Builtin(Builtin::Map), [Type::String, value]) => {
                return Some(Type::Map(boxed(value)));
            }
            (Meaning::Builtin(Builtin::Map), [_, _]) => {
                let help = "use an array of parcelables that hold a key and a value";
                return self.refuse(written.arguments[0].span, "a map's keys are `String`", help);
            }
            (Meaning::Builtin(Builtin::Map), _) => 2,
            (Meaning::Builtin(Builtin::StreamSender), [item]) => {
                return Some(Type::StreamSender(boxed(item)));
            }
            (Meaning::Builtin(Builtin::StreamReceiver), [item]) => {
                return Some(Type::StreamReceiver(boxed(item)));
            }
            (Meaning::Builtin(Builtin::Topic), [event]) => return Some(Type::Topic(boxed(event))),
            (Meaning::Builtin(_), _) => 1,
            (Meaning::Item(id), _) => {
                let declaration = &self.symbol(id).declaration;
                // Java erases these arguments, and files use such types with and without them.
                if declaration.is_forward() {
                    return Some(Type::Item(id, Vec::new()));
                }
                if declaration.parameters.len() == arguments.len() {
                    return Some(Type::Item(id, arguments));
                }
                declaration.parameters.len()
            }
        };
        let (name, given) = (&written.name.text, arguments.len());
        let plural = if expected == 1 { "" } else { "s" };
        let message = format!("`{name}` takes {expected} type argument{plural}, not {given}");
        let help = if expected == 0 { "remove them" } else { "give them between `<` and `>`" };
        self.refuse(written.span, &message, help)
    }

    fn list_of(&mut self, element: &Type, written: &TypeRef) -> Option<Type> {
        let (what, help) = match element.non_null() {
            ty if ty.is_primitive() => ("primitives", format!("write `{}[]`", written.name.text)),
            ty if self.is_enum(ty) => ("enums", format!("write `{}[]`", written.name.text)),
            Type::Array(_) | Type::Fixed(..) | Type::List(_) | Type::Map(_) => {
                ("arrays, lists or maps", "wrap the inner one in a parcelable".to_owned())
            }
            _ => return Some(Type::List(Box::new(element.clone()))),
        };
        self.refuse(written.span, &format!("a `List` cannot hold {what}"), &help)
    }

    fn with_dimensions(&mut self, scope: ItemId, element: Type, written: &TypeRef) -> Option<Type> {
        let wrap = "wrap the element in a parcelable";
        match (&element, written.dimensions.as_slice()) {
            (_, []) => return Some(element),
            (Type::List(_) | Type::Map(_) | Type::Holder, _) => {
                let message = format!("there are no arrays of `{}`", written.name.text);
                return self.refuse(written.span, &message, wrap);
            }
            (_, [None]) => return Some(Type::Array(Box::new(element))),
            _ => {}
        }
        let mut ty = element;
        let mut elements = 1_usize;
        for dimension in written.dimensions.iter().rev() {
            let Some(dimension) = dimension else {
                let message = "an array of arrays needs a fixed size in every dimension";
                return self.refuse(written.span, message, &format!("write `T[N][M]`, or {wrap}"));
            };
            let size = self.array_size(scope, dimension)?;
            elements = elements.saturating_mul(size);
            ty = Type::Fixed(Box::new(ty), size);
        }
        if elements > MAX_FIXED_ELEMENTS {
            let message = format!(
                "this array has {elements} elements, and the limit is {MAX_FIXED_ELEMENTS}"
            );
            return self.refuse(written.span, &message, "use an array without a fixed size");
        }
        Some(ty)
    }

    fn array_size(&mut self, scope: ItemId, size: &Expression) -> Option<usize> {
        let Value::Integer(value) = self.evaluate_as(scope, size, &Type::Int)? else { return None };
        usize::try_from(value).ok().filter(|size| *size > 0).or_else(|| {
            self.refuse(size.span, &format!("an array's size is {value}"), "it must be 1 or more")
        })
    }

    fn with_nullable(&mut self, scope: ItemId, ty: Type, written: &TypeRef) -> Option<Type> {
        let Some(nullable) = find_annotation(&written.annotations, "nullable") else {
            return Some(ty);
        };
        let name = &written.name.text;
        if ty.is_primitive() || self.is_enum(&ty) || matches!(ty, Type::Parameter(_) | Type::Holder)
        {
            let help = "remove `@nullable`, or wrap the value in a parcelable that can be null";
            return self.refuse(nullable.name.span, &format!("`{name}` cannot be null"), help);
        }
        if self.flag(scope, nullable, "heap") && !self.is_parcelable(&ty) {
            let message = "`@nullable(heap=true)` is for parcelables";
            return self.refuse(nullable.name.span, message, "write `@nullable`");
        }
        Some(Type::Nullable(Box::new(ty)))
    }

    pub(super) fn declared_kind(&self, ty: &Type) -> Option<&DeclarationKind> {
        match ty {
            Type::Item(id, _) => Some(&self.symbol(*id).declaration.kind),
            _ => None,
        }
    }

    pub(super) fn is_enum(&self, ty: &Type) -> bool {
        matches!(self.declared_kind(ty), Some(DeclarationKind::Enum | DeclarationKind::UnionTag))
    }

    pub(super) fn is_parcelable(&self, ty: &Type) -> bool {
        use DeclarationKind::{ForwardParcelable, Parcelable, Union};
        matches!(ty, Type::Android(_))
            || matches!(self.declared_kind(ty), Some(Parcelable | Union | ForwardParcelable { .. }))
    }

    pub(super) fn refuse<T>(&mut self, span: Span, message: &str, help: &str) -> Option<T> {
        self.problems.error(span, message).help(help);
        None
    }
}
