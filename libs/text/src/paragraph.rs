//! Turns one paragraph into lines.
//!
//! The paragraph is shaped whole to learn each grapheme's width, and broken by those. Each line is
//! then shaped by itself, since the forms of letters can change at a break.

use std::ops::Range;

use harfrust::{Buffer, Language, Script};
use unicode_bidi::{Level, ParagraphBidiInfo};

use crate::boundaries::{graphemes, unbreakables};
use crate::fallback::Fallback;
use crate::line::{Cell, Glyph, GlyphRun, Line};
use crate::unicode::{is_blank, script, starts_right_to_left};
use crate::{Direction, Face, Style};

const ELLIPSIS: &str = "…";
const SPACES_IN_A_TAB: f32 = 4.0;
/// A text that was measured must fit into that width after any rounding.
const TOLERANCE: f32 = 0.01;

#[derive(Debug)]
struct Grapheme {
    range: Range<usize>,
    face: Face,
    script: Option<Script>,
    level: Level,
    /// Whether it takes no room at the end of a line.
    hangs: bool,
}

struct Paragraph<'a> {
    text: &'a str,
    size: f32,
    language: Option<Language>,
    level: Level,
    graphemes: Vec<Grapheme>,
}

/// There is at least one line. With `has_more`, the last that is allowed has an ellipsis in any case.
pub(crate) fn lines(
    text: &str,
    style: &Style,
    has_more: bool,
    primary: &Face,
    fallback: &mut Fallback,
) -> Vec<Line> {
    let is_rtl = match style.direction {
        Direction::FirstLetter { or_rtl } => starts_right_to_left(text).unwrap_or(or_rtl),
        fixed => fixed == Direction::RightToLeft,
    };
    let paragraph = Paragraph::new(text, style, is_rtl, primary, fallback);
    let count = paragraph.graphemes.len();
    let whole = paragraph.line(0..count, false);
    let is_cut_after = |lines: usize| has_more && lines >= style.max_lines;
    if whole.width <= style.width + TOLERANCE && !is_cut_after(1) {
        return vec![whole];
    }

    let mut cells = whole.cells;
    cells.sort_by_key(|cell| cell.range.start);
    let widths: Vec<_> = cells.iter().map(|cell| cell.right - cell.left).collect();
    let may_end: Vec<_> = unbreakables(text).map(|piece| piece.end).collect();
    let (mut lines, mut start) = (Vec::new(), 0);
    loop {
        let end = paragraph.end_of_line(start, &widths, &may_end, style.width);
        let is_last = lines.len() + 1 >= style.max_lines;
        if is_last && (end < count || has_more) {
            let mut set = |text: &str| {
                let shortened = Paragraph::new(text, style, is_rtl, primary, fallback);
                shortened.line(0..shortened.graphemes.len(), false)
            };
            lines.push(paragraph.elided(start, &widths, style.width, &mut set));
            return lines;
        }
        lines.push(paragraph.line(start..end, end < count));
        if end == count {
            return lines;
        }
        start = end;
    }
}

impl<'a> Paragraph<'a> {
    fn new(
        text: &'a str,
        style: &Style,
        is_rtl: bool,
        primary: &Face,
        fallback: &mut Fallback,
    ) -> Self {
        let level = if is_rtl { Level::rtl() } else { Level::ltr() };
        let is_mixed = is_rtl || !text.is_ascii();
        let levels = is_mixed.then(|| ParagraphBidiInfo::new(text, Some(level)).levels);
        let preference = fallback.prefer(text, &style.faces, &style.locale);
        // What belongs to no script joins the one before it, or else the first.
        let mut current = text.chars().find_map(script);
        let mut all: Vec<Grapheme> = Vec::new();
        for range in graphemes(text) {
            let grapheme = &text[range.clone()];
            current = grapheme.chars().find_map(script).or(current);
            let face = fallback.choose(grapheme, all.last().map(|it| &it.face), &preference);
            all.push(Grapheme {
                face: face.unwrap_or_else(|| primary.clone()),
                script: current,
                level: levels.as_ref().map_or(level, |levels| levels[range.start]),
                hangs: grapheme.chars().all(is_blank),
                range,
            });
        }
        let language = Language::new(&*preference.locale);
        Self { text, size: style.size, language, level, graphemes: all }
    }

    /// Where the grapheme with this index begins.
    fn offset(&self, index: usize) -> usize {
        self.graphemes.get(index).map_or(self.text.len(), |grapheme| grapheme.range.start)
    }

    /// The index of the first grapheme that does not fit behind the one at `start`.
    fn end_of_room(&self, start: usize, widths: &[f32], room: f32) -> usize {
        let mut used = 0.0;
        let overflows = |index: &usize| {
            used += widths[*index];
            used > room + TOLERANCE && !self.graphemes[*index].hangs
        };
        (start..widths.len()).find(overflows).unwrap_or(widths.len())
    }

    /// A word that is longer than a line is cut.
    fn end_of_line(&self, start: usize, widths: &[f32], may_end: &[usize], room: f32) -> usize {
        let limit = self.end_of_room(start, widths, room).max(start + 1).min(widths.len());
        let is_break = |index: &usize| may_end.binary_search(&self.offset(*index)).is_ok();
        (start + 1..=limit).rfind(is_break).unwrap_or(limit)
    }

    /// As much as fits from `start` on, and an ellipsis. `set` makes a line of a text.
    fn elided(
        &self,
        start: usize,
        widths: &[f32],
        room: f32,
        set: &mut dyn FnMut(&str) -> Line,
    ) -> Line {
        let first = self.offset(start);
        let mut end = self.end_of_room(start, widths, room - set(ELLIPSIS).width);
        loop {
            let kept = self.text[first..self.offset(end)].trim_end_matches(is_blank);
            let mut line = set(&[kept, ELLIPSIS].concat());
            // A letter can be wider at the end of a word than within it.
            if line.width <= room + TOLERANCE || kept.is_empty() {
                line.cells.retain(|cell| cell.range.end <= kept.len());
                for cell in &mut line.cells {
                    cell.range = first + cell.range.start..first + cell.range.end;
                }
                return Line { range: first..first + kept.len(), is_elided: true, ..line };
            }
            end = self.graphemes.partition_point(|it| it.range.end < first + kept.len());
        }
    }

    /// Shapes these graphemes, and puts them in the order in which they are seen.
    fn line(&self, indices: Range<usize>, is_wrapped: bool) -> Line {
        let range = self.offset(indices.start)..self.offset(indices.end);
        let all = &self.graphemes[indices];
        let (inked, blanks) =
            all.split_at(all.iter().rposition(|it| !it.hangs).map_or(0, |it| it + 1));
        let is_alike = |one: &Grapheme, other: &Grapheme| {
            (&one.face, one.script, one.level) == (&other.face, other.script, other.level)
        };
        // Spaces at the end of a line go to its paragraph's side.
        let runs: Vec<_> = (inked.chunk_by(is_alike).map(|run| (run, run[0].level)))
            .chain(blanks.chunk_by(is_alike).map(|run| (run, self.level)))
            .collect();
        let levels: Vec<_> = runs.iter().map(|(_, level)| *level).collect();

        let is_rtl = self.level.is_rtl();
        let mut line =
            Line { range, is_rtl, hangs: is_wrapped && !blanks.is_empty(), ..Line::default() };
        for index in ParagraphBidiInfo::reorder_visual(&levels) {
            let (run, level) = runs[index];
            self.append(&mut line, run, level.is_rtl());
        }
        if let Some(first) = blanks.first().filter(|_| is_wrapped) {
            let hanging = line.cells.iter().filter(|cell| cell.range.start >= first.range.start);
            let width: f32 = hanging.map(|cell| cell.right - cell.left).sum();
            line.width -= width;
            line.shift(if is_rtl { -width } else { 0.0 });
        }
        line
    }

    /// Adds graphemes of one font, script and direction at the line's right end.
    fn append(&self, line: &mut Line, run: &[Grapheme], is_rtl: bool) {
        let (face, shaped) = (&run[0].face, self.shape(run, &line.range, is_rtl));
        let unit = face.unit(self.size);
        // The width of each cluster of glyphs, at the index of its first grapheme.
        let mut clusters = vec![None::<f32>; run.len()];
        let (mut glyphs, mut pen) = (Vec::with_capacity(shaped.len()), line.width);
        for (glyph, position) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
            let (x, y) = (position.x_offset as f32 * unit, -position.y_offset as f32 * unit);
            glyphs.push(Glyph { id: glyph.glyph_id, x: pen + x, y });
            let index = (glyph.cluster as usize).min(run.len() - 1);
            let is_tab = &self.text[run[index].range.clone()] == "\t";
            let advance =
                position.x_advance as f32 * unit * if is_tab { SPACES_IN_A_TAB } else { 1.0 };
            *clusters[index].get_or_insert(0.0) += advance;
            pen += advance;
        }

        let share = |cluster: &[Option<f32>]| {
            std::iter::repeat_n(cluster[0].unwrap_or(0.0) / cluster.len() as f32, cluster.len())
        };
        let widths = clusters.chunk_by(|_, next| next.is_none()).flat_map(share);
        let mut cells: Vec<_> = run.iter().zip(widths).collect();
        if is_rtl {
            cells.reverse();
        }
        for (grapheme, width) in cells {
            let (left, right) = (line.width, line.width + width);
            line.cells.push(Cell { range: grapheme.range.clone(), left, right, is_rtl });
            line.width = right;
        }
        line.runs.push(GlyphRun { face: face.clone(), glyphs });
    }

    /// A glyph's cluster is the index of a grapheme in `run`.
    fn shape(&self, run: &[Grapheme], line: &Range<usize>, is_rtl: bool) -> Buffer {
        let mut buffer = Buffer::new();
        for (cluster, grapheme) in (0..).zip(run) {
            for character in self.text[grapheme.range.clone()].chars() {
                let is_break =
                    character.is_control() || ['\u{2028}', '\u{2029}'].contains(&character);
                buffer.push(if is_break { ' ' } else { character }.into(), cluster);
            }
        }
        // Letters join across a change of font.
        buffer.set_pre_context(&self.text[line.start..run[0].range.start]);
        buffer.set_post_context(&self.text[run[run.len() - 1].range.end..line.end]);
        buffer.set_direction(match is_rtl {
            true => harfrust::Direction::RightToLeft,
            false => harfrust::Direction::LeftToRight,
        });
        buffer.set_script(Some(run[0].script.unwrap_or(Script::COMMON)));
        buffer.set_language(self.language.clone());
        run[0].face.shape(&mut buffer);
        buffer
    }
}
