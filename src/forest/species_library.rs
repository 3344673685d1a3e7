//! A forest's species and their prototypes. Every plant in the forest is an instance of one of these prototypes.

use std::{
    ops::Range,
    sync::{Arc, atomic::AtomicUsize},
};

use rayon::prelude::*;

use super::{
    ageing::Ecology,
    prototypes::{Prototype, PrototypeBuilder, PrototypeInfo, PrototypeInputs, is_snag},
};
use crate::{
    diagnostics::{LoadPhase, Progress, Result, Warning},
    grammar::{Grammar, Life},
    plant::Tree,
    scene::SceneSettings,
};

/// One species of the scene, after its prototypes have been grown.
#[derive(Debug)]
pub(crate) struct GrownSpecies {
    inputs: PrototypeInputs,
    pub name: String,
    /// The indices of its prototypes in the library.
    pub variants: Range<usize>,
    pub is_undergrowth: bool,
    /// Whether its grammar has a `life:` setting, and so grows by years.
    pub has_life: bool,
    /// Whether its grammar draws a dead tree.
    pub is_snag: bool,
    pub warnings: Vec<Warning>,
}

/// The prototypes of all species in one list, so that an instance can name its prototype by an index.
#[derive(Debug, Default)]
pub(crate) struct SpeciesLibrary {
    /// The species, in the scene's order.
    pub species: Vec<GrownSpecies>,
    /// The ecology of each species.
    pub(super) ecologies: Vec<Ecology>,
    /// The prototypes, grouped by species.
    pub prototypes: Vec<Arc<Tree>>,
    /// The site, seed and state of each prototype.
    pub(super) infos: Vec<PrototypeInfo>,
}

impl SpeciesLibrary {
    /// Grows the prototypes from `grammars`, which has one grammar for each species. A species whose inputs are
    /// unchanged reuses its prototypes from `previous`. If none has changed, `previous` itself is returned.
    pub(super) fn new(
        settings: &SceneSettings,
        grammars: Vec<Grammar>,
        previous: Option<&Arc<Self>>,
        max_symbols: u32,
        progress: &Progress,
    ) -> Result<Arc<Self>> {
        let inputs = |(species, grammar)| PrototypeInputs::new(settings, species, grammar);
        let all_inputs: Vec<PrototypeInputs> = settings.species.iter().zip(&grammars).map(inputs).collect();
        if let Some(same) = previous.filter(|old| old.species.iter().map(|species| &species.inputs).eq(&all_inputs)) {
            return Ok(same.clone());
        }
        progress.begin("growing trees", all_inputs.iter().map(|inputs| inputs.species.variants as usize).sum());
        let part_count = AtomicUsize::new(0);
        let grow = |(inputs, grammar): (&PrototypeInputs, &Grammar)| {
            let builder = PrototypeBuilder { inputs, grammar, max_symbols, progress, part_count: &part_count };
            let prototypes =
                previous.and_then(|old| old.prototypes_of(inputs)).map_or_else(|| builder.prototypes(), Ok)?;
            let first = &prototypes[0].tree;
            let prime = Life::REFERENCE_AGE;
            let ecology = match &grammar.appearance.life {
                Some(life) => Ecology::new(life, builder.scale()?, builder.prime()? as f64),
                None => {
                    let sizes = [first.wood_height.max(0.05), first.diameter().max(0.01), 2.0 * first.spread];
                    Ecology::new(&Life::from_size(sizes[0].into(), sizes[1].into(), sizes[2].into()), 1.0, prime)
                }
            };
            Ok((prototypes, ecology))
        };
        let grown: Vec<Result<_>> = progress
            .time(LoadPhase::Prototypes, || all_inputs.par_iter().zip(&grammars).with_max_len(1).map(grow).collect());
        let mut library = Self::default();
        for ((inputs, grammar), grown) in all_inputs.into_iter().zip(grammars).zip(grown) {
            let (prototypes, ecology) = grown?;
            let first = library.prototypes.len();
            library.infos.extend(prototypes.iter().map(|prototype| prototype.info));
            library.prototypes.extend(prototypes.into_iter().map(|prototype| prototype.tree));
            library.ecologies.push(ecology);
            library.species.push(GrownSpecies {
                name: inputs.species.name(),
                variants: first..library.prototypes.len(),
                is_undergrowth: inputs.species.undergrowth,
                has_life: grammar.appearance.life.is_some(),
                is_snag: is_snag(&grammar),
                warnings: grammar.warnings,
                inputs,
            });
        }
        Ok(Arc::new(library))
    }

    fn prototypes_of(&self, inputs: &PrototypeInputs) -> Option<Vec<Prototype>> {
        let prototype = |index: usize| Prototype { tree: self.prototypes[index].clone(), info: self.infos[index] };
        Some(self.species.iter().find(|species| species.inputs == *inputs)?.variants.clone().map(prototype).collect())
    }

    pub fn species_index(&self, prototype: usize) -> usize {
        self.species.partition_point(|species| species.variants.end <= prototype)
    }

    pub fn species_of(&self, prototype: usize) -> &GrownSpecies {
        &self.species[self.species_index(prototype)]
    }

    /// Whether a prototype is a snag.
    pub fn is_dead(&self, prototype: usize) -> bool {
        self.infos[prototype].is_dead || self.species_of(prototype).is_snag
    }
}
