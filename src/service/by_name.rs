//! `service call` with a method's name and JSON.

use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, bail};
use bindery_aidl::internal::{Argument, Direction, Interface, Method, Type};
use bindery_binder::{Parcel, ParcelError};
use serde_json::{Map, Value as Json};

use super::decode::Decoder;
use super::encode::Encoder;
use super::{Generics, Service, json};
use crate::system::System;
use crate::usage_error;

/// A value, or none, for each argument that takes one.
type Values<'a> = Vec<Option<&'a Json>>;

pub(super) fn call(system: &System, service: &Service, name: &str, words: &[String]) -> Result<()> {
    let model = service.model()?;
    let (id, interface) = service.interface(&model)?;
    let method = find_method(interface, name, service)?;
    let inputs: Vec<_> = method.arguments.iter().filter(|argument| takes_value(argument)).collect();
    let refuse =
        |error| usage_error(format!("{error:#}\nThe method is: {}", model.signature(id, method)));
    let encode = |values: &Values<'_>, parcel: &mut Parcel| {
        write_arguments(Encoder::new(&model, system), &inputs, values, parcel)
    };

    let words = parse_words(words, &inputs).map_err(refuse)?;
    let fits = |values: &Values<'_>| encode(values, &mut Parcel::new());
    let values = assign(&words, &inputs, fits).map_err(refuse)?;
    let write = |parcel: &mut Parcel| {
        if let Err(error) = encode(&values, parcel) {
            parcel.fail(ParcelError::invalid(format!("{error:#}")));
        }
    };
    let reply = if method.oneway {
        service.remote.call_oneway(service.info, method.code, write).map(|()| Json::Null)
    } else {
        service.remote.call(service.info, method.code, write, |reader| {
            Decoder::new(&model).read_reply(method, reader)
        })
    };
    let reply = reply.with_context(|| format!("{}.{}", service.name, method.name))?;
    Ok(writeln!(io::stdout(), "{}", crate::output::json(&format!("{reply:#}")))?)
}

/// Finds a method by its name in AIDL, or by the one that it has in Rust.
fn find_method<'a>(interface: &'a Interface, name: &str, service: &Service) -> Result<&'a Method> {
    let loosely = |name: &str| name.replace('_', "").to_ascii_lowercase();
    let methods = || interface.methods.iter();
    let exact = methods().find(|method| method.name == name);
    exact.or_else(|| methods().find(|method| loosely(&method.name) == loosely(name))).ok_or_else(
        || {
            let names: Vec<_> = methods().map(|method| method.name.as_str()).collect();
            anyhow!("{} has no method {name}; it has: {}", service.name, names.join(", "))
        },
    )
}

/// An `out` array takes its length, and other `out` arguments take nothing.
fn takes_value(argument: &Argument) -> bool {
    argument.direction != Direction::Out || matches!(argument.ty.non_null(), Type::Array(_))
}

/// A word that does not even start like JSON is taken as text, which spares the shell's quotes.
fn parse_words(words: &[String], inputs: &[&Argument]) -> Result<Vec<Json>> {
    let mut values = Vec::new();
    for (position, word) in words.iter().enumerate() {
        let is_structured = word.trim_start().starts_with(['[', '{', '"']);
        let wants_text = inputs.get(position).is_some_and(|it| *it.ty.non_null() == Type::String);
        values.push(match serde_json::from_str(word) {
            Err(error) if is_structured => bail!("argument {} is not JSON: {error}", position + 1),
            Ok(Json::Number(_) | Json::Bool(_)) if wants_text => word.as_str().into(),
            parsed => parsed.unwrap_or_else(|_| word.as_str().into()),
        });
    }
    Ok(values)
}

/// One array or object holds all the arguments, unless it only makes sense as the first of them.
fn assign<'a>(
    words: &'a [Json],
    inputs: &[&Argument],
    fits: impl Fn(&Values<'a>) -> Result<()>,
) -> Result<Values<'a>> {
    let checked = |values: Values<'a>| fits(&values).map(|()| values);
    let all_in_one = match words {
        [Json::Array(values)] => by_position(values, inputs),
        [Json::Object(values)] => by_key(values, inputs),
        _ => return by_position(words, inputs).and_then(checked),
    };
    let as_first = || by_position(words, inputs).and_then(checked);
    match all_in_one {
        Ok(values) => checked(values).or_else(|error| as_first().map_err(|_| error)),
        Err(_) if inputs.len() == 1 && !is_scalar(&inputs[0].ty) => as_first(),
        Err(error) => as_first().map_err(|_| error),
    }
}

fn is_scalar(ty: &Type) -> bool {
    ty.is_primitive() || *ty.non_null() == Type::String
}

fn by_position<'a>(values: &'a [Json], inputs: &[&Argument]) -> Result<Values<'a>> {
    if values.len() > inputs.len() {
        bail!("too many arguments: expected {}, found {}", inputs.len(), values.len());
    }
    Ok((0..inputs.len()).map(|position| values.get(position)).collect())
}

fn by_key<'a>(values: &'a Map<String, Json>, inputs: &[&Argument]) -> Result<Values<'a>> {
    let names: Vec<_> = inputs.iter().map(|input| input.name.as_str()).collect();
    json::check_keys(values, &names)?;
    Ok(names.into_iter().map(|name| values.get(name)).collect())
}

fn write_arguments(
    mut encoder: Encoder<'_>,
    inputs: &[&Argument],
    values: &Values<'_>,
    parcel: &mut Parcel,
) -> Result<()> {
    for (Argument { name, direction, ty }, value) in inputs.iter().zip(values) {
        let written = match (direction, ty, value) {
            (_, Type::Nullable(_), None | Some(Json::Null)) => {
                parcel.write_null();
                Ok(())
            }
            (Direction::Out, ..) => {
                let length =
                    value.map_or(Ok(0), |it| json::integer::<u32>(it, "the array's length"));
                length.map(|length| parcel.write_len(length as usize))
            }
            (_, _, None) => Err(anyhow!("this argument is missing")),
            _ => encoder.write(parcel, ty, Generics::default(), *value),
        };
        written.context(name.clone())?;
    }
    Ok(())
}
