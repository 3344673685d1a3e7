//! The pipeline from text to a tree or a drawing. Each stage's result is memoized, so a change redoes only the stages
//! after it.

use std::sync::Arc;

use crate::{
    diagnostics::{Progress, Result},
    grammar::{AnimationSteps, Grammar, Options, Season, Site},
    jobs::{Input, Mode},
    plant::{Tree, UprightTransform},
    rewrite::Word,
    sketch::{Pen, Sketch, SketchBounds},
    turtle::{Skeleton, Track, YearCache},
};

/// Everything that a tree or a drawing is made from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlantRequest {
    /// The index of the document.
    pub document: usize,
    pub input: Input,
    pub overrides: Options,
    /// The derivation step to show, while an animation plays steps.
    pub step: Option<u64>,
    /// `None` takes the mode that suits the grammar. For the forest, the work stops at the skeleton.
    pub mode: Option<Mode>,
    pub pen: Pen,
    /// The view's size in pixels, which the pen's own sizes are relative to.
    pub size: [u32; 2],
    pub season: Season,
    pub shows_light: bool,
    pub max_symbols: u32,
}

impl PlantRequest {
    pub fn options(&self, progress: &Progress) -> Options {
        Options { max_symbols: self.max_symbols, progress: progress.clone(), step: self.step, ..self.overrides.clone() }
    }
}

/// A stage's last result, with the key that it was made from.
struct Cached<Key, Value> {
    last: Option<(Key, Value)>,
    /// How often the stage has run. It is part of the next stage's key, which a new result thus invalidates.
    runs: u32,
}

impl<Key, Value> Default for Cached<Key, Value> {
    fn default() -> Self {
        Self { last: None, runs: 0 }
    }
}

impl<Key: PartialEq, Value: Clone> Cached<Key, Value> {
    fn get(&mut self, key: Key, make: impl FnOnce() -> Result<Value>) -> Result<Value> {
        // The old result is dropped first, since it may be a gigabyte.
        let kept = self.last.take().filter(|(old, _)| *old == key).map(|(_, value)| value);
        self.runs += u32::from(kept.is_none());
        let value = kept.map_or_else(make, Ok)?;
        self.last = Some((key, value.clone()));
        Ok(value)
    }
}

/// The result of the turtle's walk over a word.
#[derive(Clone)]
pub(crate) struct Walked {
    pub skeleton: Arc<Skeleton>,
    /// `None` for a frame between two years.
    pub track: Option<Arc<Track>>,
}

/// The pipeline's final result, which depends on the mode.
pub(crate) enum Product {
    Nothing,
    Tree(Arc<Tree>),
    Sketch(Arc<Sketch>, Arc<Track>),
}

pub(crate) struct Grown {
    pub word: Arc<Word>,
    pub walked: Walked,
    pub product: Product,
}

#[derive(Clone, Copy, PartialEq)]
struct WordKey {
    grammar: u32,
    iterations: Option<u64>,
    step: Option<u64>,
    seed: Option<u64>,
    site: Site,
    /// The turtle's angle and step, if the rules query the turtle and so depend on them.
    angle_length: Option<[Option<f64>; 2]>,
}

#[derive(PartialEq)]
struct WalkKey {
    word: u32,
    angle_length_width: [Option<f64>; 3],
}

#[derive(PartialEq)]
struct TreeKey {
    walk: u32,
    upright: Option<UprightTransform>,
    taper: Option<f64>,
    keep_flat: bool,
    season: Season,
    shows_light: bool,
}

#[derive(PartialEq)]
struct SketchKey {
    walk: u32,
    bounds: Option<SketchBounds>,
    pen: Pen,
    size: [u32; 2],
}

#[derive(Default)]
pub(crate) struct PlantCache {
    grammar: Cached<Input, Arc<Grammar>>,
    word: Cached<WordKey, Arc<Word>>,
    walk: Cached<WalkKey, Walked>,
    tree: Cached<TreeKey, Arc<Tree>>,
    sketch: Cached<SketchKey, Arc<Sketch>>,
    /// While an animation plays steps, the cache of the final step, which the view is fitted to.
    last: Option<Box<PlantCache>>,
    /// While an animation plays years, the years that have been grown so far.
    years: Option<(WordKey, YearCache)>,
}

impl PlantCache {
    pub fn grammar(&mut self, request: &PlantRequest) -> Result<Arc<Grammar>> {
        self.grammar.get(request.input.clone(), || request.input.grammar().map(Arc::new))
    }

    pub fn grow(&mut self, request: &PlantRequest, progress: &Progress) -> Result<Grown> {
        let Options { iterations, seed, angle, length, width, taper, keep_flat, site, .. } = request.overrides;
        let options = request.options(progress);
        let grammar = self.grammar(request)?;
        if let Some(step) =
            request.step.filter(|_| grammar.program.grows_by_years && request.mode == Some(Mode::Drawing))
        {
            let overrides = Options { iterations: Some(step / AnimationSteps::PER_YEAR), ..request.overrides.clone() };
            return self.grow(&PlantRequest { step: None, overrides, ..request.clone() }, progress);
        }
        let angle_length = grammar.depends_on_turtle().then_some([angle, length]);
        let key = WordKey { grammar: self.grammar.runs, iterations, step: request.step, seed, site, angle_length };
        let mut between = None;
        let word = self.word.get(key, || {
            let Some(step) = request.step.filter(|_| grammar.program.grows_by_years) else {
                return grammar.derive_to_draw(&options).map(Arc::new);
            };
            let key = WordKey { step: None, ..key };
            self.years.take_if(|(old, _)| *old != key);
            let (word, skeleton) =
                self.years.get_or_insert((key, YearCache::default())).1.at(&grammar, &options, step)?;
            between = Some(skeleton);
            Ok(Arc::new(word))
        })?;
        let walked =
            self.walk.get(WalkKey { word: self.word.runs, angle_length_width: [angle, length, width] }, || {
                let (skeleton, track) = match between {
                    Some(skeleton) => (skeleton, None),
                    None => Track::record(word.clone(), &options).map(|(skeleton, track)| (skeleton, Some(track)))?,
                };
                Ok(Walked { skeleton: Arc::new(skeleton), track: track.map(Arc::new) })
            })?;
        let walk = self.walk.runs;
        let skeleton = &walked.skeleton;
        let &PlantRequest { pen, size, season, shows_light, .. } = request;
        let last = match grammar
            .animation_steps(iterations)
            .filter(|steps| !steps.refits && request.step.is_some_and(|step| step < steps.last))
        {
            Some(steps) => {
                self.last
                    .get_or_insert_default()
                    .grow(&PlantRequest { step: Some(steps.last), ..request.clone() }, progress)?
                    .product
            }
            None => {
                self.last = None;
                Product::Nothing
            }
        };
        let (upright, bounds) = match last {
            Product::Tree(tree) => (Some(tree.upright), None),
            Product::Sketch(sketch, _) => (None, Some(sketch.bounds)),
            Product::Nothing => (None, None),
        };
        let product = match (request.mode.unwrap_or_else(|| Mode::default_for(skeleton)), walked.track.clone()) {
            (Mode::Forest, _) => Product::Nothing,
            (Mode::Drawing, Some(track)) => {
                let sketch = self.sketch.get(SketchKey { walk, bounds, pen, size }, || {
                    let sketch = Sketch::with_pen(skeleton, pen, size, progress)?;
                    Ok(Arc::new(Sketch { bounds: bounds.unwrap_or(sketch.bounds), ..sketch }))
                })?;
                Product::Sketch(sketch, track)
            }
            (Mode::Tree | Mode::Drawing, _) => Product::Tree(self.tree.get(
                TreeKey { walk, upright, taper, keep_flat, season, shows_light },
                || {
                    let tree = Tree::with_upright(upright, skeleton, &options.for_tree(season))?;
                    Ok(Arc::new(if shows_light { tree.in_false_colors() } else { tree }))
                },
            )?),
        };
        Ok(Grown { word, walked, product })
    }

    /// How often each stage has run: parsing, rewriting, the turtle, the tree and the sketch.
    #[cfg(test)]
    pub fn runs(&self) -> [u32; 5] {
        [self.grammar.runs, self.word.runs, self.walk.runs, self.tree.runs, self.sketch.runs]
    }
}
