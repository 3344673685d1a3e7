//! Draws the sprigs that a grammar defines. Each is a small L-system of its own: the word of an organ's `sprig=`,
//! expanded by the grammar's decomposition and homomorphism.

use std::sync::Arc;

use glam::Vec3;

use super::skeleton::{Leaf, Segment, Skeleton};
use crate::{
    diagnostics::{Error, ErrorKind, Result, with_commas},
    grammar::{
        Grammar, GrammarSettings, Options, Organ, OrganGeometry, OrganShape, PlacedOrgan, Program, ProgramBlocks,
        RuleSet, SprigDrawing, SprigDrawings, Template, Twig,
    },
};

/// How many sprigs one word gives. Their seeds are fixed, so all trees of a species share them.
const VARIANTS: u64 = 24;
/// The most twigs and leaves of one sprig, and the longest word for it.
const MAX_PARTS: usize = 2000;
const MAX_SYMBOLS: u32 = 200_000;
/// The width of a twig for which the sprig sets none, as a share of the sprig's length.
const DEFAULT_WIDTH: f32 = 0.005;

impl Grammar {
    /// Draws those of its sprigs that have not been drawn yet.
    pub(super) fn draw_sprigs(&self, options: &Options) -> Result<()> {
        for organ in &self.appearance.organs {
            if let OrganGeometry::Sprig(sprig) = &organ.geometry
                && sprig.drawings.get().is_none()
            {
                let drawings = self.draw_variants(&sprig.word, options)?;
                sprig.drawings.get_or_init(|| Arc::new(drawings));
            }
        }
        Ok(())
    }

    fn draw_variants(&self, word: &Template, options: &Options) -> Result<SprigDrawings> {
        let grammar = self.grammar_of_sprig(word);
        let draw = |seed: u64| {
            let progress = options.progress.subtask();
            let options = Options { seed: Some(seed), max_symbols: MAX_SYMBOLS, progress, ..Options::default() };
            let place = |error: Error| error.at(self.source.place(&word.span));
            match grammar.derive(&options).and_then(|word| Skeleton::with_options(&word, &options)) {
                Ok(skeleton) => self.drawing_of(&skeleton).map_err(place),
                Err(error) if error.kind() == ErrorKind::Limit => Err(place(too_large())),
                Err(error) => Err(error),
            }
        };
        let mut variants = (0..VARIANTS).map(draw).collect::<Result<Vec<_>>>()?;
        let length = variants.iter().map(length_of).sum::<f32>() / VARIANTS as f32;
        if !length.is_normal() {
            let error = Error::input("this sprig draws nothing").at(self.source.place(&word.span));
            return Err(error.help("its rules belong under `decomposition`; draw twigs with `F` and leaves with `~`"));
        }
        for twig in variants.iter_mut().flat_map(|variant| &mut variant.twigs).filter(|twig| twig.radius == 0.0) {
            twig.radius = DEFAULT_WIDTH / 2.0 * length;
        }
        Ok(SprigDrawings { variants, length })
    }

    /// The grammar whose axiom is `word`. It has one step, in which only the decomposition acts.
    fn grammar_of_sprig(&self, word: &Template) -> Self {
        let mut appearance = self.appearance.clone();
        appearance.organs.iter_mut().for_each(|organ| organ.geometry = OrganGeometry::Generated);
        appearance.life = None;
        let blocks = ProgramBlocks { start_each: None, end_each: None, ..self.program.blocks.clone() };
        let GrammarSettings { angles, length, .. } = self.settings;
        Self {
            axiom: Arc::new(word.clone()),
            productions: RuleSet::default(),
            program: Arc::new(Program { grows_by_years: false, blocks, ..Program::clone(&self.program) }),
            settings: GrammarSettings { iterations: Some(1), angles, length, width: Some(0.0), ..Default::default() },
            appearance,
            ..self.clone()
        }
    }

    fn drawing_of(&self, skeleton: &Skeleton) -> Result<SprigDrawing> {
        let organ_of = |leaf: &Leaf| &self.appearance.organs[usize::from(leaf.organ)];
        let help =
            "a sprig is made of `F` and of organs that have only a `shape`; the tree's own rules can draw the rest";
        if let Some(organ) = skeleton.leaves.iter().map(organ_of).find(|own| own.geometry != OrganGeometry::Generated) {
            return Err(Error::input(format!("a sprig can't bear the organ `{}`", organ.name)).help(help));
        }
        if skeleton.part_count() > skeleton.segments.len() + skeleton.leaves.len() {
            return Err(Error::input("a sprig can't have spheres, polygons or contours").help(help));
        }
        if skeleton.segments.len() + skeleton.leaves.iter().map(organ_of).map(part_count).sum::<usize>() > MAX_PARTS {
            return Err(too_large());
        }
        let twig = |segment: &Segment| Twig { ends: [segment.start, segment.end], radius: segment.width / 2.0 };
        let organ = |leaf: &Leaf| PlacedOrgan {
            shape: organ_of(leaf).shape,
            count: organ_of(leaf).count,
            base: leaf.position,
            sprig_from_organ: leaf.skeleton_from_leaf,
            length: leaf.size,
        };
        Ok(SprigDrawing {
            twigs: skeleton.segments.iter().filter(|segment| segment.start != segment.end).map(twig).collect(),
            organs: skeleton.leaves.iter().filter(|leaf| leaf.size > 0.0).map(organ).collect(),
        })
    }
}

fn too_large() -> Error {
    let [parts, symbols] = [MAX_PARTS, MAX_SYMBOLS as usize].map(with_commas);
    Error::limit(format!("this sprig is past the limit of {parts} twigs and leaves, or of {symbols} symbols"))
        .help("check that its rules come to an end; or make it smaller, and let the tree bear more of it")
}

/// About how many twigs and leaves an organ is modelled with. A fruit counts as several.
fn part_count(organ: &Organ) -> usize {
    let count = usize::from(organ.count);
    match organ.shape {
        OrganShape::Frond => 60,
        OrganShape::Twigs => count * (1 + count / 3).min(20),
        OrganShape::Blades | OrganShape::Fruit => 7 * count,
        OrganShape::Blossom => 12 * count,
        OrganShape::Needles | OrganShape::Tuft => 2 * count - 1,
        _ => count,
    }
}

fn length_of(drawing: &SprigDrawing) -> f32 {
    let tips = drawing.organs.iter().map(|organ| organ.base + organ.sprig_from_organ * Vec3::Y * organ.length);
    tips.chain(drawing.twigs.iter().map(|twig| twig.ends[1])).map(Vec3::length).fold(0.0, f32::max)
}
