//! Errors and warnings: collected while compiling, then shown with their source lines.

use std::fmt;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::source::{Source, Span, printable};

/// Errors beyond this many are only counted, and so are warnings.
const MAX_SHOWN: usize = 1000;
/// A position further into its line than this is shown without the line.
const MAX_LINE_BYTES: usize = 2000;

/// A problem whose position is still a span.
#[derive(Debug)]
pub(crate) struct Problem {
    severity: Severity,
    span: Option<Span>,
    message: String,
    help: Option<String>,
    related: Option<(Span, &'static str)>,
}

impl Problem {
    pub(crate) fn help(&mut self, help: impl Into<String>) -> &mut Problem {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn related(&mut self, span: Span, label: &'static str) -> &mut Problem {
        self.related = Some((span, label));
        self
    }
}

/// The problems of one compilation.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    kept: Vec<Problem>,
    /// Takes the hints of a problem that is not kept.
    dropped: Option<Problem>,
    errors: usize,
    warnings: usize,
}

impl Problems {
    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Problem {
        self.add(Severity::Error, Some(span), message.into())
    }

    pub(crate) fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Problem {
        self.add(Severity::Warning, Some(span), message.into())
    }

    /// An error that lies in no file's text.
    pub(crate) fn general(&mut self, message: impl Into<String>) -> &mut Problem {
        self.add(Severity::Error, None, message.into())
    }

    pub(crate) fn errors(&self) -> usize {
        self.errors
    }

    fn add(&mut self, severity: Severity, span: Option<Span>, message: String) -> &mut Problem {
        let count = match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        let problem = Problem { severity, span, message, help: None, related: None };
        if *count > MAX_SHOWN {
            return self.dropped.insert(problem);
        }
        self.kept.push_mut(problem)
    }

    pub(crate) fn finish(mut self, sources: &[Source]) -> Diagnostics {
        self.kept.sort_by_key(|problem| problem.span);
        let locate = |span: Span| Location::new(&sources[span.file], span);
        let list = self.kept.into_iter().map(|problem| Diagnostic {
            severity: problem.severity,
            message: printable(&problem.message),
            help: problem.help.as_deref().map(printable),
            location: problem.span.map(locate),
            related: problem.related.map(|(span, label)| (locate(span), label)),
        });
        Diagnostics { list: list.collect(), errors: self.errors, warnings: self.warnings }
    }
}

/// Whether a diagnostic stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// No code is generated.
    Error,
    /// Code is generated all the same.
    Warning,
}

#[derive(Clone, Debug)]
struct Location {
    path: PathBuf,
    line: usize,
    /// The line's text and the marked bytes of it.
    excerpt: Option<(String, std::ops::Range<usize>)>,
}

impl Location {
    fn new(source: &Source, span: Span) -> Location {
        let (line, line_start) = source.line_of(span.start);
        let start = span.start - line_start;
        let excerpt = (start <= MAX_LINE_BYTES).then(|| {
            let rest = &source.text[line_start..];
            let rest = &rest[..rest.floor_char_boundary(2 * MAX_LINE_BYTES)];
            let text = rest.split('\n').next().unwrap_or_default();
            let end = (span.end - line_start).min(text.len());
            let [before, marked, after] = [&text[..start], &text[start..end], &text[end..]]
                .map(|part| printable(&part.replace('\t', " ")));
            let range = before.len()..before.len() + marked.len();
            (before + &marked + &after, range)
        });
        Location { path: source.path.clone(), line, excerpt }
    }

    fn add_to<'a>(&'a self, group: Group<'a>, label: Option<&'a str>) -> Group<'a> {
        let path = printable(&self.path.to_string_lossy());
        let Some((text, range)) = &self.excerpt else {
            return group.element(Origin::path(path).line(self.line));
        };
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        let annotation = kind.span(range.clone()).label(label);
        group.element(Snippet::source(text).line_start(self.line).path(path).annotation(annotation))
    }
}

/// One error or warning. It displays with its source line and its hint.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    help: Option<String>,
    location: Option<Location>,
    related: Option<(Location, &'static str)>,
}

impl Diagnostic {
    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The file and the line, counted from 1.
    pub fn position(&self) -> Option<(&Path, usize)> {
        self.location.as_ref().map(|location| (location.path.as_path(), location.line))
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(location) = &self.location {
            group = location.add_to(group, None);
        }
        if let Some((location, label)) = &self.related {
            group = location.add_to(group, Some(label));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(&Renderer::plain()))
    }
}

/// All errors and warnings of a compilation, in the order of the source.
#[derive(Clone, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub(crate) fn general(message: String) -> Diagnostics {
        let mut problems = Problems::default();
        problems.general(message);
        problems.finish(&[])
    }

    /// The first thousand errors and the first thousand warnings.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.list.iter()
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The report that `Display` gives, in a terminal's colours.
    pub fn to_colored_string(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let mut report = String::new();
        for diagnostic in &self.list {
            report += &diagnostic.render(renderer);
            report += "\n\n";
        }
        let counts = [(self.errors, "error"), (self.warnings, "warning")];
        let counts =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, noun)| match count {
                1 => format!("1 {noun}"),
                2..=MAX_SHOWN => format!("{count} {noun}s"),
                _ => format!("{count} {noun}s (the first {MAX_SHOWN} are shown)"),
            });
        report + &counts.collect::<Vec<_>>().join(" and ")
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(&Renderer::plain()))
    }
}

/// The same as `Display`, so that `unwrap` and a `main` that returns this print the report.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Diagnostics {}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = (name.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| name.len() <= 100 && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (edit_distance(name, candidate), candidate))
        .filter(|(distance, candidate)| *distance <= allowed && *candidate != name)
        .min()
        .map(|(_, candidate)| candidate)
}

fn edit_distance(left: &str, right: &str) -> usize {
    let mut row: Vec<usize> = (0..=right.len()).collect();
    for left_byte in left.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (column, right_byte) in right.bytes().enumerate() {
            let replaced = diagonal + usize::from(!left_byte.eq_ignore_ascii_case(&right_byte));
            diagonal = row[column + 1];
            row[column + 1] = replaced.min(diagonal + 1).min(row[column] + 1);
        }
    }
    row[right.len()]
}
