//! A serde adapter that bounds depth and element counts, and reports what collections and texts
//! take of the heap.
//!
//! bincode has neither bound: a recursive type lets a peer overflow the stack, and a sequence of
//! zero-sized values lets it spin the decoder for ever.

use super::MayAllocate;
use crate::account::allocation;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use std::cell::Cell;
use std::fmt;

pub(super) fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(
    deserializer: D,
    max_depth: usize,
    max_elements: usize,
    may_allocate: MayAllocate<'_>,
) -> Result<T, D::Error> {
    let budget = Budget { max_depth, max_elements, elements: Cell::new(0), may_allocate };
    T::deserialize(Guarded { inner: deserializer, depth: 0, budget: &budget, is_collection: false })
}

struct Budget<'a> {
    may_allocate: MayAllocate<'a>,
    max_depth: usize,
    max_elements: usize,
    elements: Cell<usize>,
}

/// Wraps each of serde's roles in turn, so that every nested value passes through it.
struct Guarded<'a, T> {
    inner: T,
    depth: usize,
    budget: &'a Budget<'a>,
    /// It reads the elements of a sequence or a map, and not the fields of a struct or a tuple.
    is_collection: bool,
}

impl<'a, T> Guarded<'a, T> {
    fn wrap<U>(&self, inner: U) -> Guarded<'a, U> {
        Guarded { inner, depth: self.depth, budget: self.budget, is_collection: false }
    }

    fn allocate<E: Error>(&self, bytes: usize) -> Result<(), E> {
        if (self.budget.may_allocate)(bytes) { Ok(()) } else { Err(E::custom("there is no room")) }
    }

    /// A collection that grows may have room for twice its elements.
    fn allocate_element<V, E: Error>(&self) -> Result<(), E> {
        if self.is_collection { self.allocate(2 * size_of::<V>()) } else { Ok(()) }
    }

    fn descend<U, E: Error>(&self, inner: U) -> Result<Guarded<'a, U>, E> {
        let (depth, max) = (self.depth + 1, self.budget.max_depth);
        if depth > max {
            return Err(E::custom(format!("values nest {depth} deep; the limit is {max}")));
        }
        Ok(Guarded { inner, depth, budget: self.budget, is_collection: self.is_collection })
    }

    fn element<U, E: Error>(&self, inner: U) -> Result<Guarded<'a, U>, E> {
        let (count, max) = (self.budget.elements.get() + 1, self.budget.max_elements);
        if count > max {
            return Err(E::custom(format!("{count} elements are over the limit of {max}")));
        }
        self.budget.elements.set(count);
        Ok(self.wrap(inner))
    }
}

/// serde's traits have one method for each type; all of these only hand on.
macro_rules! forward_deserialize {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, D::Error> {
            let visitor = self.wrap(visitor);
            self.inner.$method($($name,)* visitor)
        }
    )*};
}

macro_rules! forward_visit {
    ($($method:ident($($name:ident: $type:ty)?))*) => {$(
        fn $method<E: Error>(self, $($name: $type)?) -> Result<V::Value, E> {
            self.inner.$method($($name)?)
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Guarded<'_, D> {
    type Error = D::Error;

    forward_deserialize! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_unit()
        deserialize_identifier() deserialize_ignored_any()
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let visitor = Guarded { is_collection: true, ..self.wrap(visitor) };
        self.inner.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let visitor = Guarded { is_collection: true, ..self.wrap(visitor) };
        self.inner.deserialize_map(visitor)
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Guarded<'_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(f)
    }

    forward_visit! {
        visit_bool(value: bool) visit_char(value: char) visit_f32(value: f32) visit_f64(value: f64)
        visit_i8(value: i8) visit_i16(value: i16) visit_i32(value: i32) visit_i64(value: i64)
        visit_u8(value: u8) visit_u16(value: u16) visit_u32(value: u32) visit_u64(value: u64)
        visit_i128(value: i128) visit_u128(value: u128) visit_none() visit_unit()
        visit_str(value: &str) visit_borrowed_str(value: &'de str)
        visit_bytes(value: &[u8]) visit_borrowed_bytes(value: &'de [u8])
    }

    fn visit_string<E: Error>(self, value: String) -> Result<V::Value, E> {
        self.allocate(allocation(value.len()))?;
        self.inner.visit_string(value)
    }

    fn visit_byte_buf<E: Error>(self, value: Vec<u8>) -> Result<V::Value, E> {
        self.allocate(allocation(value.len()))?;
        self.inner.visit_byte_buf(value)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<V::Value, D::Error> {
        let deserializer = self.descend(deserializer)?;
        self.inner.visit_some(deserializer)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        let inner = self.descend(inner)?;
        self.inner.visit_newtype_struct(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        let access = self.descend(access)?;
        self.inner.visit_seq(access)
    }

    fn visit_map<A: MapAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        let access = self.descend(access)?;
        self.inner.visit_map(access)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<V::Value, A::Error> {
        let access = self.descend(access)?;
        self.inner.visit_enum(access)
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Guarded<'_, S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        let deserializer = self.wrap(deserializer);
        self.inner.deserialize(deserializer)
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Guarded<'_, A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        let seed = self.element(seed)?;
        self.allocate_element::<S::Value, _>()?;
        self.inner.next_element_seed(seed)
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint()
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Guarded<'_, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        let seed = self.element(seed)?;
        self.allocate_element::<S::Value, _>()?;
        self.inner.next_key_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        let seed = self.wrap(seed);
        self.allocate_element::<S::Value, _>()?;
        self.inner.next_value_seed(seed)
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint()
    }
}

impl<'a, 'de, A: EnumAccess<'de>> EnumAccess<'de> for Guarded<'a, A> {
    type Error = A::Error;
    type Variant = Guarded<'a, A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let Self { inner, depth, budget, .. } = self;
        let (tag, inner) = inner.variant_seed(seed)?;
        Ok((tag, Guarded { inner, depth, budget, is_collection: false }))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Guarded<'_, A> {
    type Error = A::Error;

    fn unit_variant(self) -> Result<(), A::Error> {
        self.inner.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        let seed = self.wrap(seed);
        self.inner.newtype_variant_seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, A::Error> {
        let visitor = self.wrap(visitor);
        self.inner.tuple_variant(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        let visitor = self.wrap(visitor);
        self.inner.struct_variant(fields, visitor)
    }
}
