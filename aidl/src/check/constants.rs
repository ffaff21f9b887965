//! Gives constants, enumerators and other expressions their values.
//!
//! A value may depend on a chain of others of any length, across files, so they are evaluated
//! from an explicit stack. One that is met again while it is on that stack is a cycle.

use std::collections::HashMap;

use super::Checker;
use super::arithmetic::{self, Integer, Operand};
use super::builtin::{self, Builtin, builtin_name};
use super::names::{MAX_SUGGESTIONS, Meaning};
use crate::diagnostic::closest;
use crate::model::{ItemId, Type, Value, last_part};
use crate::source::Span;
use crate::syntax::{Declaration, Expression, Literal, Name, Step};

/// Each use of a string constant copies it, so a small file could otherwise fill the memory.
const MAX_TOTAL_STRING_BYTES: usize = 64 << 20;

/// A constant or an enumerator: its type's id and its index.
type Slot = (ItemId, usize);

#[derive(Debug)]
enum State {
    Evaluating,
    Done(Option<Operand>),
}

#[derive(Debug, Default)]
pub(super) struct Constants {
    states: HashMap<Slot, State>,
    /// The bytes of all the strings that expressions have handled.
    string_bytes: usize,
}

/// A slot whose evaluation waits for those that it refers to.
#[derive(Debug)]
struct Frame {
    slot: Slot,
    /// In the order of the expression; `None` for a name that was not found.
    references: Vec<Option<Slot>>,
    next: usize,
}

/// The type of a constant, which is always a keyword.
pub(super) fn constant_type(declaration: &Declaration, index: usize) -> Option<Type> {
    let written = &declaration.constants.get(index)?.ty;
    let name = written.name.text.as_str();
    match builtin::keyword(name).or_else(|| builtin::by_full_name(name))? {
        Builtin::Plain(ty) if written.dimensions.is_empty() && written.arguments.is_empty() => {
            Some(ty).filter(|ty| ty.is_primitive() || *ty == Type::String)
        }
        _ => None,
    }
}

fn slot_syntax(declaration: &Declaration, index: usize) -> (&Name, Option<&Expression>) {
    match declaration.constants.get(index) {
        Some(constant) => (&constant.name, constant.value.as_ref()),
        None => {
            let enumerator = &declaration.enumerators[index];
            (&enumerator.name, enumerator.value.as_ref())
        }
    }
}

impl Checker<'_> {
    /// Evaluates an expression that stands inside `scope`, for a place of type `ty`.
    pub(super) fn evaluate_as(
        &mut self,
        scope: ItemId,
        expression: &Expression,
        ty: &Type,
    ) -> Option<Value> {
        let references = self.references(scope, expression);
        for slot in references.iter().flatten() {
            self.slot_value(*slot);
        }
        let operand = self.run(expression, &references)?;
        self.convert(&operand, ty, expression.span)
    }

    pub(super) fn slot_value(&mut self, slot: Slot) -> Option<Operand> {
        let mut stack = Vec::new();
        self.begin(slot, &mut stack);
        while let Some(frame) = stack.last_mut() {
            if let Some(reference) = frame.references.get(frame.next).copied() {
                frame.next += 1;
                if let Some(reference) = reference {
                    self.begin(reference, &mut stack);
                }
            } else if let Some(frame) = stack.pop() {
                let value = self.finish(&frame);
                self.constants.states.insert(frame.slot, State::Done(value));
            }
        }
        self.known_value(slot)
    }

    fn known_value(&self, slot: Slot) -> Option<Operand> {
        match self.constants.states.get(&slot) {
            Some(State::Done(value)) => value.clone(),
            _ => None,
        }
    }

    fn begin(&mut self, slot: Slot, stack: &mut Vec<Frame>) {
        match self.constants.states.get(&slot) {
            Some(State::Done(_)) => {}
            Some(State::Evaluating) => self.report_cycle(slot, stack),
            None => {
                self.constants.states.insert(slot, State::Evaluating);
                let (owner, index) = slot;
                let references = match slot_syntax(&self.declaration(owner), index).1 {
                    Some(expression) => self.references(owner, expression),
                    None => index.checked_sub(1).map(|it| Some((owner, it))).into_iter().collect(),
                };
                stack.push(Frame { slot, references, next: 0 });
            }
        }
    }

    fn report_cycle(&mut self, slot: Slot, stack: &[Frame]) {
        self.constants.states.insert(slot, State::Done(None));
        let name = |(owner, index): Slot| slot_syntax(&self.symbol(owner).declaration, index).0;
        let Name { text, span } = name(slot).clone();
        let through = stack.last().map(|frame| name(frame.slot).span).filter(|it| *it != span);
        let problem = self.problems.error(span, format!("the value of `{text}` depends on itself"));
        problem.help("break the cycle: give one of them a literal value");
        if let Some(through) = through {
            problem.related(through, "the cycle closes here");
        }
    }

    fn finish(&mut self, frame: &Frame) -> Option<Operand> {
        let (owner, index) = frame.slot;
        let declaration = self.declaration(owner);
        let (name, expression) = slot_syntax(&declaration, index);
        let operand = match expression {
            Some(expression) => self.run(expression, &frame.references)?,
            None if index == 0 => Operand::Integer(Integer { value: 0, is_long: false }),
            None => {
                let previous = self.known_value((owner, index - 1))?.integer()?;
                let Some(value) = previous.value.checked_add(1) else {
                    let message = format!("the value of `{}` overflows `long`", name.text);
                    return self.refuse(name.span, &message, "give it a value");
                };
                Operand::Integer(Integer { value, is_long: true })
            }
        };
        let is_enumerator = declaration.constants.is_empty();
        let ty =
            if is_enumerator { self.backing(owner) } else { constant_type(&declaration, index)? };
        let is_long = ty == Type::Long;
        match self.convert(&operand, &ty, expression.map_or(name.span, |it| it.span))? {
            Value::Integer(value) if is_enumerator => {
                Some(Operand::Enumerator(owner, index, Integer { value, is_long }))
            }
            Value::Integer(value) if ty != Type::Char => {
                Some(Operand::Integer(Integer { value, is_long }))
            }
            Value::Boolean(truth) => Some(Operand::Boolean(truth)),
            Value::Float(value) => Some(Operand::Float(value)),
            _ => Some(operand),
        }
    }

    fn references(&mut self, scope: ItemId, expression: &Expression) -> Vec<Option<Slot>> {
        let mut slots = Vec::new();
        for (step, span) in &expression.steps {
            if let Step::Reference(name) = step {
                slots.push(self.find_slot(scope, name, *span));
            }
        }
        slots
    }

    fn find_slot(&mut self, scope: ItemId, name: &str, span: Span) -> Option<Slot> {
        let owners = match name.rsplit_once('.') {
            Some((owner, _)) => match self.resolve(scope, owner, span)? {
                Meaning::Item(id) => vec![id],
                Meaning::Builtin(_) => Vec::new(),
            },
            None => std::iter::successors(Some(scope), |id| self.symbol(*id).parent).collect(),
        };
        let member = last_part(name);
        for owner in &owners {
            let symbol = self.symbol(*owner);
            if let Some(index) = symbol.values.get(member) {
                return Some((*owner, *index));
            }
            if symbol.declaration.incomplete {
                return None;
            }
        }
        let wanted = self.problems.errors() < MAX_SUGGESTIONS;
        let known = owners.iter().flat_map(|owner| self.symbol(*owner).values.keys());
        let help = match wanted.then(|| closest(member, known.map(String::as_str))).flatten() {
            Some(similar) => format!("did you mean `{similar}`?"),
            None if name == "null" => "a `@nullable` field is null by default".to_owned(),
            None => "a constant or an enumerator of another type is written `Type.NAME`".to_owned(),
        };
        self.refuse(span, &format!("cannot find the constant `{name}`"), &help)
    }

    /// Runs an expression whose references have been evaluated.
    fn run(&mut self, expression: &Expression, references: &[Option<Slot>]) -> Option<Operand> {
        let mut references = references.iter();
        let mut stack: Vec<Operand> = Vec::new();
        for (step, span) in &expression.steps {
            let result = match step {
                Step::Literal(literal) => Ok(literal_operand(literal)?),
                Step::Reference(_) => Ok(self.known_value((*references.next()?)?)?),
                Step::Unary(operator) => arithmetic::unary(operator, &stack.pop()?),
                Step::Binary(operator) => {
                    let right = stack.pop()?;
                    arithmetic::binary(operator, &stack.pop()?, &right)
                }
                Step::Array(count) => Ok(Operand::Array(stack.split_off(stack.len() - count))),
            };
            if let Ok(Operand::String(text)) = &result {
                self.charge_string(text.len(), *span)?;
            }
            match result {
                Ok(operand) => stack.push(operand),
                Err((message, help)) => return self.refuse(*span, &message, help),
            }
        }
        stack.pop()
    }

    fn charge_string(&mut self, bytes: usize, span: Span) -> Option<()> {
        if self.constants.string_bytes > MAX_TOTAL_STRING_BYTES {
            return None;
        }
        self.constants.string_bytes += bytes;
        let (total, limit) = (self.constants.string_bytes, MAX_TOTAL_STRING_BYTES);
        if total > limit {
            let message = format!("the strings come to {total} bytes, and the limit is {limit}");
            return self.refuse(span, &message, "refer to long strings less often");
        }
        Some(())
    }

    pub(super) fn convert(&mut self, operand: &Operand, ty: &Type, span: Span) -> Option<Value> {
        match (ty, operand, operand.integer()) {
            (Type::Nullable(inner), ..) => self.convert(operand, inner, span),
            (Type::Boolean, _, Some(integer)) => Some(Value::Boolean(integer.value != 0)),
            (Type::Byte | Type::Int | Type::Long, _, Some(integer)) => {
                self.convert_integer(integer.value, ty, span)
            }
            (Type::Char, Operand::Char(unit), _) => Some(Value::Integer((*unit).into())),
            (Type::Float | Type::Double, Operand::Float(_) | Operand::Integer(_), _) => {
                let value = operand.float()?;
                if *ty == Type::Float && value.abs() >= FLOAT_OVERFLOW {
                    let message = format!("{value:e} does not fit in `float`");
                    return self.refuse(span, &message, "use `double`");
                }
                Some(Value::Float(value))
            }
            (Type::String, Operand::String(text), _) => Some(Value::String(text.clone())),
            (Type::Item(id, _), Operand::Enumerator(owner, index, _), _) if id == owner => {
                Some(Value::Enumerator(*id, *index))
            }
            (Type::Fixed(_, size), Operand::Array(elements), _) if *size != elements.len() => {
                let message = format!("expected {size} elements, found {}", elements.len());
                self.refuse(span, &message, "a fixed array's default gives every element")
            }
            (
                Type::Array(element) | Type::List(element) | Type::Fixed(element, _),
                Operand::Array(elements),
                _,
            ) => {
                let values = elements.iter().map(|operand| self.convert(operand, element, span));
                values.collect::<Option<_>>().map(Value::Array)
            }
            _ => self.mismatch(operand, ty, span),
        }
    }

    fn convert_integer(&mut self, value: i64, ty: &Type, span: Span) -> Option<Value> {
        let help = match ty {
            Type::Byte if (128..=255).contains(&value) => {
                "a `byte` is -128 to 127; write the suffix `u8` for its bits, or use `int`"
            }
            Type::Byte if i8::try_from(value).is_err() => {
                r#"a `byte` is -128 to 127; use `int`, for an enum with `@Backing(type="int")`"#
            }
            Type::Int if i32::try_from(value).is_err() => {
                "an `int` is -2147483648 to 2147483647; use `long`"
            }
            _ => return Some(Value::Integer(value)),
        };
        self.refuse(span, &format!("{value} does not fit in `{}`", builtin_name(ty)?), help)
    }

    fn mismatch(&mut self, operand: &Operand, ty: &Type, span: Span) -> Option<Value> {
        let (expected, help) = match ty {
            Type::Item(id, _) if self.is_enum(ty) => {
                let name = last_part(&self.symbol(*id).qualified);
                (format!("an enumerator of `{name}`"), format!("write `{name}.NAME`"))
            }
            Type::Array(_) | Type::List(_) | Type::Fixed(..) => {
                ("an array".to_owned(), "write the elements between braces: `{1, 2}`".to_owned())
            }
            _ if ty.is_primitive() || *ty == Type::String => {
                (format!("`{}`", builtin_name(ty)?), "change the value or the type".to_owned())
            }
            _ => {
                let help = "only primitives, strings, enums and arrays of them have defaults";
                return self.refuse(span, "this type cannot be given a value", help);
            }
        };
        self.refuse(span, &format!("expected {expected}, found {}", operand.describe()), &help)
    }
}

/// The least number that rounds to infinity as a `float`.
const FLOAT_OVERFLOW: f64 = 3.402_823_567_797_336_6e38;

fn literal_operand(literal: &Literal) -> Option<Operand> {
    Some(match literal {
        Literal::Boolean(truth) => Operand::Boolean(*truth),
        Literal::Int(value) => Operand::Integer(Integer { value: (*value).into(), is_long: false }),
        Literal::Long(value) => Operand::Integer(Integer { value: *value, is_long: true }),
        Literal::Float(value) => Operand::Float(*value),
        Literal::Char(unit) => Operand::Char(*unit),
        Literal::String(text) => Operand::String(text.as_str().into()),
        Literal::Invalid => return None,
    })
}
