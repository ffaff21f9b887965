//! Checks interfaces: their methods, arguments and ids.

use std::collections::HashMap;

use super::Checker;
use super::annotations::doc;
use crate::model::{Argument, Direction, Interface, ItemId, Kind, Method, Type, Value};
use crate::syntax::{self, Declaration, TypeRef};

/// Codes are ids plus one, and those above 16777215 are Binder's own.
const MAX_METHOD_ID: u32 = 16_777_214;

/// Android keeps the last hundred ids for the methods that it adds to every interface.
const FIRST_RESERVED_ID: u32 = MAX_METHOD_ID - 99;

impl Checker<'_> {
    pub(super) fn interface(&mut self, id: ItemId, oneway: bool) -> Interface {
        let declaration = self.declaration(id);
        let names = declaration.methods.iter().map(|method| &method.name);
        self.check_unique("method", names, "AIDL has no overloading; rename one");
        let permissions = self.permissions(id, &declaration.preamble.annotations);
        let codes = self.codes(id, &declaration);
        let methods = declaration.methods.iter().zip(codes);
        let methods =
            methods.map(|(it, code)| self.method(id, it, code, oneway || it.oneway)).collect();
        let descriptor = match self.annotation_value(id, "Descriptor", "value", &Type::String) {
            Some(Value::String(descriptor)) => descriptor.to_string(),
            _ => self.symbol(id).qualified.clone(),
        };
        let version = match self.annotation_value(id, "VersionSupport", "version", &Type::Int) {
            Some(Value::Integer(version)) => i32::try_from(version).ok(),
            _ => None,
        };
        Interface { descriptor, version, permissions, methods }
    }

    fn annotation_value(&mut self, id: ItemId, name: &str, key: &str, ty: &Type) -> Option<Value> {
        let declaration = self.declaration(id);
        let value = self.required(declaration.annotation(name)?, key)?;
        self.evaluate_as(id, value, ty)
    }

    pub(super) fn forward_interface(&mut self, id: ItemId) -> Kind {
        let symbol = self.symbol(id);
        let (name, span) = (&symbol.qualified, symbol.declaration.name.span);
        let message = format!("the methods of `{name}` are unknown, so it is a plain binder");
        let file = name.replace('.', "/");
        let help = format!("to call it, compile {file}.aidl too, or add its folder with `-I DIR`");
        self.problems.warning(span, message).help(help);
        Kind::OpaqueInterface
    }

    fn codes(&mut self, scope: ItemId, declaration: &Declaration) -> Vec<u32> {
        let numbered = declaration.methods.iter().find_map(|method| method.id.as_ref());
        let mut taken = HashMap::new();
        let mut codes = Vec::new();
        for (position, method) in (0..).zip(&declaration.methods) {
            let mut id = position;
            match (&method.id, numbered) {
                (Some(written), _) => {
                    if let Some(explicit) = self.method_id(scope, written) {
                        id = explicit;
                        if let Some(first) = taken.insert(id, written.span) {
                            self.problems
                                .error(written.span, format!("two methods have the id {id}"))
                                .related(first, "first used here")
                                .help("give the newer method an id that was never used");
                        }
                    }
                }
                (None, Some(other)) => {
                    self.problems
                        .error(method.name.span, format!("`{}` has no id", method.name.text))
                        .related(other.span, "this method has one")
                        .help("give `= N` on all methods or on none");
                }
                (None, None) => {}
            }
            codes.push(id + 1);
        }
        codes
    }

    fn method_id(&mut self, scope: ItemId, written: &syntax::Expression) -> Option<u32> {
        let Value::Integer(id) = self.evaluate_as(scope, written, &Type::Long)? else {
            return None;
        };
        let usable = format!("ids are 0 to {}", FIRST_RESERVED_ID - 1);
        let Some(id) = u32::try_from(id).ok().filter(|id| *id <= MAX_METHOD_ID) else {
            let message = format!("the method id {id} is out of range");
            return self.refuse(written.span, &message, &usable);
        };
        if id >= FIRST_RESERVED_ID {
            let message = format!("Android reserves the method id {id}, and refuses this file");
            self.problems.warning(written.span, message).help(usable);
        }
        Some(id)
    }

    fn method(
        &mut self,
        scope: ItemId,
        written: &syntax::Method,
        code: u32,
        oneway: bool,
    ) -> Method {
        let name = &written.name;
        if is_reserved(written) {
            let message = format!("the method name `{}` is reserved", name.text);
            self.problems.error(name.span, message).help("every interface has it; rename yours");
        }
        let annotations = &written.result.annotations;
        let result = self.result_type(scope, &written.result);
        if oneway && result.is_some() {
            self.problems
                .error(
                    written.result.span,
                    format!("the oneway method `{}` has a result", name.text),
                )
                .help("a oneway call has no reply: return `void`, or drop `oneway`");
        }
        self.check_unique("argument", written.arguments.iter().map(|it| &it.name), "rename one");
        let arguments = written.arguments.iter().filter_map(|it| self.argument(scope, it, oneway));
        Method {
            arguments: arguments.collect(),
            name: name.text.clone(),
            doc: doc(&written.doc, annotations),
            code,
            oneway,
            annotations: self.annotations(scope, annotations),
            result,
            permissions: self.permissions(scope, annotations),
        }
    }

    fn result_type(&mut self, scope: ItemId, written: &TypeRef) -> Option<Type> {
        let is_bare = written.arguments.is_empty() && written.dimensions.is_empty();
        if written.name.text != "void" || !is_bare {
            return self.value_type(scope, written);
        }
        self.check_annotations(&written.annotations);
        let nullable = syntax::find_annotation(&written.annotations, "nullable")?;
        self.refuse(nullable.name.span, "`void` cannot be null", "remove `@nullable`")
    }

    fn argument(
        &mut self,
        scope: ItemId,
        written: &syntax::Argument,
        oneway: bool,
    ) -> Option<Argument> {
        let name = &written.name.text;
        let annotations = &written.ty.annotations;
        self.forbid_annotation(annotations, "EnforcePermission", "an interface or a method");
        let ty = self.value_type(scope, &written.ty)?;
        let can_return = self.can_travel_back(ty.non_null(), &written.ty);
        let direction = match written.direction {
            None if can_return && !self.is_assumed(&ty) => {
                let help =
                    "write `in`, `out` or `inout` in front of the type; `in` is the usual one";
                return self.refuse(written.ty.span, &format!("`{name}` needs a direction"), help);
            }
            None | Some((Direction::In, _)) => Direction::In,
            Some((_, span)) if !can_return => {
                let message = format!("`{}` can only be an `in` argument", written.ty.name.text);
                return self.refuse(span, &message, "return the value, or pass an array of one");
            }
            Some((direction, span)) if oneway => {
                let message = format!("a oneway method has no `{}` argument", direction.keyword());
                return self.refuse(span, &message, "a oneway call has no reply: write `in`");
            }
            Some((direction, _)) => direction,
        };
        Some(Argument { name: name.clone(), direction, ty })
    }

    fn can_travel_back(&self, ty: &Type, written: &TypeRef) -> bool {
        match ty {
            Type::Array(_) | Type::List(_) | Type::Fixed(..) | Type::Map(_) => true,
            Type::FileDescriptor => written.name.text.ends_with("ParcelFileDescriptor"),
            Type::Item(id, _)
                if self.symbol(*id).declaration.annotation("JavaOnlyImmutable").is_some() =>
            {
                false
            }
            _ => self.is_parcelable(ty),
        }
    }

    /// Such a class may be an enum or an interface for all we know, which need no direction.
    fn is_assumed(&self, ty: &Type) -> bool {
        matches!(ty.non_null(), Type::Item(id, _) if self.symbol(*id).assumed)
    }
}

/// Android reserves the signatures, so the same names with other arguments are free.
fn is_reserved(method: &syntax::Method) -> bool {
    match (method.name.text.as_str(), method.arguments.as_slice()) {
        ("asBinder" | "getInterfaceVersion" | "getInterfaceHash", []) => true,
        ("getTransactionName", [code]) => code.ty.name.text == "int",
        _ => false,
    }
}
