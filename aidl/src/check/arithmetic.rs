//! The operators of constant expressions.
//!
//! Integers are computed as `int`, or as `long` if either operand is one. Overflow is an error,
//! except that a shift may move a bit into the sign: `1 << 31` is the smallest `int`.

use std::sync::Arc;

use crate::model::ItemId;

/// The longest string, in bytes. Without a bound, each constant could double the one before it.
const MAX_STRING_BYTES: usize = 65_535;

#[derive(Clone, Debug)]
pub(super) enum Operand {
    Boolean(bool),
    Integer(Integer),
    Float(f64),
    Char(u16),
    String(Arc<str>),
    /// An enum, an enumerator's index, and its value.
    Enumerator(ItemId, usize, Integer),
    Array(Vec<Operand>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Integer {
    pub(super) value: i64,
    pub(super) is_long: bool,
}

/// What is wrong, and a hint.
pub(super) type ArithmeticError = (String, &'static str);

impl Operand {
    pub(super) fn integer(&self) -> Option<Integer> {
        match self {
            Operand::Integer(integer) | Operand::Enumerator(_, _, integer) => Some(*integer),
            Operand::Boolean(truth) => Some(Integer { value: (*truth).into(), is_long: false }),
            _ => None,
        }
    }

    pub(super) fn float(&self) -> Option<f64> {
        match self {
            Operand::Float(value) => Some(*value),
            Operand::Integer(integer) => Some(integer.value as f64),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> &'static str {
        match self {
            Operand::Boolean(_) => "a boolean",
            Operand::Integer(_) => "an integer",
            Operand::Float(_) => "a floating-point number",
            Operand::Char(_) => "a character",
            Operand::String(_) => "a string",
            Operand::Enumerator(..) => "an enumerator",
            Operand::Array(_) => "an array",
        }
    }
}

const OPERAND_HELP: &str = "operators take numbers and booleans; `+` also joins two strings";

pub(super) fn unary(operator: &str, operand: &Operand) -> Result<Operand, ArithmeticError> {
    match (operator, operand, operand.integer()) {
        ("+", Operand::Float(value), _) => Ok(Operand::Float(*value)),
        ("-", Operand::Float(value), _) => Ok(Operand::Float(-value)),
        ("!", _, Some(integer)) => Ok(Operand::Boolean(integer.value == 0)),
        ("+", _, Some(integer)) => Ok(Operand::Integer(integer)),
        ("-", _, Some(integer)) => fitting(-i128::from(integer.value), integer.is_long),
        ("~", _, Some(integer)) => fitting(!i128::from(integer.value), integer.is_long),
        _ => Err((format!("cannot apply `{operator}` to {}", operand.describe()), OPERAND_HELP)),
    }
}

pub(super) fn binary(
    operator: &str,
    left: &Operand,
    right: &Operand,
) -> Result<Operand, ArithmeticError> {
    if let (Some(left), Some(right)) = (left.integer(), right.integer()) {
        return integers(operator, left, right);
    }
    if let ("+", Operand::String(left), Operand::String(right)) = (operator, left, right) {
        let length = left.len() + right.len();
        if length > MAX_STRING_BYTES {
            let message = format!(
                "the joined string has {length} bytes, and the limit is {MAX_STRING_BYTES}"
            );
            return Err((message, "shorten it"));
        }
        return Ok(Operand::String(format!("{left}{right}").into()));
    }
    let value = match (operator, left.float().zip(right.float())) {
        ("+", Some((left, right))) => left + right,
        ("-", Some((left, right))) => left - right,
        ("*", Some((left, right))) => left * right,
        ("/", Some((left, right))) => left / right,
        _ => {
            let (left, right) = (left.describe(), right.describe());
            return Err((format!("cannot apply `{operator}` to {left} and {right}"), OPERAND_HELP));
        }
    };
    if !value.is_finite() {
        return Err(("the result is not a finite number".into(), "check the operands"));
    }
    Ok(Operand::Float(value))
}

fn integers(operator: &str, left: Integer, right: Integer) -> Result<Operand, ArithmeticError> {
    let is_long = left.is_long || right.is_long;
    let (left, right) = (i128::from(left.value), i128::from(right.value));
    let value = match operator {
        "/" | "%" if right == 0 => return Err(("division by zero".into(), "check the divisor")),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        "%" => left % right,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "<<" => shift(left, right, is_long)?,
        ">>" => shift(left, -right, is_long)?,
        _ => return Ok(Operand::Boolean(compare(operator, left, right))),
    };
    fitting(value, is_long)
}

fn compare(operator: &str, left: i128, right: i128) -> bool {
    match operator {
        "&&" => left != 0 && right != 0,
        "||" => left != 0 || right != 0,
        "==" => left == right,
        "!=" => left != right,
        "<" => left < right,
        ">" => left > right,
        "<=" => left <= right,
        _ => left >= right,
    }
}

/// Shifts left by `distance`, or right if that is negative.
fn shift(value: i128, distance: i128, is_long: bool) -> Result<i128, ArithmeticError> {
    let bits = if is_long { 64 } else { 32 };
    if distance.abs() >= bits {
        let message = format!("a shift by {} overflows {bits} bits", distance.abs());
        return Err((message, overflow_help(is_long)));
    }
    let shifted = if distance < 0 { value >> -distance } else { value << distance };
    let reaches_sign = shifted >> (bits - 1) == 1;
    Ok(if reaches_sign { shifted - (1 << bits) } else { shifted })
}

fn fitting(value: i128, is_long: bool) -> Result<Operand, ArithmeticError> {
    match i64::try_from(value) {
        Ok(value) if is_long || i32::try_from(value).is_ok() => {
            Ok(Operand::Integer(Integer { value, is_long }))
        }
        _ => {
            let ty = if is_long { "long" } else { "int" };
            Err((format!("the result, {value}, overflows `{ty}`"), overflow_help(is_long)))
        }
    }
}

fn overflow_help(is_long: bool) -> &'static str {
    if is_long { "`long` is the widest type" } else { "make an operand `long` with the suffix `L`" }
}
