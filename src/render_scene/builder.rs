//! Builds a [`RenderScene`] from a forest or a tree.

use std::sync::Arc;

use super::{
    Environment, RenderScene, SceneKind,
    debris::Debris,
    instances::InstanceTiles,
    land::Land,
    land_maps::LandMaps,
    material::MaterialKind,
    prototypes::{PrototypeSource, Prototypes},
    texture_cache::{TextureCache, ground_patterns},
};
use crate::{
    diagnostics::{LoadPhase, Progress, Result},
    forest::{Forest, InstanceGrid},
    math::random::{Purpose, Rng},
    plant::Tree,
    scene::SceneSettings,
};

/// Keeps the last forest and the textures that it has painted, so that an edit redoes only what it affects.
#[derive(Default)]
pub(crate) struct RenderSceneBuilder {
    textures: TextureCache,
    last: Option<(Forest, Arc<RenderScene>)>,
}

impl RenderSceneBuilder {
    pub fn last_forest(&self) -> Option<&Forest> {
        self.last.as_ref().map(|(forest, _)| forest)
    }

    /// Frees the last forest.
    pub fn forget(&mut self) {
        self.last = None;
    }

    pub fn forest(&mut self, forest: &Forest, progress: &Progress) -> Result<Arc<RenderScene>> {
        progress.begin("mapping the land", 1);
        let kept = |is_same: &dyn Fn(&Forest) -> bool| {
            self.last.as_ref().filter(|(old, _)| is_same(old)).map(|(_, scene)| &**scene)
        };
        let same_land = kept(&|old| Arc::ptr_eq(&old.terrain, &forest.terrain));
        let same_trees = kept(&|old| old.has_same_trees_as(forest));
        let same_instances = kept(&|old| Arc::ptr_eq(&old.instance_grid, &forest.instance_grid));
        let same_library = kept(&|old| Arc::ptr_eq(&old.library, &forest.library));
        let ground = || {
            progress.time(LoadPhase::Maps, || {
                let land = same_land.map_or_else(|| Arc::new(Land::new(&forest.terrain)), |old| old.land.clone());
                (land, same_trees.map_or_else(|| Arc::new(LandMaps::new(forest)), |old| old.maps.clone()))
            })
        };
        let plants = || {
            let prototypes =
                same_library.map_or_else(|| self.prototypes(forest, progress), |old| old.prototypes.clone());
            let new_instances = || Arc::new(InstanceTiles::new(&forest.instance_grid));
            (prototypes, same_instances.map_or_else(new_instances, |old| old.instances.clone()))
        };
        let patterns = || progress.time(LoadPhase::Textures, ground_patterns);
        let debris = || Arc::new(Debris::new(forest, same_library.and_then(|old| old.debris.as_deref())));
        let (((land, maps), (prototypes, instances)), (ground_patterns, debris)) =
            rayon::join(|| rayon::join(ground, plants), || rayon::join(patterns, debris));
        progress.check()?;
        let scene = Arc::new(RenderScene {
            prototypes,
            instances,
            materials: MaterialKind::ALL.map(MaterialKind::material),
            land,
            maps,
            ground_patterns,
            debris: Some(debris),
            kind: SceneKind::Forest {
                has_all_trees: forest.has_all_trees(),
                cloud_shift: Rng::new(forest.settings.seed, Purpose::Weather, [0; 2]).between(0.0, 100_000.0),
            },
            environment: Environment::of(&forest.settings),
        });
        self.last = Some((forest.clone(), scene.clone()));
        Ok(scene)
    }

    fn prototypes(&self, forest: &Forest, progress: &Progress) -> Arc<Prototypes> {
        let old_id = |tree: &Arc<Tree>| {
            let (old, scene) = self.last.as_ref()?;
            let index = old.library.prototypes.iter().position(|old| Arc::ptr_eq(old, tree))?;
            Some(scene.prototypes.list[index].id)
        };
        let sources: Vec<_> = (forest.library.prototypes.iter().enumerate())
            .map(|(index, tree)| PrototypeSource {
                tree,
                id: old_id(tree),
                has_impostor: !forest.library.species_of(index).is_undergrowth,
                is_dead: forest.library.is_dead(index),
            })
            .collect();
        Arc::new(Prototypes::new(&sources, &self.textures, progress))
    }

    /// One tree on a lawn, in the default light.
    pub fn tree(&self, tree: &Tree) -> Arc<RenderScene> {
        let source = PrototypeSource { tree, id: None, has_impostor: false, is_dead: false };
        let mut environment = Environment::of(&SceneSettings::default());
        environment.weather.season = tree.season;
        Arc::new(RenderScene {
            prototypes: Arc::new(Prototypes::new(&[source], &self.textures, &Progress::default())),
            instances: Arc::new(InstanceTiles::new(&InstanceGrid::single_tree(tree.height()))),
            materials: MaterialKind::ALL.map(MaterialKind::material),
            land: Arc::new(Land::level()),
            maps: Arc::new(LandMaps::lawn()),
            ground_patterns: ground_patterns(),
            debris: None,
            kind: SceneKind::TreePreview {
                lawn_radius: (1.25 * tree.upright.radius).max(0.5 * tree.upright.height),
                height: tree.upright.height.max(tree.height()),
                backdrop: tree.author_view.map(|view| view.background),
            },
            environment,
        })
    }
}
