//! The compositor: paints [`Surface`]s into a frame. It knows nothing of windows, text or themes.
//!
//! A pixel's value never depends on the damage that it is painted with, so a frame that is painted
//! piece by piece equals one that is painted whole.
//!
//! The damage is cut into bands, in each of which every row meets the same surfaces. A row is
//! finished before the next is begun, so however many surfaces lie over it, it stays in the cache.

mod piece;
pub(crate) mod pixel;
mod surface;
mod sys;
#[cfg(test)]
mod tests;

use bindery_proto::view::Rect;

use self::piece::Piece;
pub use self::surface::{Format, Pixels, RoundRect, Source, Surface};
use self::sys::Blender;

/// Repaints the `damage` of a frame of the size of `screen`. The surfaces are bottom first, and
/// lie on black.
pub fn paint(frame: &mut [u32], screen: Rect, damage: Rect, surfaces: &[Surface]) {
    let damage = damage.intersect(screen);
    let ground = Surface::new(Source::Color(pixel::BLACK), screen);
    let mut pieces = Vec::new();
    for surface in [&ground].into_iter().chain(surfaces) {
        Piece::cut(surface, damage, &mut pieces);
    }
    let (blender, width) = (Blender::fastest(), index(screen.width()));
    let mut scratch = Vec::new();
    let mut top = damage.top;
    while top < damage.bottom {
        let edges = pieces.iter().flat_map(|piece| [piece.area.top, piece.area.bottom]);
        let bottom = edges.filter(|edge| *edge > top).min().unwrap_or(damage.bottom);
        let showing = showing_in(Rect { top, bottom, ..damage }, &pieces);
        for y in top..bottom {
            let row = &mut frame[index(y) * width..][..width];
            paint_row(blender, row, y, &showing, &mut scratch);
        }
        top = bottom;
    }
}

/// What there is of each piece in a band, without those that an opaque one above hides.
fn showing_in<'a>(band: Rect, pieces: &[Piece<'a>]) -> Vec<Piece<'a>> {
    let mut showing = Vec::new();
    let mut hidden: Vec<Rect> = Vec::new();
    for piece in pieces.iter().rev() {
        let area = piece.area.intersect(band);
        if area.is_empty() || hidden.iter().any(|hidden| hidden.covers(area)) {
            continue;
        }
        if piece.is_opaque() {
            hidden.push(area);
        }
        showing.push(Piece { area, ..*piece });
    }
    showing.reverse();
    showing
}

fn paint_row(
    blender: Blender,
    row: &mut [u32],
    y: i32,
    mut pieces: &[Piece<'_>],
    scratch: &mut Vec<u32>,
) {
    while let [piece, rest @ ..] = pieces {
        let span = &mut row[index(piece.area.left)..index(piece.area.right)];
        pieces = rest;
        match (piece.opaque_run(y), rest) {
            // Both at once, so that the frame is written and not read.
            (Some(below), [above, rest @ ..]) if above.area == piece.area => {
                blender.blend(span, above.run(y, scratch), Some(below));
                pieces = rest;
            }
            (Some(run), _) => blender.copy(span, run),
            (None, _) => blender.blend(span, piece.run(y, scratch), None),
        }
    }
}

fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}
