//! Putting a forest, or one tree on a lawn, on the GPU.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU64, Ordering},
};

use wgpu::BufferUsages;

use super::{
    Gpu, Quality,
    gpu::{
        device::array_view,
        pipelines::{Bound, bind},
    },
    passes::{bake::Bakery, plants::BAKED},
    resources::{
        context::Workshop,
        land_maps::LandMaps,
        parts::Parts,
        scene::{Flora, Setting, Stage},
        textures,
    },
};
use crate::{
    error::Result,
    forest::{Forest, Placement, Planting},
    plant::Tree,
    progress::Progress,
};

/// Makes stages. It can work on another thread while a window draws the last one.
pub(crate) struct Backstage {
    pub(super) shop: Workshop,
    /// One tree alone needs no impostors.
    bakery: OnceLock<Bakery>,
    barks: wgpu::TextureView,
    ground: wgpu::TextureView,
    no_atlas: wgpu::TextureView,
    clamped: wgpu::Sampler,
    tiled: wgpu::Sampler,
}

impl Backstage {
    pub fn new(gpu: &Gpu, quality: Quality) -> Self {
        Self {
            shop: Workshop::new(gpu, quality.budget()),
            bakery: OnceLock::new(),
            barks: textures::barks(gpu),
            ground: textures::ground(gpu),
            no_atlas: array_view(&gpu.target("no impostors", [1; 2], 1, BAKED)),
            clamped: gpu.sampler(wgpu::AddressMode::ClampToEdge),
            tiled: gpu.sampler(wgpu::AddressMode::Repeat),
        }
    }

    /// Keeps the prototypes and impostors of `previous` if the forest has the same species.
    pub fn forest(&self, forest: &Forest, previous: Option<&Stage>, progress: &Progress) -> Result<Stage> {
        progress.begin("mapping the land", 1);
        let maps = LandMaps::new(&self.shop.gpu, forest);
        let same = previous.filter(|stage| stage.forest().is_some_and(|old| Arc::ptr_eq(&old.flora, &forest.flora)));
        let flora = match same {
            Some(stage) => stage.flora.clone(),
            None => {
                let mut flora = self.flora(&forest.flora.prototypes.iter().map(Arc::as_ref).collect::<Vec<_>>());
                let trees = flora
                    .records
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| !forest.flora.kind_of(*index).is_undergrowth);
                for ((_, record), layer) in trees.zip(0..) {
                    record.layer = layer;
                }
                let bakery = self.bakery.get_or_init(|| Bakery::new(&self.shop));
                flora.atlas =
                    array_view(&bakery.bake(&self.shop, &flora.records, &self.group(&maps, &flora), progress)?);
                flora
            }
        };
        self.stage(Setting::Forest(Box::new(forest.clone())), &maps, flora, &forest.planting)
    }

    pub fn specimen(&self, tree: &Tree) -> Result<Stage> {
        let setting = Setting::Lawn { radius: (1.25 * tree.radius).max(0.5 * tree.height()), height: tree.height() };
        self.stage(setting, &LandMaps::lawn(&self.shop.gpu), self.flora(&[tree]), &Planting::specimen(tree.height()))
    }

    fn flora(&self, trees: &[&Tree]) -> Flora {
        let (gpu, parts) = (&self.shop.gpu, Parts::new(trees));
        Flora {
            tubes: gpu.buffer("tubes", &parts.tubes, BufferUsages::STORAGE),
            cards: gpu.buffer("cards", &parts.cards, BufferUsages::STORAGE),
            sprigs: textures::sprigs(gpu, &parts.sprigs),
            atlas: self.no_atlas.clone(),
            records: parts.prototypes,
        }
    }

    fn group(&self, maps: &LandMaps, flora: &Flora) -> wgpu::BindGroup {
        let land = [&maps.heights, &maps.land, &maps.canopy, &self.ground].map(Bound::View);
        let (samplers, parts) =
            ([&self.clamped, &self.tiled].map(Bound::Sampler), [&flora.tubes, &flora.cards].map(Bound::Buffer));
        let pictures = [&self.barks, &flora.sprigs, &flora.atlas].map(Bound::View);
        bind(
            &self.shop.gpu,
            &self.shop.stage_layout,
            &land.into_iter().chain(samplers).chain(parts).chain(pictures).collect::<Vec<_>>(),
        )
    }

    fn stage(&self, setting: Setting, maps: &LandMaps, flora: Flora, planting: &Planting) -> Result<Stage> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let gpu = &self.shop.gpu;
        let largest_scale = f32::from(u8::MAX) / f32::from(Placement::UNSCALED);
        let stage = Stage {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            setting,
            prototypes: gpu.buffer("prototypes", &flora.records, BufferUsages::STORAGE),
            tiles: gpu.buffer("tiles", &planting.tiles, BufferUsages::STORAGE),
            placements: gpu.buffer("placements", &planting.placements, BufferUsages::STORAGE),
            tiles_side: planting.side,
            widest_crown: flora.records.iter().map(|record| record.radius * largest_scale).fold(0.0, f32::max),
            group: self.group(maps, &flora),
            flora,
        };
        // Uploads wait in staging buffers until something is submitted.
        gpu.queue.submit([]);
        gpu.check().map(|()| stage)
    }
}
