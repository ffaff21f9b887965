//! Outlines: a vector's `pathData`, a part of one, and rounded rectangles.

use svgtypes::{PathParser, PathSegment, SimplePathSegment, SimplifyingPathParser};
use tiny_skia::{Path, PathBuilder, Point, Rect, Stroke, StrokeDash};

use crate::limits::Allowance;

/// An arc is cut into more curves the larger it is.
const MAX_NUMBER: f64 = 1e7;
/// In pixels: up to this size, a stroke's curves look exact.
const PRECISION: f32 = 1024.0;
/// How many straight pieces a curve is measured by.
const STEPS: u8 = 32;
/// How far along its tangents a quarter circle's control points lie.
const ROUNDNESS: f32 = 0.552_284_8;

/// `None` if there is nothing to draw.
#[expect(clippy::cast_possible_truncation, reason = "the builder refuses what is infinite")]
pub(crate) fn parse(data: &str, segments: &mut Allowance) -> Result<Option<Path>, String> {
    let bad = |cause| format!("android:pathData cannot be read: {cause}");
    PathParser::from(data).try_for_each(|segment| check_size(segment.map_err(bad)?))?;
    let mut path = PathBuilder::new();
    for segment in SimplifyingPathParser::from(data) {
        segments.take(1)?;
        match segment.map_err(bad)? {
            SimplePathSegment::MoveTo { x, y } => path.move_to(x as f32, y as f32),
            SimplePathSegment::LineTo { x, y } => path.line_to(x as f32, y as f32),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                path.quad_to(x1 as f32, y1 as f32, x as f32, y as f32);
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
                path.cubic_to(x1 as f32, y1 as f32, x2 as f32, y2 as f32, x as f32, y as f32);
            }
            SimplePathSegment::ClosePath => path.close(),
        }
    }
    Ok(path.finish())
}

/// An arc's radii grow until they span its ends, so where each segment ends counts too.
fn check_size(segment: PathSegment) -> Result<(), String> {
    let numbers = match segment {
        PathSegment::EllipticalArc { rx, ry, x, y, .. } => [rx, ry, x, y],
        PathSegment::MoveTo { x, y, .. }
        | PathSegment::LineTo { x, y, .. }
        | PathSegment::CurveTo { x, y, .. }
        | PathSegment::SmoothCurveTo { x, y, .. }
        | PathSegment::Quadratic { x, y, .. }
        | PathSegment::SmoothQuadratic { x, y, .. } => [x, y, 0.0, 0.0],
        PathSegment::HorizontalLineTo { x: length, .. }
        | PathSegment::VerticalLineTo { y: length, .. } => [length; 4],
        PathSegment::ClosePath { .. } => [0.0; 4],
    };
    match numbers.into_iter().find(|number| number.abs() > MAX_NUMBER) {
        Some(number) => {
            Err(format!("android:pathData has {number:e}; the limit is {MAX_NUMBER:e}"))
        }
        None => Ok(()),
    }
}

/// From one share of its length to another, perhaps over its end. As on Android, only the first
/// contour is kept.
pub(crate) fn trim(path: Path, start: f32, end: f32, offset: f32) -> Option<Path> {
    if (start, end) == (0.0, 1.0) {
        return Some(path);
    }
    let (contour, length) = first_contour(&path)?;
    let (start, end) = ((start + offset).rem_euclid(1.0), (end + offset).rem_euclid(1.0));
    let kept = (end - start).rem_euclid(1.0);
    // The measure is a little short, so only a part that goes over the end may come again.
    let gap = if end < start && end > 0.0 { 1.0 - kept } else { 2.0 };
    let dash = StrokeDash::new(vec![kept * length, gap * length], -start * length)?;
    (kept > 0.0).then(|| contour.dash(&dash, resolution(&contour, 0.0)))?
}

/// The area that a stroke covers.
pub(crate) fn stroke(path: &Path, stroke: &Stroke) -> Option<Path> {
    path.stroke(stroke, resolution(path, stroke.width))
}

/// Curves are cut up to a precision that follows their size, or a huge one would take for ever.
fn resolution(path: &Path, stroke_width: f32) -> f32 {
    let bounds = path.bounds();
    let edges = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()];
    PRECISION / (edges.into_iter().map(f32::abs).fold(0.0, f32::max) + stroke_width)
}

fn first_contour(path: &Path) -> Option<(Path, f32)> {
    use tiny_skia::PathSegment::{Close, CubicTo, LineTo, MoveTo, QuadTo};
    let (mut contour, mut length, first) = (PathBuilder::new(), 0.0, *path.points().first()?);
    contour.move_to(first.x, first.y);
    for segment in path.segments().skip(1) {
        let from = contour.last_point()?;
        match segment {
            MoveTo(_) => break,
            LineTo(to) => {
                contour.line_to(to.x, to.y);
                length += from.distance(to);
            }
            QuadTo(by, to) => {
                contour.quad_to(by.x, by.y, to.x, to.y);
                length += curve_length([from, by, to]);
            }
            CubicTo(one, other, to) => {
                contour.cubic_to(one.x, one.y, other.x, other.y, to.x, to.y);
                length += curve_length([from, one, other, to]);
            }
            Close => {
                contour.close();
                length += from.distance(first);
            }
        }
    }
    Some((contour.finish()?, length))
}

fn curve_length<const N: usize>(points: [Point; N]) -> f32 {
    let at = |step: u8| {
        let (mut points, share) = (points, f32::from(step) / f32::from(STEPS));
        for index in (1..N).rev().flat_map(|count| 0..count) {
            let (from, way) = (points[index], points[index + 1] - points[index]);
            points[index] = Point::from_xy(from.x + share * way.x, from.y + share * way.y);
        }
        points[0]
    };
    (0..STEPS).map(|step| at(step).distance(at(step + 1))).sum()
}

/// The radii go clockwise from the top left.
pub(crate) fn rounded(area: Rect, radii: [f32; 4]) -> Option<Path> {
    let (left, top, right, bottom) = (area.left(), area.top(), area.right(), area.bottom());
    // Each corner, and the direction in which the outline arrives there.
    let corners = [
        (left, top, 0.0, -1.0),
        (right, top, 1.0, 0.0),
        (right, bottom, 0.0, 1.0),
        (left, bottom, -1.0, 0.0),
    ];
    let mut path = PathBuilder::new();
    for ((x, y, dx, dy), radius) in corners.into_iter().zip(radii) {
        let radius = radius.max(0.0).min(area.width().min(area.height()) / 2.0);
        let before = |distance: f32| (x - dx * distance, y - dy * distance);
        let after = |distance: f32| (x - dy * distance, y + dx * distance);
        let near = radius * (1.0 - ROUNDNESS);
        let (start, one, other, end) = (before(radius), before(near), after(near), after(radius));
        if path.is_empty() {
            path.move_to(start.0, start.1);
        }
        path.line_to(start.0, start.1);
        path.cubic_to(one.0, one.1, other.0, other.1, end.0, end.1);
    }
    path.close();
    path.finish()
}
