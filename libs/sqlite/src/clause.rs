//! Keeps a caller's piece of SQL in its place.
//!
//! A piece that passes ends outside all quotes, comments and parentheses, so it cannot change the
//! meaning of the text around it. What it may refer to is decided in `vetting`.

use bindery_app::content::{Query, Selection};
use bindery_app::{Error, Result};

/// For the projection, the selection and the sort order, each.
const MAX_CLAUSE_BYTES: usize = 64 << 10;

/// The SQL that a caller has sent, each piece closed in itself.
#[derive(Debug, Default)]
pub(crate) struct Clauses {
    pub(crate) projection: Option<String>,
    /// Its parameters are numbered, so a statement's own can follow them from anywhere.
    pub(crate) selection: Option<String>,
    pub(crate) sort_order: Option<String>,
}

impl Clauses {
    pub(crate) fn of_selection(selection: &Selection) -> Result<Self> {
        let clause = enclose("selection", selection.clause.as_deref(), selection.args.len())?;
        Ok(Clauses { selection: clause, ..Clauses::default() })
    }

    pub(crate) fn of_query(query: &Query) -> Result<Self> {
        let projection = query.projection.as_ref().map(|columns| columns.join(", "));
        Ok(Clauses {
            projection: enclose("projection", projection.as_deref(), 0)?,
            sort_order: enclose("sort order", query.sort_order.as_deref(), 0)?,
            ..Self::of_selection(&query.selection)?
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.projection.is_none() && self.selection.is_none() && self.sort_order.is_none()
    }

    pub(crate) fn condition(&self) -> &str {
        self.selection.as_deref().unwrap_or("1")
    }

    pub(crate) fn select_from(&self, source: &str) -> String {
        let projection = self.projection.as_deref().unwrap_or("*");
        let mut sql = format!("SELECT {projection} FROM {source} WHERE ({})", self.condition());
        if let Some(order) = &self.sort_order {
            sql += &format!(" ORDER BY {order}");
        }
        sql
    }
}

/// Checks a piece that must have this many parameters, and numbers them. A blank one is none.
fn enclose(what: &str, text: Option<&str>, arguments: usize) -> Result<Option<String>> {
    let text = text.unwrap_or_default().trim();
    if text.len() > MAX_CLAUSE_BYTES {
        return Err(Error::IllegalArgument(format!(
            "The {what} has {} bytes, and the limit is {MAX_CLAUSE_BYTES}",
            text.len()
        )));
    }
    let invalid = |reason| Error::IllegalArgument(format!("Invalid {what} {text:?}: {reason}"));
    let (numbered, parameters) = scan(text).map_err(invalid)?;
    if parameters != arguments {
        return Err(invalid(format!("it takes {parameters} arguments, and {arguments} are given")));
    }
    Ok(Some(numbered).filter(|text| !text.is_empty()))
}

/// The text with a number on each `?`, and the highest of those numbers.
fn scan(text: &str) -> Result<(String, usize), String> {
    let mut numbered = String::with_capacity(text.len());
    let (mut depth, mut parameters) = (0usize, 0usize);
    let mut closing_quote = None;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        numbered.push(character);
        match (character, characters.peek().copied()) {
            ('\0', _) => return Err("it has a NUL character".into()),
            // A doubled quote reads here as an end and a new start, which comes to the same.
            _ if closing_quote.is_some() => {
                closing_quote = closing_quote.filter(|it| *it != character)
            }
            ('\'' | '"' | '`', _) => closing_quote = Some(character),
            ('[', _) => closing_quote = Some(']'),
            ('(', _) => depth += 1,
            (')', _) => depth = depth.checked_sub(1).ok_or("a ) closes nothing")?,
            (';', _) => return Err("it may not end the statement".into()),
            ('-', Some('-')) | ('/', Some('*')) => return Err("it may not have comments".into()),
            // The name of such a parameter can contain quotes and parentheses.
            (':' | '@' | '$' | '#', _) => return Err("parameters are written ? or ?1".into()),
            ('?', _) => {
                let digits: String =
                    std::iter::from_fn(|| characters.next_if(char::is_ascii_digit)).collect();
                let number = match digits.as_str() {
                    "" => parameters + 1,
                    _ => {
                        digits.parse::<u16>().map_err(|_| format!("no ?{digits} is given"))?.into()
                    }
                };
                parameters = parameters.max(number);
                numbered += &number.to_string();
            }
            _ => {}
        }
    }
    match closing_quote {
        Some(quote) => Err(format!("a closing {quote} is missing")),
        None if depth > 0 => Err("a closing ) is missing".into()),
        None => Ok((numbered, parameters)),
    }
}
