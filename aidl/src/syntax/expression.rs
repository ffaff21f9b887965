//! Parses constant expressions into postfix order.

use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use super::{Expression, Literal, Step, literal};
use crate::source::Span;

/// Binary operators and how tightly they bind. Those of two characters come first.
const BINARY_OPERATORS: [(&str, u8); 18] = [
    ("||", 1),
    ("&&", 2),
    ("==", 6),
    ("!=", 6),
    ("<=", 7),
    (">=", 7),
    ("<<", 8),
    (">>", 8),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("<", 7),
    (">", 7),
    ("+", 9),
    ("-", 9),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];

type Steps = Vec<(Step, Span)>;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let start = self.token.span;
        let mut steps = Vec::new();
        self.operations(&mut steps)?;
        Ok(Expression { steps, span: start.to(self.previous) })
    }

    fn operations(&mut self, steps: &mut Steps) -> Parsed<()> {
        let mut waiting: Vec<(&'static str, u8, Span)> = Vec::new();
        loop {
            self.operand(steps)?;
            let next = self.binary_operator();
            let binding = next.map_or(0, |(_, binding, _)| binding);
            while let Some((operator, _, span)) = waiting.pop_if(|last| last.1 >= binding) {
                steps.push((Step::Binary(operator), span));
            }
            match next {
                Some(next) => waiting.push(next),
                None => return Ok(()),
            }
        }
    }

    fn binary_operator(&mut self) -> Option<(&'static str, u8, Span)> {
        let &[first] = self.token.text.as_bytes() else { return None };
        let pair = [first, self.lexer.next_byte().unwrap_or(b' ')];
        let (operator, binding) =
            BINARY_OPERATORS.into_iter().find(|(text, _)| pair.starts_with(text.as_bytes()))?;
        let start = self.token.span;
        for _ in 0..operator.len() {
            self.advance();
        }
        Some((operator, binding, start.to(self.previous)))
    }

    fn operand(&mut self, steps: &mut Steps) -> Parsed<()> {
        let start = self.token.span;
        let unary = ["+", "-", "!", "~"].into_iter().find(|operator| self.at(operator));
        let step = if let Some(operator) = unary {
            self.advance();
            if operator == "-" && self.at_magnitude_of_smallest_long() {
                self.advance();
                Step::Literal(Literal::Long(i64::MIN))
            } else {
                self.nested(|parser| parser.operand(steps))?;
                Step::Unary(operator)
            }
        } else if self.eat("(") {
            self.nested(|parser| parser.operations(steps))?;
            if !self.eat(")") {
                return Err(self.expected("`)`", "close the parenthesis"));
            }
            return Ok(());
        } else if self.eat("{") {
            let elements = self.nested(|parser| parser.list("}", |it| it.operations(steps)))?;
            Step::Array(elements.len())
        } else if self.at("true") || self.at("false") {
            Step::Literal(Literal::Boolean(self.advance().text == "true"))
        } else {
            match self.token.kind {
                TokenKind::Number | TokenKind::Quoted => Step::Literal(self.literal()),
                TokenKind::Word => Step::Reference(self.dotted_name("a constant")?.text),
                _ => return Err(self.expected("a value", "write a literal or a constant's name")),
            }
        };
        steps.push((step, start.to(self.previous)));
        Ok(())
    }

    /// That number is no `long` without its sign.
    fn at_magnitude_of_smallest_long(&self) -> bool {
        self.token.text.trim_end_matches(['l', 'L']) == "9223372036854775808"
    }

    pub(super) fn literal(&mut self) -> Literal {
        let token = self.advance();
        let value = if token.kind == TokenKind::Number {
            literal::number(token.text)
        } else if self.lossy && token.text.contains(char::REPLACEMENT_CHARACTER) {
            Err(("this literal holds bytes that are not UTF-8".into(), "save the file as UTF-8"))
        } else {
            literal::quoted(token.text)
        };
        value.unwrap_or_else(|(message, help)| {
            self.problems.error(token.span, message).help(help);
            Literal::Invalid
        })
    }
}
