//! Growing each species' variants: the prototypes that a forest's trees are copies of.

use std::{ops::Range, sync::Arc};

use rayon::prelude::*;

use crate::{
    error::{Error, Result, Warning},
    grammar::{Grammar, Season},
    options::Options,
    plant::{Habit, Tree, USUAL_HEIGHT},
    progress::{Job, Progress},
    random::{Purpose, Stream},
    scene::{MAX_PROTOTYPES, Settings, Species},
    turtle::{Posture, Skeleton},
};

/// A species gets fewer variants if they would have more parts than this together.
const PARTS_PER_SPECIES: usize = 600_000;

/// All that a species' prototypes depend on.
#[derive(Clone, Debug, PartialEq)]
struct Recipe {
    /// With its share and habitat left out.
    species: Species,
    text: String,
    seed: u64,
    season: Season,
}

#[derive(Debug)]
pub(crate) struct Kind {
    recipe: Recipe,
    pub name: String,
    /// Which of [`Flora::prototypes`] are its variants.
    pub variants: Range<usize>,
    pub is_undergrowth: bool,
    pub warnings: Vec<Warning>,
}

/// One kind for each species of the scene.
#[derive(Debug, Default)]
pub(crate) struct Flora {
    pub kinds: Vec<Kind>,
    pub prototypes: Vec<Arc<Tree>>,
}

impl Flora {
    /// Takes from `previous` what it can, and all of it if nothing has changed. `grammars` are the species'.
    pub(super) fn new(
        settings: &Settings,
        grammars: Vec<Grammar>,
        previous: Option<&Arc<Self>>,
        max_symbols: u32,
        progress: &Progress,
    ) -> Result<Arc<Self>> {
        let most_variants = MAX_PROTOTYPES / settings.species.len().max(1) as u32;
        let recipe = |(species, grammar): (&Species, &Grammar)| Recipe {
            species: Species {
                share: 0.0,
                altitude: None,
                slope: None,
                moisture: None,
                light: None,
                clumping: 0.0,
                variants: species.variants.min(most_variants),
                ..species.clone()
            },
            text: grammar.source.text.clone(),
            seed: settings.seed,
            season: settings.weather.season,
        };
        let recipes: Vec<Recipe> = settings.species.iter().zip(&grammars).map(recipe).collect();
        if let Some(same) = previous.filter(|old| old.kinds.iter().map(|kind| &kind.recipe).eq(&recipes)) {
            return Ok(same.clone());
        }
        progress.begin("growing trees", recipes.iter().map(|recipe| recipe.species.variants as usize).sum());
        let variants = |(recipe, grammar): (&Recipe, &Grammar)| {
            let kept = previous.and_then(|old| {
                Some(old.prototypes[old.kinds.iter().find(|kind| kind.recipe == *recipe)?.variants.clone()].to_vec())
            });
            kept.map_or_else(|| grow_variants(recipe, grammar, max_symbols, progress), Ok)
        };
        let grown: Vec<Result<Vec<Arc<Tree>>>> =
            progress.time(Job::Prototypes, || recipes.par_iter().zip(&grammars).map(variants).collect());
        let mut flora = Self::default();
        for ((recipe, grammar), trees) in recipes.into_iter().zip(grammars).zip(grown) {
            let first = flora.prototypes.len();
            flora.prototypes.extend(trees?);
            let (name, is_undergrowth) = (recipe.species.name(), recipe.species.undergrowth);
            flora.kinds.push(Kind {
                recipe,
                name,
                variants: first..flora.prototypes.len(),
                is_undergrowth,
                warnings: grammar.warnings,
            });
        }
        Ok(Arc::new(flora))
    }

    pub fn kind_of(&self, prototype: usize) -> &Kind {
        &self.kinds[self.kinds.partition_point(|kind| kind.variants.end <= prototype)]
    }
}

fn grow_variants(recipe: &Recipe, grammar: &Grammar, max_symbols: u32, progress: &Progress) -> Result<Vec<Arc<Tree>>> {
    let species = &recipe.species;
    let grow = |variant: u32| {
        // The key leaves out the species' place in the list, so that removing one doesn't change the others.
        let mut random =
            Stream::new(recipe.seed, Purpose::Variant, [variant.into(), grammar.settings.seed.unwrap_or(0)]);
        let seed = u64::from(random.bits());
        let options = Options { seed: Some(seed), max_symbols, progress: progress.part(), ..species.options() };
        let skeleton = Skeleton::new(&grammar.derive(&options)?, &options)?;
        let posture =
            Posture { taper: species.taper.map(|taper| taper as f32), deepen: !species.flat, in_forest: true, seed };
        let height = species.height.map(|height| height as f32).or(grammar.look.height).unwrap_or(USUAL_HEIGHT);
        let tree = Tree::grow(&skeleton, Habit { posture, height: Some(height), season: recipe.season, stand: None })?;
        progress.advance()?;
        Ok((skeleton.part_count(), Arc::new(tree)))
    };
    let (parts, first) = grow(0)?;
    let count = species.variants.min((PARTS_PER_SPECIES / parts.max(1)) as u32);
    let rest: Vec<Result<_>> = (1..count).into_par_iter().map(grow).collect();
    let mut all = std::iter::once(Ok((parts, first))).chain(rest).collect::<Result<Vec<_>>>()?;
    // A stochastic grammar may die out for some seeds.
    all.retain(|&(parts, _)| parts > 0);
    if all.is_empty() {
        let error = Error::input("this grammar draws nothing, so it cannot be a tree")
            .at(grammar.source.place(&grammar.axiom.span));
        return Err(error.help("the turtle draws on `F`; or try more iterations"));
    }
    Ok(all.into_iter().map(|(_, tree)| tree).collect())
}
