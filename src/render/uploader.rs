//! Putting a forest, or one tree on a lawn, on the GPU.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU64, Ordering},
};

use wgpu::BufferUsages;

use super::{
    Gpu, Quality,
    gpu::{
        bindings::{Binding, bind},
        device::array_view,
    },
    passes::bake::ImpostorBaker,
    resources::{
        context::{BAKED, RenderContext},
        land_maps::LandMaps,
        parts::Parts,
        scene::{Environment, GpuPrototypes, GpuScene},
        textures,
    },
};
use crate::{
    error::Result,
    forest::{Forest, Placement, Planting},
    plant::Tree,
    progress::Progress,
};

/// Makes a [`GpuScene`]. It can work on another thread while a window draws the last one.
pub(crate) struct Uploader {
    pub(super) context: RenderContext,
    /// One tree alone needs no impostors.
    baker: OnceLock<ImpostorBaker>,
    barks: textures::Barks,
    ground: wgpu::TextureView,
    no_atlas: wgpu::TextureView,
    clamped: wgpu::Sampler,
    tiled: wgpu::Sampler,
}

impl Uploader {
    pub fn new(gpu: &Gpu, quality: Quality) -> Self {
        Self {
            context: RenderContext::new(gpu, quality.budget()),
            baker: OnceLock::new(),
            barks: textures::Barks::new(gpu),
            ground: textures::ground(gpu),
            no_atlas: array_view(&gpu.target("no impostors", [1; 2], 1, BAKED)),
            clamped: gpu.sampler(wgpu::AddressMode::ClampToEdge),
            tiled: gpu.sampler(wgpu::AddressMode::Repeat),
        }
    }

    /// Keeps the prototypes and impostors of `previous` if the forest has the same species.
    pub fn forest(&self, forest: &Forest, previous: Option<&GpuScene>, progress: &Progress) -> Result<GpuScene> {
        progress.begin("mapping the land", 1);
        let maps = LandMaps::new(&self.context.gpu, forest);
        let same = previous.filter(|scene| scene.forest().is_some_and(|old| Arc::ptr_eq(&old.flora, &forest.flora)));
        let prototypes = match same {
            Some(scene) => scene.prototypes.clone(),
            None => {
                let mut prototypes =
                    self.prototypes(&forest.flora.prototypes.iter().map(Arc::as_ref).collect::<Vec<_>>());
                let trees = prototypes
                    .records
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| !forest.flora.kind_of(*index).is_undergrowth);
                for ((_, record), layer) in trees.zip(0..) {
                    record.layer = layer;
                }
                let baker = self.baker.get_or_init(|| ImpostorBaker::new(&self.context));
                prototypes.atlas = array_view(&baker.bake(
                    &self.context,
                    &prototypes.records,
                    &self.group(&maps, &prototypes),
                    progress,
                )?);
                prototypes
            }
        };
        self.scene(Environment::Forest(Box::new(forest.clone())), &maps, prototypes, &forest.planting)
    }

    pub fn specimen(&self, tree: &Tree) -> Result<GpuScene> {
        let environment =
            Environment::Lawn { radius: (1.25 * tree.radius).max(0.5 * tree.height()), height: tree.height() };
        self.scene(
            environment,
            &LandMaps::lawn(&self.context.gpu),
            self.prototypes(&[tree]),
            &Planting::specimen(tree.height()),
        )
    }

    fn prototypes(&self, trees: &[&Tree]) -> GpuPrototypes {
        let (gpu, parts) = (&self.context.gpu, Parts::new(trees));
        parts.barks().for_each(|kind| self.barks.paint(gpu, kind));
        GpuPrototypes {
            tubes: gpu.buffer("tubes", &parts.tubes, BufferUsages::STORAGE),
            cards: gpu.buffer("cards", &parts.cards, BufferUsages::STORAGE),
            sprigs: textures::sprigs(gpu, &parts.sprigs),
            atlas: self.no_atlas.clone(),
            records: parts.prototypes,
        }
    }

    fn group(&self, maps: &LandMaps, prototypes: &GpuPrototypes) -> wgpu::BindGroup {
        let land = [&maps.heights, &maps.land, &maps.canopy, &self.ground].map(Binding::View);
        let (samplers, parts) = (
            [&self.clamped, &self.tiled].map(Binding::Sampler),
            [&prototypes.tubes, &prototypes.cards].map(Binding::Buffer),
        );
        let pictures = [&self.barks.view, &prototypes.sprigs, &prototypes.atlas].map(Binding::View);
        bind(
            &self.context.gpu,
            &self.context.scene_layout,
            &land.into_iter().chain(samplers).chain(parts).chain(pictures).collect::<Vec<_>>(),
        )
    }

    fn scene(
        &self,
        environment: Environment,
        maps: &LandMaps,
        prototypes: GpuPrototypes,
        planting: &Planting,
    ) -> Result<GpuScene> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let gpu = &self.context.gpu;
        let largest_scale = f32::from(u8::MAX) / f32::from(Placement::UNSCALED);
        let scene = GpuScene {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            environment,
            prototype_table: gpu.buffer("prototypes", &prototypes.records, BufferUsages::STORAGE),
            tiles: gpu.buffer("tiles", &planting.tiles, BufferUsages::STORAGE),
            placements: gpu.buffer("placements", &planting.placements, BufferUsages::STORAGE),
            tiles_side: planting.side,
            widest_crown: prototypes.records.iter().map(|record| record.radius * largest_scale).fold(0.0, f32::max),
            group: self.group(maps, &prototypes),
            prototypes,
        };
        // Uploads wait in staging buffers until something is submitted.
        gpu.submit([]);
        gpu.check().map(|()| scene)
    }
}
