//! Parses declarations and their members.

use std::rc::Rc;

use super::lexer::{TokenKind, comment_text};
use super::parser::{Parsed, Parser, Reported};
use super::{
    Annotation, Argument, Declaration, DeclarationKind, Enumerator, Expression, Literal, Method,
    Name, Preamble, Step, TypeRef, Variable,
};
use crate::model::Direction;
use crate::source::Span;

const JAVA_MODIFIERS: [&str; 6] = ["public", "private", "protected", "static", "final", "abstract"];

impl Parser<'_> {
    pub(super) fn preamble(&mut self) -> Parsed<Preamble> {
        let mut comment = self.token.comment;
        let mut annotations = Vec::new();
        while self.eat("@") {
            annotations.push(self.annotation()?);
            if comment.is_empty() {
                comment = self.token.comment;
            }
        }
        Ok(Preamble { doc: comment_text(comment), annotations })
    }

    /// Reads `oneway`, whose span it returns, and the annotations that may follow it.
    pub(super) fn modifiers(&mut self, preamble: &mut Preamble) -> Parsed<Option<Span>> {
        while JAVA_MODIFIERS.contains(&self.token.text) && self.lexer.next_byte() != Some(b'.') {
            let word = self.advance();
            self.problems
                .error(word.span, format!("AIDL has no `{}`", word.text))
                .help("remove it: everything is public, and constants start with `const`");
        }
        let oneway = self.eat("oneway").then_some(self.previous);
        preamble.annotations.extend(self.annotations()?);
        Ok(oneway)
    }

    fn annotations(&mut self) -> Parsed<Vec<Annotation>> {
        let mut annotations = Vec::new();
        while self.eat("@") {
            annotations.push(self.annotation()?);
        }
        Ok(annotations)
    }

    fn annotation(&mut self) -> Parsed<Annotation> {
        let at_sign = self.previous;
        let mut name = self.dotted_name("an annotation's name")?;
        name.span = at_sign.to(name.span);
        let mut parameters = Vec::new();
        if self.eat("(") {
            parameters = self.list(")", Self::annotation_parameter)?;
        }
        Ok(Annotation { name, parameters })
    }

    fn annotation_parameter(&mut self) -> Parsed<(String, Expression)> {
        let first = self.expression()?;
        match first.steps.as_slice() {
            [(Step::Reference(key), _)] if self.eat("=") => Ok((key.clone(), self.expression()?)),
            _ => Ok(("value".to_owned(), first)),
        }
    }

    pub(super) fn declaration(
        &mut self,
        preamble: Preamble,
        oneway: Option<Span>,
    ) -> Parsed<Declaration> {
        let kind = match self.advance().text {
            "interface" => DeclarationKind::Interface { oneway: oneway.is_some() },
            "parcelable" => DeclarationKind::Parcelable,
            "union" => DeclarationKind::Union,
            _ => DeclarationKind::Enum,
        };
        if !matches!(kind, DeclarationKind::Interface { .. }) {
            self.refuse_oneway(oneway);
        }
        let name = self.dotted_name("the type's name")?;
        let mut declaration = Declaration::new(preamble, name, kind);
        if self.eat("<") {
            declaration.parameters = self.list(">", |parser| {
                parser.annotations()?;
                parser.identifier("a type parameter")
            })?;
        }
        if self.at("extends") || self.at("implements") {
            self.expected("`{`", "AIDL types do not inherit; repeat the members");
            self.advance();
            self.dotted_name("a type")?;
        }
        if self.eat("{") {
            self.nested(|parser| parser.body(&mut declaration))?;
            return Ok(declaration);
        }
        declaration.kind = match declaration.kind {
            DeclarationKind::Parcelable => self.forward_parcelable()?,
            DeclarationKind::Interface { .. } if self.at(";") => DeclarationKind::ForwardInterface,
            _ => return Err(self.expected("`{`", "the members go between braces")),
        };
        self.semicolon()?;
        Ok(declaration)
    }

    fn refuse_oneway(&mut self, oneway: Option<Span>) {
        if let Some(span) = oneway {
            self.problems
                .error(span, "only a method or an interface is `oneway`")
                .help("remove it");
        }
    }

    fn forward_parcelable(&mut self) -> Parsed<DeclarationKind> {
        let mut rust_type = None;
        let mut has_native_header = false;
        while matches!(self.token.text, "cpp_header" | "ndk_header" | "rust_type") {
            let key = self.advance().text;
            if !self.token.text.starts_with('"') {
                return Err(self.expected("a string", &format!("write `{key} \"...\"`")));
            }
            let Literal::String(text) = self.literal() else { return Err(Reported) };
            match key {
                "rust_type" => rust_type = Some(Name { text, span: self.previous }),
                _ => has_native_header = true,
            }
        }
        Ok(DeclarationKind::ForwardParcelable { rust_type, has_native_header })
    }

    fn body(&mut self, declaration: &mut Declaration) -> Parsed<()> {
        let opening = self.previous;
        let braces = self.braces;
        let is_enum = matches!(declaration.kind, DeclarationKind::Enum);
        while !self.eat("}") {
            if self.token.kind == TokenKind::End {
                self.problems.error(opening, "this brace is never closed").help("add `}`");
                break;
            }
            let member =
                if is_enum { self.enumerator(declaration) } else { self.member(declaration) };
            if member.is_err() {
                declaration.incomplete = true;
                self.recover(braces, if is_enum { "," } else { ";" });
            }
        }
        Ok(())
    }

    fn enumerator(&mut self, declaration: &mut Declaration) -> Parsed<()> {
        let preamble = self.preamble()?;
        let name = self.identifier("an enumerator")?;
        let value = self.initializer()?;
        declaration.enumerators.push(Enumerator { preamble, name, value });
        if self.eat(",") || self.at("}") || self.token.kind == TokenKind::End {
            return Ok(());
        }
        let reported = self.expected("`,` or `}`", "separate the enumerators with `,`");
        if self.token.starts_line || self.eat(";") { Ok(()) } else { Err(reported) }
    }

    fn member(&mut self, declaration: &mut Declaration) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let mut preamble = self.preamble()?;
        let oneway = self.modifiers(&mut preamble)?;
        if self.at_declaration() {
            declaration.nested.push(Rc::new(self.declaration(preamble, oneway)?));
            return Ok(());
        }
        let is_constant = self.eat("const");
        let Preamble { doc, annotations } = preamble;
        let ty = self.type_ref(annotations)?;
        let name = self.identifier("the member's name")?;
        let in_interface = matches!(declaration.kind, DeclarationKind::Interface { .. });
        if !is_constant && self.eat("(") {
            let arguments = self.list(")", Self::argument)?;
            let id = self.initializer()?;
            if in_interface {
                let oneway = oneway.is_some();
                declaration.methods.push(Method { doc, oneway, result: ty, name, arguments, id });
            } else {
                self.problems
                    .error(name.span, "only an interface has methods")
                    .help("move it to an interface");
            }
            return self.semicolon();
        }
        self.refuse_oneway(oneway);
        let variable = Variable { doc, ty, name, value: self.initializer()? };
        if is_constant && variable.value.is_none() {
            return Err(self.expected("`=`", "a constant needs a value"));
        } else if is_constant {
            declaration.constants.push(variable);
        } else if in_interface {
            self.problems
                .error(variable.name.span, "an interface has no fields")
                .help("a constant starts with `const`, and a method has `()`");
        } else {
            declaration.fields.push(variable);
        }
        self.semicolon()
    }

    fn initializer(&mut self) -> Parsed<Option<Expression>> {
        if self.eat("=") { self.expression().map(Some) } else { Ok(None) }
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let annotations = self.annotations()?;
        let direction = match self.token.text {
            // A package may start with `in`, as those from India do.
            _ if self.lexer.next_byte() == Some(b'.') => None,
            "in" => Some(Direction::In),
            "out" => Some(Direction::Out),
            "inout" => Some(Direction::InOut),
            _ => None,
        };
        let direction = direction.map(|direction| (direction, self.advance().span));
        let ty = self.type_ref(annotations)?;
        let name = self.identifier("the argument's name")?;
        Ok(Argument { direction, ty, name })
    }

    fn type_ref(&mut self, mut annotations: Vec<Annotation>) -> Parsed<TypeRef> {
        annotations.extend(self.annotations()?);
        let name = self.dotted_name("a type")?;
        let mut arguments = Vec::new();
        if self.eat("<") {
            arguments = self.nested(|parser| parser.list(">", |it| it.type_ref(Vec::new())))?;
        }
        let mut dimensions = Vec::new();
        while self.eat("[") {
            self.check_nesting(dimensions.len() + 1)?;
            dimensions.push(if self.at("]") { None } else { Some(self.expression()?) });
            if !self.eat("]") {
                return Err(self.expected("`]`", "an array is `T[]`, or `T[N]` with a fixed size"));
            }
        }
        let span = name.span.to(self.previous);
        Ok(TypeRef { annotations, name, arguments, dimensions, span })
    }
}
