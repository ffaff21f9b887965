//! Splits a file into tokens.
//!
//! Keywords are plain words here. Every operator is a token of one character, so that `>>` can
//! close two lists of type arguments; the expression parser joins those that touch.

use crate::diagnostic::Problems;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Word,
    Number,
    /// A string or a character, with its quotes.
    Quoted,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: TokenKind,
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// The comment in front of the token, with its delimiters.
    pub(super) comment: &'a str,
    pub(super) starts_line: bool,
}

#[derive(Debug)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    file: usize,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, file: usize) -> Lexer<'a> {
        Lexer { text, file, at: 0 }
    }

    /// The character that touches the last token.
    pub(super) fn next_byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    pub(super) fn next(&mut self, problems: &mut Problems) -> Token<'a> {
        let mut comment = 0..0;
        let mut starts_line = self.at == 0;
        loop {
            let start = self.at;
            let rest = &self.text[start..];
            let kind = match rest.as_bytes() {
                [] => TokenKind::End,
                [byte @ (b' ' | b'\t' | b'\n'), ..] => {
                    starts_line |= *byte == b'\n';
                    self.at += 1;
                    continue;
                }
                [b'/', b'/', ..] => {
                    self.at += rest.find('\n').unwrap_or(rest.len());
                    if starts_line && rest.starts_with("///") && !rest.starts_with("////") {
                        let continues = self.text[comment.clone()].starts_with("///")
                            && self.text[comment.end..start].trim_start().is_empty();
                        comment = if continues { comment.start } else { start }..self.at;
                    }
                    continue;
                }
                [b'/', b'*', ..] => {
                    self.skip_block_comment(problems);
                    // A plain comment behind other code, or one with `<`, speaks of that code.
                    let is_doc = rest.starts_with("/**");
                    let replaces = is_doc || !self.text[comment.clone()].starts_with("/**");
                    let trails = rest.starts_with("/**<")
                        || !starts_line && (!is_doc || self.next_byte() == Some(b'\n'));
                    if replaces && !trails {
                        comment = start..self.at;
                    }
                    continue;
                }
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                    self.at += rest.bytes().take_while(|byte| is_word_byte(*byte)).count();
                    TokenKind::Word
                }
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                    self.at += number_length(rest.as_bytes());
                    TokenKind::Number
                }
                [quote @ (b'"' | b'\''), ..] => {
                    self.at += quoted_length(rest.as_bytes(), *quote);
                    TokenKind::Quoted
                }
                [byte, ..] if is_punctuation(*byte) => {
                    self.at += 1;
                    TokenKind::Punctuation
                }
                _ => {
                    self.skip_other(problems);
                    continue;
                }
            };
            let text = &self.text[start..self.at];
            let span = self.span_from(start);
            return Token { kind, text, span, comment: &self.text[comment], starts_line };
        }
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.at }
    }

    fn skip_block_comment(&mut self, problems: &mut Problems) {
        let start = self.at;
        self.at += 2;
        if let Some(length) = self.text[self.at..].find("*/") {
            self.at += length + 2;
        } else {
            problems.error(self.span_from(start), "this comment never ends").help("add `*/`");
            self.at = self.text.len();
        }
    }

    /// Skips a run of characters that start no token, and reports it unless it is blank.
    fn skip_other(&mut self, problems: &mut Problems) {
        let start = self.at;
        let rest = &self.text[start..];
        let is_token = |character: char| {
            u8::try_from(character)
                .is_ok_and(|byte| is_word_byte(byte) || is_punctuation(byte) || byte == b'\n')
                || matches!(character, '"' | '\'')
        };
        self.at += rest.find(is_token).unwrap_or(rest.len());
        // Editors leave these behind: a second byte-order mark, a zero-width space, DOS's end mark.
        let is_blank = |character: char| {
            character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
        };
        let Some(character) = self.text[start..self.at].chars().find(|c| !is_blank(*c)) else {
            return;
        };
        let span = self.span_from(start);
        if character == char::REPLACEMENT_CHARACTER {
            problems
                .error(span, "bytes that are not UTF-8 outside a comment")
                .help("save the file as UTF-8");
        } else {
            let code = u32::from(character);
            problems
                .error(span, format!("unexpected character `{character}` (U+{code:04X})"))
                .help("names consist of ASCII letters, digits and `_`; quotes are `\"` and `'`");
        }
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_punctuation(byte: u8) -> bool {
    b"(){}[]<>,;.=@+-*/%&|^~!?:".contains(&byte)
}

fn number_length(bytes: &[u8]) -> usize {
    let is_hex = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let continues = |pair: &&[u8]| match pair {
        [b'e' | b'E', b'+' | b'-'] => !is_hex,
        _ => is_word_byte(pair[1]) || pair[1] == b'.',
    };
    1 + bytes.windows(2).take_while(continues).count()
}

/// The length up to the closing quote, or to the end of the line if there is none.
fn quoted_length(bytes: &[u8], quote: u8) -> usize {
    let mut escaped = false;
    for (at, byte) in bytes.iter().enumerate().skip(1) {
        if *byte == b'\n' {
            return at;
        }
        if *byte == quote && !escaped {
            return at + 1;
        }
        escaped = *byte == b'\\' && !escaped;
    }
    bytes.len()
}

/// A comment's text, without its delimiters and the margin of stars.
pub(super) fn comment_text(comment: &str) -> String {
    let block = comment.strip_prefix("/*").map(|inner| inner.strip_suffix("*/").unwrap_or(inner));
    let margin = if block.is_some() { '*' } else { '/' };
    let mut text = String::with_capacity(comment.len());
    for line in block.unwrap_or(comment).trim_end_matches('*').lines() {
        let line = line.trim().trim_start_matches(margin);
        text += line.strip_prefix(' ').unwrap_or(line);
        text.push('\n');
    }
    text.trim().to_owned()
}
