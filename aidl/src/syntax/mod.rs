//! The syntax tree, and the lexer and parser that make it.
//!
//! The parser always gives a tree: it reports what it cannot read and goes on with the next member.
//! Expressions are flat, in postfix order, so that no length of one can exhaust the stack.

mod expression;
mod lexer;
mod literal;
mod members;
mod parser;

use std::rc::Rc;

pub(crate) use parser::{MAX_NAME_BYTES, parse};

use crate::source::Span;

/// An identifier, or several joined by dots.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) package: Option<Name>,
    pub(crate) imports: Vec<Name>,
    pub(crate) declarations: Vec<Rc<Declaration>>,
}

/// The comment and the annotations in front of a declaration or a member.
#[derive(Clone, Debug, Default)]
pub(crate) struct Preamble {
    pub(crate) doc: String,
    pub(crate) annotations: Vec<Annotation>,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) preamble: Preamble,
    pub(crate) name: Name,
    pub(crate) kind: DeclarationKind,
    pub(crate) parameters: Vec<Name>,
    pub(crate) constants: Vec<Variable>,
    pub(crate) fields: Vec<Variable>,
    pub(crate) methods: Vec<Method>,
    pub(crate) enumerators: Vec<Enumerator>,
    pub(crate) nested: Vec<Rc<Declaration>>,
    /// A member could not be read, so checks of the whole would mislead.
    pub(crate) incomplete: bool,
}

impl Declaration {
    pub(crate) fn new(preamble: Preamble, name: Name, kind: DeclarationKind) -> Declaration {
        Declaration {
            preamble,
            name,
            kind,
            parameters: Vec::new(),
            constants: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            enumerators: Vec::new(),
            nested: Vec::new(),
            incomplete: false,
        }
    }

    pub(crate) fn is_forward(&self) -> bool {
        matches!(
            self.kind,
            DeclarationKind::ForwardParcelable { .. } | DeclarationKind::ForwardInterface
        )
    }

    pub(crate) fn annotation(&self, name: &str) -> Option<&Annotation> {
        find_annotation(&self.preamble.annotations, name)
    }
}

#[derive(Debug)]
pub(crate) enum DeclarationKind {
    Interface {
        oneway: bool,
    },
    Parcelable,
    Union,
    Enum,
    /// The enum `Tag` that every union has without declaring it.
    UnionTag,
    ForwardParcelable {
        rust_type: Option<Name>,
        has_native_header: bool,
    },
    ForwardInterface,
}

/// A field or a constant.
#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) doc: String,
    pub(crate) ty: TypeRef,
    pub(crate) name: Name,
    pub(crate) value: Option<Expression>,
}

#[derive(Debug)]
pub(crate) struct Enumerator {
    pub(crate) preamble: Preamble,
    pub(crate) name: Name,
    pub(crate) value: Option<Expression>,
}

/// A method. Its annotations are those of its result.
#[derive(Debug)]
pub(crate) struct Method {
    pub(crate) doc: String,
    pub(crate) oneway: bool,
    pub(crate) result: TypeRef,
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) id: Option<Expression>,
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub(crate) direction: Option<(crate::model::Direction, Span)>,
    pub(crate) ty: TypeRef,
    pub(crate) name: Name,
}

#[derive(Debug)]
pub(crate) struct TypeRef {
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) name: Name,
    pub(crate) arguments: Vec<TypeRef>,
    /// One entry for each pair of brackets, with the size of a fixed array.
    pub(crate) dimensions: Vec<Option<Expression>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub(crate) name: Name,
    /// A lone value has the key `value`.
    pub(crate) parameters: Vec<(String, Expression)>,
}

impl Annotation {
    pub(crate) fn parameter(&self, key: &str) -> Option<&Expression> {
        self.parameters.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }
}

pub(crate) fn find_annotation<'a>(list: &'a [Annotation], name: &str) -> Option<&'a Annotation> {
    list.iter().find(|annotation| annotation.name.text == name)
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) steps: Vec<(Step, Span)>,
    pub(crate) span: Span,
}

/// One step of a stack machine.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Literal(Literal),
    Reference(String),
    Unary(&'static str),
    Binary(&'static str),
    /// Gathers this many values.
    Array(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Boolean(bool),
    Int(i32),
    Long(i64),
    Float(f64),
    Char(u16),
    String(String),
    /// One that has been reported as wrong.
    Invalid,
}
