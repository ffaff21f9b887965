//! The parser's cursor, its recovery from errors, and the top level of a file.

use std::rc::Rc;

use super::lexer::{Lexer, Token, TokenKind};
use super::{File, Name};
use crate::diagnostic::{Problems, closest};
use crate::source::{Source, Span};

/// The longest name, in bytes. Members repeat their parents' names, so this bounds the output.
pub(crate) const MAX_NAME_BYTES: usize = 1024;

pub(super) const DECLARATION_KEYWORDS: [&str; 4] = ["interface", "parcelable", "union", "enum"];

/// An error that has been reported, from which a caller must recover.
#[derive(Debug)]
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

pub(crate) fn parse(
    source: &Source,
    file: usize,
    max_nesting: usize,
    problems: &mut Problems,
) -> File {
    if let Some(start) = source.text.find('\0').filter(|start| *start < 2) {
        problems
            .error(
                Span { file, start, end: start + 1 },
                "this is UTF-32, or UTF-16 with no byte order mark",
            )
            .help("save the file as UTF-8");
        return File::default();
    }
    let mut lexer = Lexer::new(&source.text, file);
    let token = lexer.next(problems);
    let previous = Span { file, start: 0, end: 0 };
    let lossy = source.lossy;
    Parser { lexer, token, previous, problems, lossy, depth: 0, max_nesting, braces: 0 }.file()
}

#[derive(Debug)]
pub(super) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) token: Token<'a>,
    pub(super) previous: Span,
    pub(super) problems: &'a mut Problems,
    pub(super) lossy: bool,
    /// How many braces are open, for recovery.
    pub(super) braces: usize,
    depth: usize,
    max_nesting: usize,
}

impl<'a> Parser<'a> {
    fn file(mut self) -> File {
        let errors_before = self.problems.errors();
        let mut file = File::default();
        while self.token.kind != TokenKind::End {
            let start = self.token.span;
            if self.top_level(&mut file).is_err() {
                self.recover_at_top_level(start);
            }
        }
        if file.declarations.is_empty() && self.problems.errors() == errors_before {
            self.problems
                .error(self.previous, "this file declares nothing")
                .help("a file holds an `interface`, a `parcelable`, a `union` or an `enum`");
        }
        file
    }

    fn top_level(&mut self, file: &mut File) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        if self.eat("package") {
            let name = self.dotted_name("the package's name")?;
            if file.package.is_some() || !file.declarations.is_empty() {
                self.problems
                    .error(name.span, "`package` must come once, before the declarations")
                    .help("give each package files of its own");
            }
            file.package.get_or_insert(name);
            return self.semicolon();
        }
        if self.eat("import") {
            file.imports.push(self.dotted_name("the name of a type")?);
            return self.semicolon();
        }
        let mut preamble = self.preamble()?;
        let oneway = self.modifiers(&mut preamble)?;
        if !self.at_declaration() {
            let keywords = DECLARATION_KEYWORDS.into_iter().chain(["import", "package"]);
            let help = match closest(self.token.text, keywords) {
                Some(keyword) => format!("did you mean `{keyword}`?"),
                None => "methods, fields and constants belong inside a declaration".to_owned(),
            };
            return Err(self.expected("`interface`, `parcelable`, `union` or `enum`", &help));
        }
        file.declarations.push(Rc::new(self.declaration(preamble, oneway)?));
        Ok(())
    }

    fn recover_at_top_level(&mut self, start: Span) {
        while self.token.kind != TokenKind::End {
            let can_start = self.at_declaration() || self.at("import") || self.at("oneway");
            if self.braces == 0 && can_start && self.token.span != start {
                return;
            }
            self.advance();
        }
    }

    /// Skips past the next `separator` inside `braces` braces, or up to the brace that closes them.
    pub(super) fn recover(&mut self, braces: usize, separator: &str) {
        while self.token.kind != TokenKind::End && !(self.braces <= braces && self.at("}")) {
            let skipped = self.advance().text;
            let ends_block = skipped == "}" && self.token.starts_line;
            if self.braces <= braces && (skipped == separator || ends_block) {
                return;
            }
        }
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.token;
        match token.text {
            "{" => self.braces += 1,
            "}" => self.braces = self.braces.saturating_sub(1),
            _ => {}
        }
        self.previous = token.span;
        self.token = self.lexer.next(self.problems);
        token
    }

    pub(super) fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    pub(super) fn at_declaration(&self) -> bool {
        DECLARATION_KEYWORDS.contains(&self.token.text)
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expected(&mut self, what: &str, help: &str) -> Reported {
        let (span, found) = match self.token.kind {
            TokenKind::End => (self.previous.after(), "the end of the file".to_owned()),
            _ => {
                let text = &self.token.text[..self.token.text.floor_char_boundary(40)];
                (self.token.span, format!("`{text}`"))
            }
        };
        self.problems.error(span, format!("expected {what}, found {found}")).help(help);
        Reported
    }

    /// A semicolon that is missing at the end of a line is reported and then taken as read.
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        if self.token.starts_line || self.at("}") {
            self.problems.error(self.previous.after(), "expected `;`").help("add `;` here");
            return Ok(());
        }
        let help = match self.token.text {
            "throws" => "every method can fail, so AIDL has no `throws`",
            "," => "declare one name at a time",
            "[" => "brackets follow the type: `int[] values`",
            "{" => "AIDL has no bodies; Rust code implements the generated trait",
            _ => "end it with `;`",
        };
        Err(self.expected("`;`", help))
    }

    pub(super) fn identifier(&mut self, what: &str) -> Parsed<Name> {
        if self.token.kind != TokenKind::Word {
            let help = match self.token.text {
                "*" => "import each type by its name",
                "?" => "AIDL has no wildcards; name the type",
                _ => "a name starts with a letter or `_`",
            };
            return Err(self.expected(what, help));
        }
        let token = self.advance();
        self.bounded(Name { text: token.text.to_owned(), span: token.span })
    }

    pub(super) fn dotted_name(&mut self, what: &str) -> Parsed<Name> {
        let mut name = self.identifier(what)?;

        while self.eat(".") {
            let part = self.identifier("a name after `.`")?;
            name.text.push('.');
            name.text += &part.text;
            name.span = name.span.to(part.span);
        }
        self.bounded(name)
    }

    fn bounded(&mut self, name: Name) -> Parsed<Name> {
        let length = name.text.len();
        if length <= MAX_NAME_BYTES {
            return Ok(name);
        }
        let message = format!("this name has {length} bytes, and the limit is {MAX_NAME_BYTES}");
        self.problems.error(name.span, message).help("shorten it");
        Err(Reported)
    }

    /// Items with commas between them and perhaps behind them, up to and including `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                let help =
                    format!("separate the entries with `,` and close the list with `{close}`");
                return Err(self.expected(&format!("`,` or `{close}`"), &help));
            }
        }
        Ok(items)
    }

    /// Parses something that can hold more of its own kind.
    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.check_nesting(self.depth + 1)?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    pub(super) fn check_nesting(&mut self, depth: usize) -> Parsed<()> {
        let limit = self.max_nesting;
        if depth <= limit {
            return Ok(());
        }
        self.problems
            .error(self.previous, format!("this is nested {depth} deep, and the limit is {limit}"))
            .help("flatten it, or raise the limit (`--max-nesting`, `Builder::max_nesting`)");
        Err(Reported)
    }
}
