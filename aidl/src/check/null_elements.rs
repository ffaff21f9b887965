//! Android's rule that a nullable array or list may also hold null.
//!
//! The check leaves types as they are written, since descriptions and hashes are made of those.

use crate::model::{Kind, Model, Type};

impl Model {
    /// Makes the elements of each `@nullable` array and list [`Type::Nullable`], unless they are
    /// primitives, enums or type parameters. Of `T[N][M]`, these are the innermost ones.
    pub fn allow_null_elements(&mut self) {
        let is_enum = |kind: &Kind| matches!(kind, Kind::Enum { .. });
        let enums: Vec<bool> = self.items.iter().map(|item| is_enum(&item.kind)).collect();
        for item in &mut self.items {
            match &mut item.kind {
                Kind::Parcelable(fields) | Kind::Union(fields) => {
                    fields.iter_mut().for_each(|field| visit(&mut field.ty, &enums));
                }
                Kind::Interface(interface) => {
                    for method in &mut interface.methods {
                        let arguments = method.arguments.iter_mut().map(|it| &mut it.ty);
                        arguments.chain(&mut method.result).for_each(|ty| visit(ty, &enums));
                    }
                }
                _ => {}
            }
        }
    }
}

fn visit(ty: &mut Type, enums: &[bool]) {
    ty.parts_mut().iter_mut().for_each(|part| visit(part, enums));
    if let Type::Nullable(inner) = ty
        && let Type::Array(element) | Type::List(element) | Type::Fixed(element, _) = &mut **inner
    {
        allow_null(element, enums);
    }
}

fn allow_null(element: &mut Type, enums: &[bool]) {
    match element {
        Type::Fixed(inner, _) => allow_null(inner, enums),
        // What a raw list holds has a null of its own.
        Type::Nullable(_) | Type::Dynamic | Type::Parameter(_) => {}
        Type::Item(id, _) if enums[id.0] => {}
        _ if element.is_primitive() => {}
        _ => *element = Type::Nullable(Box::new(element.clone())),
    }
}
