//! Grows the prototypes of one species. A grammar with a `life:` is grown at several sites and ages, and any other with
//! several seeds.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use rayon::prelude::*;

use crate::{
    diagnostics::{Error, Progress, Result, with_commas},
    grammar::{Action, Grammar, MAX_YEARS, Options, Season, Site},
    math::Color,
    math::random::{Purpose, Rng},
    plant::{Tree, TreeParams},
    platform::FilesRead,
    scene::{MAX_PROTOTYPES, SceneSettings, Species},
    turtle::{ShapeOptions, Skeleton},
};

/// A species gets fewer variants if they would have more parts than this together.
const MAX_PARTS_PER_SPECIES: usize = 600_000;
/// The limit on the parts in the prototypes of all species, which then take about 1.5 GB.
const MAX_PARTS: usize = 20_000_000;

/// Everything that a species' prototypes depend on. They are reused for as long as this compares equal.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PrototypeInputs {
    /// The species' settings, with those that only affect placement (share, habitat, ages) cleared.
    pub species: Species,
    text: String,
    /// They may be defaults that depend on the other species.
    bark_color: Color,
    leaf_color: Option<Color>,
    files: Arc<FilesRead>,
    seed: u64,
    season: Season,
    /// Whether the species gets an extra prototype for its dead trees.
    has_snag: bool,
    /// The number of extra prototypes for trees that are far past their prime.
    old_count: u32,
}

/// Whether the grammar draws a dead tree: it has no leaves, organs or polygons, no `life:`, and is no cpfg model.
pub(super) fn is_snag(grammar: &Grammar) -> bool {
    let has_polygons = grammar.alphabet.actions.values().any(|&action| action == Action::PolygonEnd);
    let has_leaves = grammar.appearance.adds_leaves || !grammar.appearance.organs.is_empty() || has_polygons;
    !has_leaves && grammar.appearance.life.is_none() && grammar.cpfg_settings.is_none()
}

impl PrototypeInputs {
    /// Above this many square metres of land for each tree, many trees stand alone. Only such a scene gets a prototype
    /// of an old tree in the open, because that takes seconds to grow.
    const SPARSE: f32 = 250.0;
    /// The age from which a tree is old, as a multiple of its prime: the age that its grammar grows it to.
    const OLD_FROM: f64 = 1.6;

    pub fn new(settings: &SceneSettings, species: &Species, grammar: &Grammar) -> Self {
        let max_prototypes = MAX_PROTOTYPES / settings.species.len().max(1) as u32;
        let has_snag = settings.years.is_some() && !species.undergrowth && !is_snag(grammar) && max_prototypes > 1;
        let prime = grammar.age(&species.options()).unwrap_or_default() as f64;
        let oldest = species.age.map_or(prime, |[_, high]| high) + settings.years.unwrap_or(0.0);
        let grows_old =
            grammar.appearance.life.as_ref().is_some_and(|life| oldest.min(life.span) > Self::OLD_FROM * prime);
        let is_sparse = settings.size().powi(2) > Self::SPARSE * settings.trees as f32;
        let old = if grows_old && !species.undergrowth && max_prototypes > 4 { 2 + u32::from(is_sparse) } else { 0 };
        let variants = species.variants.min(max_prototypes - u32::from(has_snag) - old);
        Self {
            species: Species {
                share: 0.0,
                altitude: None,
                slope: None,
                moisture: None,
                light: None,
                clumping: 0.0,
                age: None,
                seeding: true,
                painted: Vec::new(),
                variants,
                ..species.clone()
            },
            text: grammar.source.text.clone(),
            bark_color: grammar.appearance.bark.color,
            leaf_color: grammar.appearance.leaf_color,
            files: grammar.files.clone(),
            seed: settings.seed,
            season: settings.weather.season,
            has_snag,
            old_count: old,
        }
    }
}

/// How a prototype was grown, which decides the trees that it can represent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PrototypeInfo {
    /// The site that shaped it. `None` if its shape doesn't depend on neighbours.
    pub site: Option<Site>,
    pub is_dead: bool,
    /// The seed of its derivation.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub seed: u64,
}

#[derive(Clone)]
pub(super) struct Prototype {
    pub tree: Arc<Tree>,
    pub info: PrototypeInfo,
}

/// Identifies a prototype of a species that grows by years: a derivation, and an age within it.
#[derive(Clone, Copy)]
struct PrototypeKey {
    site: Site,
    /// The number of the derivation among those for its site.
    variant: u32,
    /// The age, as a multiple of the species' prime.
    age: f64,
}

impl PrototypeKey {
    const YOUNG: f64 = 0.15;
    const POLE: f64 = 0.42;
    const OLD: f64 = 1.8;

    /// An endless list of keys, the most needed first. Trees in a stand are the commonest, and the quickest to grow. At
    /// the other sites the time goes with the cube of the age, so those trees stop a little short of their prime, and
    /// their instances are scaled up.
    fn all(old_count: u32) -> impl Iterator<Item = Self> {
        use Site::*;
        const ROUND: [(Site, u32, f64); 8] = [
            (Stand, 0, 1.0),
            (Edge, 0, 0.85),
            (Open, 0, PrototypeKey::YOUNG),
            (Stand, 0, PrototypeKey::POLE),
            (Open, 0, 0.75),
            (Stand, 1, 1.0),
            (Edge, 0, PrototypeKey::POLE),
            (Stand, 2, 1.0),
        ];
        let old = [Stand, Edge, Open].map(|site| Self { site, variant: 0, age: Self::OLD });
        let round = |round: u32| ROUND.map(|(site, variant, age)| Self { site, variant: 3 * round + variant, age });
        let mut usual = (0..).flat_map(round);
        usual.next().into_iter().chain(old.into_iter().take(old_count as usize)).chain(usual)
    }
}

/// Grows one species' prototypes.
pub(super) struct PrototypeBuilder<'a> {
    pub inputs: &'a PrototypeInputs,
    pub grammar: &'a Grammar,
    pub max_symbols: u32,
    pub progress: &'a Progress,
    /// The number of parts so far in the prototypes of all species.
    pub part_count: &'a AtomicUsize,
}

impl PrototypeBuilder<'_> {
    pub fn prototypes(&self) -> Result<Vec<Prototype>> {
        let has_sites = self.grammar.appearance.life.is_some() && !self.inputs.species.undergrowth;
        let mut all = if has_sites { self.by_site_and_age()? } else { self.by_seed()? };
        let Some(first) = all.first() else {
            let error = Error::input("this grammar draws nothing, so it cannot be a tree")
                .at(self.grammar.source.place(&self.grammar.axiom.span));
            return Err(error.help("the turtle draws on `F`; or try more iterations"));
        };
        let snag = || Prototype {
            tree: Arc::new(first.tree.to_snag()),
            info: PrototypeInfo { site: None, is_dead: true, ..first.info },
        };
        all.extend(self.inputs.has_snag.then(snag));
        Ok(all)
    }

    /// The factor that brings the sizes in the grammar's `life:` to the `height` that the scene asks for.
    pub fn scale(&self) -> Result<f64> {
        let species = &self.inputs.species;
        let height = species.height.filter(|_| self.grammar.appearance.life.is_some());
        height.map_or(Ok(1.0), |height| self.grammar.scale_to(height, &species.options()))
    }

    /// The age in years that the grammar grows the tree to.
    pub fn prime(&self) -> Result<u64> {
        self.grammar.age(&self.inputs.species.options())
    }

    fn options(&self, variant: u32, site: Site) -> Options {
        // The RNG's key leaves out the species' index, so that removing one species doesn't change the others.
        let key = [u64::from(variant) | (site as u64) << 32, self.grammar.settings.seed.unwrap_or(0)];
        let own = self.inputs.species.options();
        let drawn = Rng::new(self.inputs.seed, Purpose::Variant, key).bits();
        Options {
            seed: own.seed.filter(|_| variant == 0).or(Some(drawn.into())),
            site,
            max_symbols: self.max_symbols,
            progress: self.progress.subtask(),
            ..own
        }
    }

    /// Builds a prototype from a skeleton. `None` if it has no parts: a stochastic grammar may die out for some seeds.
    fn tree(&self, skeleton: &Skeleton, site: Option<Site>) -> Result<Option<Prototype>> {
        let species = &self.inputs.species;
        let taper = species.taper.map(|taper| taper as f32);
        let seed = skeleton.source.seed;
        let height = match self.grammar.appearance.life {
            Some(_) if species.height.is_some() => Some(self.scale()? * skeleton.bounds.max[1].max(0.05)),
            _ => species.height,
        };
        let params = TreeParams {
            shape: ShapeOptions { taper, deepen: !species.flat, in_forest: true, seed },
            height: height.map(|height| height as f32),
            scale: 1.0,
            season: self.inputs.season,
            upright: None,
        };
        let count = skeleton.expanded_part_count();
        // A tree that is too large by itself has an error of its own.
        if self.part_count.fetch_add(count, Relaxed) + count > MAX_PARTS.max(count) {
            let error = Error::limit(format!(
                "the species' prototypes have more than the limit of {} parts",
                with_commas(MAX_PARTS)
            ));
            return Err(error.help("use fewer species, `variants` or iterations, or simpler organs"));
        }
        let tree = Arc::new(Tree::with_params(skeleton, params)?);
        self.progress.advance()?;
        Ok((skeleton.part_count() > 0)
            .then_some(Prototype { tree, info: PrototypeInfo { site, is_dead: false, seed } }))
    }

    /// Grows one prototype for each seed.
    fn by_seed(&self) -> Result<Vec<Prototype>> {
        let grow = |variant: u32| {
            let options = self.options(variant, Site::Open);
            let skeleton = Skeleton::with_options(&self.grammar.derive_to_draw(&options)?, &options)?;
            Ok((skeleton.part_count(), self.tree(&skeleton, None)?))
        };
        let (part_count, first) = grow(0)?;
        let count = self.inputs.species.variants.min((MAX_PARTS_PER_SPECIES / part_count.max(1)) as u32);
        let rest: Vec<Result<_>> = (1..count).into_par_iter().map(|variant| Ok(grow(variant)?.1)).collect();
        std::iter::once(Ok(first)).chain(rest).filter_map(Result::transpose).collect()
    }

    /// Grows the prototypes of a species with a `life:`. Keys that differ only in age share one derivation, which is
    /// continued from each age to the next.
    fn by_site_and_age(&self) -> Result<Vec<Prototype>> {
        let prime = self.prime()? as f64;
        let old = self.inputs.old_count;
        let count = self.inputs.species.variants + old;
        let mut keys: Vec<(usize, PrototypeKey)> = PrototypeKey::all(old).take(count as usize).enumerate().collect();
        keys.sort_by(|(_, a), (_, b)| (a.site, a.variant).cmp(&(b.site, b.variant)).then(a.age.total_cmp(&b.age)));
        let derivations: Vec<_> = keys.chunk_by(|(_, a), (_, b)| (a.site, a.variant) == (b.site, b.variant)).collect();
        let derive = |keys: &[(usize, PrototypeKey)]| {
            let options = self.options(keys[0].1.variant, keys[0].1.site);
            let mut word = None;
            let grow_at_age = |&(priority, key): &(usize, PrototypeKey)| {
                let age = ((key.age * prime).ceil() as u64).min(MAX_YEARS.into());
                let older = self.grammar.derive_at_age(word.as_ref(), age, &options)?;
                Ok((priority, self.tree(&Skeleton::with_options(word.insert(older), &options)?, Some(key.site))?))
            };
            keys.iter().map(grow_at_age).collect::<Vec<Result<_>>>()
        };
        let grown: Vec<_> = derivations.into_par_iter().with_max_len(1).flat_map_iter(derive).collect();
        let mut grown = grown.into_iter().collect::<Result<Vec<_>>>()?;
        grown.sort_by_key(|&(priority, _)| priority);
        Ok(grown.into_iter().filter_map(|(_, prototype)| prototype).collect())
    }
}
