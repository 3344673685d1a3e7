//! The curve editor, for the function or contour that the caret is in. It rewrites only the point that is changed.

use egui::{Align2, FontId, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2};
use glam::DVec2;

use super::WorkingCopy;
use crate::app::ui::widgets::Described;
use crate::{
    app::{
        model::document::Document,
        ui::{
            colors,
            gestures::{Gesture, Gestures},
        },
    },
    formats::listing::line_around,
    grammar::{
        Curve, CurveKind, SpannedPoint, Token, TokenKind,
        spline::{Contour, Function},
    },
    math::Aabb,
};

/// The distance from a control point, in points, within which a press grabs it.
const PICK_RADIUS: f32 = 9.0;
const SAMPLES: u32 = 160;

/// The index, in the listing, of the curve that the caret is in.
pub(super) fn at_caret(Document { input, editing, .. }: &Document) -> Option<usize> {
    let line = line_around(&input.file.text, editing.selection.caret);
    let curves = &editing.listing.as_ref()?.curves;
    curves
        .iter()
        .position(|curve| curve.name.start <= line.end && line.start <= curve.points[curve.points.len() - 1].span.end)
}

/// The mapping between a curve's values and the screen. `min` and `max` are the values at the lower left and upper
/// right of `rect`.
#[derive(Clone, Copy)]
struct Axes {
    rect: Rect,
    min: DVec2,
    max: DVec2,
}

impl Axes {
    fn fitting(curve: &Curve, rect: Rect) -> Self {
        let values = || curve.points.iter().map(|point| point.value);
        let Aabb { mut min, mut max } = Aabb::of(values()).unwrap_or_default();
        if curve.kind == CurveKind::Function {
            min.y = min.y.min(0.0);
            max.y = max.y.max(0.0);
            max = DVec2::select(max.cmpgt(min), max, min + 1.0);
        } else {
            // A contour keeps its proportions, and has the limb's own circle in sight.
            let range = min.abs().max(max.abs()).max_element().max(1.0);
            max = DVec2::new((rect.width() / rect.height()).into(), 1.0) * range;
            min = -max;
        }
        let margin =
            (max - min) * if curve.kind == CurveKind::Function { DVec2::new(0.06, 0.14) } else { DVec2::splat(0.1) };
        Self { rect, min: min - margin, max: max + margin }
    }

    fn screen(self, value: DVec2) -> Pos2 {
        let share = ((value - self.min) / (self.max - self.min)).as_vec2();
        self.rect.lerp_inside([share.x, 1.0 - share.y])
    }

    /// The value at a screen position, rounded to the decimal place that a pixel or two stand for.
    fn value(self, at: Pos2) -> DVec2 {
        let share = (at - self.rect.min) / self.rect.size();
        let value = self.min + DVec2::new(share.x.into(), (1.0 - share.y).into()) * (self.max - self.min);
        let span = self.max - self.min;
        let rounded = |value: f64, span: f64| {
            let decimals = (2.0 - span.log10().round()).clamp(0.0, 12.0) as usize;
            format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
        };
        DVec2::new(rounded(value.x, span.x), rounded(value.y, span.y))
    }
}

fn outline(curve: &Curve, axes: Axes) -> Vec<Pos2> {
    let points: Vec<DVec2> = curve.points.iter().map(|point| point.value).collect();
    let shares = |count: u32| (0..=count).map(move |step| f64::from(step) / f64::from(count));
    match curve.kind {
        CurveKind::Function => {
            let function = Function::through(&points);
            let xs = shares(SAMPLES).map(|share| axes.min.x + share * (axes.max.x - axes.min.x));
            xs.map(|x| axes.screen(DVec2::new(x, function.at(x)))).collect()
        }
        CurveKind::Contour { is_closed, is_sharp } => {
            let pieces = points.len() as u32 - u32::from(!is_closed);
            let contour = Contour::Through { points, is_closed, is_sharp };
            shares(12 * pieces).map(|share| axes.screen(contour.at(share))).collect()
        }
    }
}

/// One curve of a document. Its methods change the control points and their text together.
struct CurveText<'a, 'b> {
    document: &'a mut WorkingCopy<'b>,
    index: usize,
    curve: Curve,
}

impl CurveText<'_, '_> {
    /// Replaces the point at index `place` by `new`, or inserts `new` before it if `adds` is set. `None` removes the
    /// point.
    fn write(&mut self, place: usize, new: Option<DVec2>, adds: bool) {
        let points = &mut self.curve.points;
        let before = place.checked_sub(1).map_or(self.curve.name.end, |last| points[last].span.end);
        let written = new.map_or(String::new(), |value| format!("({},{})", value.x, value.y));
        let (span, text) = match new {
            _ if adds => (before..before, format!(" {written}")),
            Some(_) => (points[place].span.clone(), written.clone()),
            // The first point has no comma before it, so the comma after it is removed with it.
            None if place == 0 => (points[0].span.start..points[1].span.start, String::new()),
            None => (before..points[place].span.end, String::new()),
        };
        self.document.to_mut().replace(span.clone(), &text);
        let end = span.start + text.len();
        let shift = |at: usize| at + text.len() - span.len();
        let later = place + usize::from(!adds);
        points[later..].iter_mut().for_each(|point| point.span = shift(point.span.start)..shift(point.span.end));
        points.splice(place..later, new.map(|value| SpannedPoint { value, span: end - written.len()..end }));
        // The highlighter is a moment behind, and the next drag event needs the new spans now.
        if let Some(listing) = &mut self.document.to_mut().editing.listing {
            listing.curves[self.index] = self.curve.clone();
            let first = listing.tokens.partition_point(|token| token.span.end <= span.start);
            if listing.tokens.get(first).is_some_and(|token| token.span.start >= end) && new.is_some() {
                listing.tokens.insert(first, Token { span: span.start..end, kind: TokenKind::Number });
            }
        }
    }

    /// Moves a point. A function's points keep their order in x.
    fn shift(&mut self, place: usize, mut to: DVec2) {
        let x = |place: Option<usize>| Some(self.curve.points.get(place?)?.value.x);
        let is_between =
            x(place.checked_sub(1)).is_none_or(|x| x < to.x) && x(Some(place + 1)).is_none_or(|x| to.x < x);
        if self.curve.kind == CurveKind::Function && !is_between {
            to.x = self.curve.points[place].value.x;
        }
        self.write(place, Some(to), false);
    }

    /// Adds a point, and returns its index.
    fn add(&mut self, new: DVec2) -> Option<usize> {
        let points = &self.curve.points;
        let count = self.curve.points.len();
        let place = match self.curve.kind {
            CurveKind::Function if points.iter().any(|point| point.value.x == new.x) => return None,
            CurveKind::Function => points.partition_point(|point| point.value.x < new.x),
            CurveKind::Contour { .. } if count == Contour::MAX_POINTS => return None,
            CurveKind::Contour { is_closed, .. } => {
                let detour = |&place: &usize| {
                    let [from, to] = [place - 1, place % count].map(|end| points[end].value);
                    from.distance(new) + new.distance(to) - from.distance(to)
                };
                (1..count + usize::from(is_closed)).min_by(|a, b| detour(a).total_cmp(&detour(b)))?
            }
        };
        self.write(place, Some(new), true);
        Some(place)
    }

    fn remove(&mut self, place: usize) {
        let least = if matches!(self.curve.kind, CurveKind::Contour { is_closed: true, .. }) { 3 } else { 2 };
        if self.curve.points.len() > least {
            self.write(place, None, false);
        }
    }

    fn near(&self, axes: Axes, at: Pos2) -> Option<usize> {
        let distances = self.curve.points.iter().map(|point| axes.screen(point.value).distance(at)).enumerate();
        distances
            .filter(|&(_, distance)| distance < PICK_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(place, _)| place)
    }
}

/// A point that is being dragged. The axes hold still meanwhile.
#[derive(Clone, Copy)]
struct DraggedPoint {
    place: usize,
    axes: Axes,
}

#[derive(Default)]
pub(super) struct CurveEditor {
    gestures: Gestures,
    dragged: Option<DraggedPoint>,
}

impl CurveEditor {
    pub fn show(&mut self, ui: &mut Ui, document: &mut WorkingCopy, index: usize) {
        let Some(curve) = document.editing.listing.as_ref().map(|listing| listing.curves[index].clone()) else {
            return;
        };
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let response = response.named("The curve's points");
        self.dragged.take_if(|dragged| dragged.place >= curve.points.len());
        let axes = self.dragged.map_or_else(|| Axes::fitting(&curve, rect), |dragged| dragged.axes);
        let mut curve_text = CurveText { document, index, curve };
        for gesture in self.gestures.take(ui, rect) {
            match (gesture, self.dragged) {
                (Gesture::Press { at, .. }, _) => {
                    self.dragged = curve_text
                        .near(axes, at)
                        .or_else(|| curve_text.add(axes.value(at)))
                        .map(|place| DraggedPoint { place, axes })
                }
                (Gesture::Drag { to, .. }, Some(dragged)) => curve_text.shift(dragged.place, axes.value(to)),
                (Gesture::Release { .. }, _) => self.dragged = None,
                _ => {}
            }
        }
        let hovered = response.hover_pos().and_then(|at| curve_text.near(axes, at));
        if let Some(place) = hovered.filter(|_| response.secondary_clicked() && self.dragged.is_none()) {
            curve_text.remove(place);
        }
        paint(ui, &curve_text, axes, self.dragged.map(|dragged| dragged.place).or(hovered));
    }
}

fn paint(ui: &Ui, CurveText { curve, document, .. }: &CurveText, axes: Axes, lit: Option<usize>) {
    let painter = ui.painter_at(axes.rect);
    let rect = axes.rect;
    let zero = axes.screen(DVec2::ZERO);
    let faint = Stroke::new(1.0, colors::of(ui).faint.gamma_multiply(0.6));
    painter.rect_filled(rect, 3.0, colors::of(ui).page);
    painter.hline(rect.x_range(), zero.y, faint);
    painter.vline(zero.x, rect.y_range(), faint);
    if curve.kind != CurveKind::Function {
        painter.circle_stroke(zero, axes.screen(DVec2::X).x - zero.x, faint);
    }
    painter.add(Shape::line(outline(curve, axes), Stroke::new(2.0, colors::of(ui).of_token(TokenKind::Function))));
    for (place, point) in curve.points.iter().enumerate() {
        let radius = if lit == Some(place) { 6.0 } else { 4.0 };
        painter.circle_filled(axes.screen(point.value), radius, colors::of(ui).of_token(TokenKind::Number));
    }
    let font = FontId::proportional(11.5);
    let text = &document.input.file.text;
    let point = lit.and_then(|place| text.get(curve.points.get(place)?.span.clone())).unwrap_or_default();
    let name = format!("{}  {point}", text.get(curve.name.clone()).unwrap_or_default());
    painter.text(
        pos2(zero.x.min(rect.min.x + 24.0) + 6.0, rect.min.y + 3.0),
        Align2::LEFT_TOP,
        name,
        font.clone(),
        colors::of(ui).plain,
    );
    let hint = "Drag a point, click to add one, right-click to remove one";
    painter.text(rect.shrink(3.0).right_bottom(), Align2::RIGHT_BOTTOM, hint, font, colors::of(ui).faint);
}
