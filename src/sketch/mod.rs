//! The 2D mode: a skeleton projected onto the XY plane, or by its cpfg camera, as pen strokes and filled areas. The
//! renderer, the SVG writer and the plotter's writer all draw a [`Sketch`].

mod bounds;
mod fills;
mod pen;
mod view;

use std::sync::Arc;

pub(crate) use bounds::SketchBounds;
use bounds::{VIEW_FILL, measure};
pub(crate) use fills::Fill;
use glam::{Vec2, Vec3};
pub(crate) use pen::Pen;
pub use pen::Style;
use rayon::prelude::*;
pub(crate) use view::SketchView;

use crate::{
    diagnostics::{Error, Progress, Result, with_commas},
    grammar::Units,
    math::{
        Color,
        random::{Purpose, Rng},
    },
    platform::FilesRead,
    turtle::Skeleton,
};

const MAX_STROKES: usize = 40_000_000;
/// A line's width in pixels, if the file gives no plausible width.
const PEN_PIXELS: f32 = 1.5;

/// The width of a stroke.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Width {
    /// In turtle units, so it grows with the zoom.
    Units(f32),
    Pixels(f32),
}

impl Width {
    /// The least width in pixels. Thinner lines would vanish.
    pub const HAIRLINE: f32 = 1.0;

    /// The width in pixels at `scale` pixels per unit.
    pub fn pixels(self, scale: f32) -> f32 {
        match self {
            Self::Units(units) => units * scale,
            Self::Pixels(pixels) => pixels,
        }
        .max(Self::HAIRLINE)
    }
}

/// A line with round ends, which is a dot if they coincide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub from: Vec2,
    pub to: Vec2,
    pub width: Width,
    pub color: Color,
    pub opacity: u8,
    /// The index in the word of the symbol that drew it.
    pub symbol: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum SketchMark<'a> {
    Stroke(&'a Stroke),
    Fill(&'a Fill),
}

/// A 2D drawing, ready for a picture or an SVG file.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub(crate) name: String,
    pub(crate) files: Arc<FilesRead>,
    /// Strokes and fills are each sorted by symbol.
    pub(crate) strokes: Vec<Stroke>,
    pub(crate) fills: Vec<Fill>,
    pub(crate) background: Color,
    pub(crate) bounds: SketchBounds,
}

impl Sketch {
    /// Draws a skeleton in a pen style. Jitter and dashes are measured in pixels of a picture of `size`.
    pub fn new(skeleton: &Skeleton, style: Style, size: [u32; 2]) -> Result<Self> {
        Self::with_pen(skeleton, Pen { style, ..Pen::default() }, size, &Progress::default())
    }

    pub(crate) fn with_pen(skeleton: &Skeleton, pen: Pen, size: [u32; 2], progress: &Progress) -> Result<Self> {
        /// The number of segments that share one RNG. It is fixed, so that the result doesn't depend on the threads.
        const CHUNK: usize = 4096;
        let source = &skeleton.source;
        if skeleton.expanded_part_count() - skeleton.part_count() > MAX_STROKES / 2 {
            let message = format!(
                "the organs of {} have more than the limit of {} corners",
                source.name,
                with_commas(MAX_STROKES / 2)
            );
            return Err(Error::limit(message).help("use fewer iterations, or a simpler mesh"));
        }
        let page_from_model = source.camera.map(|camera| camera.page_from_model().as_quat());
        let project = |point: Vec3| page_from_model.map_or(point, |rotation| rotation * point).truncate();
        let fills = fills::fills(skeleton, project);
        let mut bounds = measure(skeleton, &fills, project);
        let width = width_mapping(skeleton, &mut bounds);
        if let Some(camera) = source.camera {
            let [min, max] = camera.window().unwrap_or([bounds.min, bounds.max]);
            let half = (max - min) / 2.0 * camera.zoom.map_or(1.0, |zoom| VIEW_FILL / zoom);
            bounds.min = min.midpoint(max) - half;
            bounds.max = min.midpoint(max) + half;
        }
        let scale = bounds.initial_view(size.map(f64::from).into(), 1.0).scale as f32;
        let scaled_pen = pen.scaled(scale, skeleton.length as f32);
        if skeleton.segments.len() * pen.style.strokes_per_segment() > MAX_STROKES {
            let message = format!(
                "in the {} style, {} has more than the limit of {} strokes",
                pen.style,
                source.name,
                with_commas(MAX_STROKES)
            );
            return Err(Error::limit(message).help("use fewer iterations or the normal style"));
        }
        progress.begin("inking", skeleton.segments.len().div_ceil(CHUNK));
        let ink = |(index, segments): (usize, &[crate::turtle::Segment])| {
            let plain = segments.iter().map(|segment| Stroke {
                from: project(segment.start),
                to: project(segment.end),
                width: width(segment.width),
                color: source.appearance.color(segment.color),
                opacity: u8::MAX,
                symbol: segment.symbol,
            });
            progress.advance().map(|()| scaled_pen.draw(plain, Rng::new(source.seed, Purpose::Pen, [index as u64, 0])))
        };
        let mut strokes =
            skeleton.segments.par_chunks(CHUNK).enumerate().map(ink).collect::<Result<Vec<_>>>()?.concat();
        if !skeleton.spheres.is_empty() {
            strokes.extend(skeleton.spheres.iter().map(|sphere| Stroke {
                from: project(sphere.centre),
                to: project(sphere.centre),
                width: Width::Units(sphere.diameter),
                color: source.appearance.color(sphere.color),
                opacity: u8::MAX,
                symbol: sphere.symbol,
            }));
            strokes.sort_by_key(|stroke| stroke.symbol);
        }
        Ok(Self {
            name: source.name.clone(),
            files: source.files.clone(),
            strokes,
            fills,
            background: source.appearance.background,
            bounds,
        })
    }

    /// Strokes and fills together, in the order of their symbols.
    pub(crate) fn marks(&self) -> impl Iterator<Item = SketchMark<'_>> {
        let mut strokes = self.strokes.iter().peekable();
        let mut fills = self.fills.iter().peekable();
        std::iter::from_fn(move || {
            let next_stroke = strokes.peek().map_or(u32::MAX, |stroke| stroke.symbol);
            fills
                .next_if(|fill| fill.symbol < next_stroke)
                .map(SketchMark::Fill)
                .or_else(|| strokes.next().map(SketchMark::Stroke))
        })
    }

    /// Keeps only what the first `symbols` symbols drew.
    #[cfg(any(test, feature = "app"))]
    pub(crate) fn truncate(&mut self, symbols: usize) {
        self.strokes.retain(|stroke| (stroke.symbol as usize) < symbols);
        self.fills.retain(|fill| (fill.symbol as usize) < symbols);
    }
}

/// Chooses how the turtle's widths map to stroke widths. If they are in turtle units, it widens `bounds` to hold the
/// widest.
fn width_mapping(skeleton: &Skeleton, bounds: &mut SketchBounds) -> impl Fn(f32) -> Width + use<> {
    /// The widest line that a file can have meant in turtle units, as a fraction of the drawing's size.
    const PLAUSIBLE: f32 = 0.06;
    const WIDEST_PIXELS: f32 = 12.0;
    let source = &skeleton.source;
    let widest = skeleton.segments.iter().fold(0.0_f32, |widest, segment| widest.max(segment.width));
    let thinnest = skeleton.segments.iter().fold(f32::MAX, |thinnest, segment| thinnest.min(segment.width));
    let mean_step = skeleton.length as f32 / skeleton.segments.len().max(1) as f32;
    let factor = source.width_factor.max(f32::MIN_POSITIVE);
    let is_plausible = widest / factor < PLAUSIBLE * (bounds.max - bounds.min).max_element() as f32
        && thinnest / factor < 0.9 * mean_step;
    let in_units = match source.units {
        Units::Pixels | Units::Turtle => true,
        Units::Unstated => source.has_explicit_width && is_plausible,
        Units::Screen => false,
    };
    if in_units {
        bounds.min -= f64::from(widest) / 2.0;
        bounds.max += f64::from(widest) / 2.0;
    }
    let pixels = if source.units == Units::Screen { 1.0 } else { PEN_PIXELS.min(WIDEST_PIXELS * factor / widest) };
    move |width| if in_units { Width::Units(width) } else { Width::Pixels(width * pixels) }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::grammar::{Grammar, Options};

    fn sketch(text: &str, style: Style) -> Sketch {
        let options = Options::default();
        Sketch::new(
            &Skeleton::new(&Grammar::parse(text).unwrap().derive(&options).unwrap()).unwrap(),
            style,
            [1000, 1000],
        )
        .unwrap()
    }

    const KOCH: &str = "n: 6\nangle: 60\naxiom: F\nF -> F+F--F+F";

    #[test]
    fn jitter_is_a_seeded_gaussian_of_two_pixels_about_the_turtles_path() {
        let plain = sketch(KOCH, Style::Normal);
        let jittered = sketch(KOCH, Style::Jitter);
        assert_eq!(jittered.strokes, sketch(KOCH, Style::Jitter).strokes);
        assert_eq!(plain.bounds, jittered.bounds);
        let scale = plain.bounds.fitted_view(DVec2::splat(1000.0)).scale as f32;
        let pairs = || plain.strokes.iter().zip(&jittered.strokes);
        let errors: Vec<f32> = pairs().flat_map(|(a, b)| ((b.to - a.to) * scale).to_array()).collect();
        let deviation = (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt();
        assert!((deviation - 2.0).abs() < 0.06, "{deviation}");
        assert!(pairs().all(|(a, b)| (0.0..=2.0).contains(&(b.width.pixels(scale) - a.width.pixels(scale)))));
    }

    #[test]
    fn each_style_makes_its_strokes() {
        for (style, each) in [(Style::Jitter3, 3), (Style::Broken, 2), (Style::Brush, 9)] {
            assert_eq!(sketch(KOCH, style).strokes.len(), 4096 * each);
        }
        let inked = |style| {
            sketch(KOCH, style).strokes.iter().map(|stroke| stroke.from.distance(stroke.to)).sum::<f32>() / 4096.0
        };
        assert!((inked(Style::Dashed) - 0.5).abs() < 0.01);
        assert_eq!(inked(Style::Dotted), 0.0);
    }

    #[test]
    fn cap3027_is_drawn_in_pixels_from_the_middle() {
        let drawing = sketch("alphabet: cap3027\nlength: 20\nwidth: 3\naxiom: A*", Style::Normal);
        assert_eq!(
            drawing.bounds.initial_view(DVec2::splat(500.0), 1.0),
            SketchView { centre: DVec2::ZERO, scale: 1.0 }
        );
        let marks: Vec<_> = drawing.strokes.iter().map(|stroke| (stroke.to.y, stroke.width, stroke.color)).collect();
        assert_eq!(
            marks,
            [(20.0, Width::Units(3.0), Color::hex(0x00a000)), (20.0, Width::Units(10.0), Color::hex(0xff0000))]
        );
    }
}
