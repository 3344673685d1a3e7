//! The buffers and textures that hold a [`RenderScene`].

use std::sync::Arc;

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat};

use super::context::unique_id;
use crate::{
    render::gpu::{
        Gpu,
        memory::{Buffer, Layers, Texture, TextureDesc},
        upload::UploadQueue,
    },
    render_scene::{
        RenderScene,
        debris::DebrisMeshes,
        image::{Image, MipChain},
        instances::InstanceTiles,
        land::Land,
        land_maps::LandMaps,
        prototypes::{CardRecord, Prototypes},
    },
};

/// The buffers or textures of one part of a scene, with the data that they are a copy of.
pub(super) struct Part<Data, Resources> {
    data: Arc<Data>,
    pub resources: Resources,
}

impl<Data, Resources: Clone> Part<Data, Resources> {
    /// Shares the resources of `old` if that has the same data, and otherwise makes them.
    fn new(data: &Arc<Data>, old: Option<&Self>, make: impl FnOnce(&Data) -> Resources) -> Self {
        let kept = old.filter(|old| Arc::ptr_eq(&old.data, data));
        Self { data: data.clone(), resources: kept.map_or_else(|| make(data), |old| old.resources.clone()) }
    }
}

#[derive(Clone)]
pub(crate) struct GpuMesh {
    pub vertices: Buffer,
    pub indices: Buffer,
}

#[derive(Clone)]
pub(crate) struct GpuLand {
    /// Differs between any two lands.
    pub id: u64,
    pub heights: Texture,
    pub mist_floors: Texture,
    pub rivers: Option<GpuMesh>,
}

#[derive(Clone)]
pub(crate) struct GpuPrototypes {
    pub records: Buffer,
    pub tubes: Buffer,
    /// If the scene has mesh cards, their records are the second half.
    pub cards: Buffer,
    pub barks: Texture,
    pub sprigs: Texture,
    pub card_types: Buffer,
    pub sprig_models: Buffer,
    pub sprig_vertices: Buffer,
    pub pictures: Texture,
}

#[derive(Clone)]
pub(crate) struct GpuInstances {
    pub tiles: Buffer,
    pub records: Buffer,
}

/// Makes resources, and queues their contents.
struct Uploader<'a> {
    gpu: &'a Gpu,
    queue: &'a mut UploadQueue,
}

impl Uploader<'_> {
    fn layers<T: Pod + Send + Sync>(
        &mut self,
        label: &'static str,
        format: TextureFormat,
        layers: &[&[Image<T>]],
    ) -> Texture {
        let texture = self.gpu.texture(&TextureDesc {
            layers: Layers::Array(layers.len() as u32),
            levels: layers[0].len() as u32,
            ..TextureDesc::new(label, layers[0][0].size.into(), format)
        });
        for (levels, layer) in layers.iter().zip(0..) {
            levels
                .iter()
                .zip(0..)
                .for_each(|(image, level)| self.queue.fill_texture(&texture, layer, level, &image.texels));
        }
        texture
    }

    fn mip_chains<'a>(&mut self, label: &'static str, layers: impl IntoIterator<Item = &'a MipChain>) -> Texture {
        self.layers(label, TextureFormat::Rgba8Unorm, &layers.into_iter().map(|chain| &chain.0[..]).collect::<Vec<_>>())
    }

    fn mesh<V: Pod + Send + Sync>(
        &mut self,
        label: &str,
        vertices: &Arc<Vec<V>>,
        triangles: &Arc<Vec<[u32; 3]>>,
    ) -> GpuMesh {
        GpuMesh {
            vertices: self.queue.buffer(self.gpu, label, [vertices], BufferUsages::VERTEX),
            indices: self.queue.buffer(self.gpu, label, [triangles], BufferUsages::INDEX),
        }
    }

    fn land(&mut self, land: &Land) -> GpuLand {
        let heights = [&land.near.heights, &land.far.heights].map(std::slice::from_ref);
        GpuLand {
            id: unique_id(),
            heights: self.layers("heights", TextureFormat::R32Float, &heights),
            mist_floors: self.layers(
                "mist floor",
                TextureFormat::R16Float,
                &land.mist_floors.each_ref().map(std::slice::from_ref),
            ),
            rivers: land.rivers.as_ref().map(|rivers| self.mesh("rivers", &rivers.vertices, &rivers.triangles)),
        }
    }

    fn maps(&mut self, maps: &LandMaps) -> [Texture; 2] {
        [("land map", &maps.land[..]), ("canopy map", &maps.canopy[..])]
            .map(|(label, images)| self.layers(label, TextureFormat::Rgba8Unorm, &images.chunks(1).collect::<Vec<_>>()))
    }

    fn prototypes(&mut self, prototypes: &Prototypes) -> GpuPrototypes {
        let list = &prototypes.list;
        let records: Vec<_> = list.iter().map(|prototype| prototype.record).collect();
        let sprigs = &prototypes.sprigs;
        // A texture can't be empty.
        let pictures = if prototypes.pictures.is_empty() { &sprigs.textures[..1] } else { &prototypes.pictures };
        let count: usize = list.iter().map(|prototype| prototype.cards.len() + prototype.mesh_cards.len()).sum();
        let bytes = count.max(1) * size_of::<CardRecord>();
        let cards = self.gpu.empty_buffer("cards", bytes, BufferUsages::STORAGE);
        for prototype in list {
            let first = prototype.record.first_card as usize;
            self.queue.fill_buffer(&cards, first, &prototype.cards);
            self.queue.fill_buffer(&cards, count / 2 + first, &prototype.mesh_cards);
        }
        GpuPrototypes {
            records: self.gpu.buffer("prototypes", &records, BufferUsages::STORAGE),
            tubes: self.queue.buffer(
                self.gpu,
                "tubes",
                list.iter().map(|prototype| &prototype.tubes),
                BufferUsages::STORAGE,
            ),
            cards,
            barks: self.mip_chains("barks", &prototypes.bark_textures),
            sprigs: self.mip_chains("sprigs", &sprigs.textures),
            card_types: self.gpu.buffer("card types", &sprigs.card_types, BufferUsages::STORAGE),
            sprig_models: self.gpu.buffer("sprig models", &sprigs.models, BufferUsages::STORAGE),
            sprig_vertices: self.queue.buffer(self.gpu, "sprig vertices", [&sprigs.vertices], BufferUsages::STORAGE),
            pictures: self.mip_chains("pictures", pictures),
        }
    }

    fn instances(&mut self, instances: &InstanceTiles) -> GpuInstances {
        GpuInstances {
            tiles: self.queue.buffer(self.gpu, "tiles", [&instances.tiles], BufferUsages::STORAGE),
            records: self.queue.buffer(self.gpu, "instances", [&instances.records], BufferUsages::STORAGE),
        }
    }
}

/// All of a scene but its impostors.
pub(super) struct SceneResources {
    pub land: Part<Land, GpuLand>,
    pub maps: Part<LandMaps, [Texture; 2]>,
    pub ground_patterns: Part<[MipChain; 5], Texture>,
    pub prototypes: Part<Prototypes, GpuPrototypes>,
    pub instances: Part<InstanceTiles, GpuInstances>,
    pub debris: Option<Part<DebrisMeshes, GpuMesh>>,
}

impl SceneResources {
    /// Shares what it can with `old`. The contents of the rest are added to `queue`.
    pub fn new(gpu: &Gpu, queue: &mut UploadQueue, scene: &RenderScene, old: Option<&Self>) -> Self {
        let mut uploader = Uploader { gpu, queue };
        Self {
            land: Part::new(&scene.land, old.map(|old| &old.land), |land| uploader.land(land)),
            maps: Part::new(&scene.maps, old.map(|old| &old.maps), |maps| uploader.maps(maps)),
            ground_patterns: Part::new(&scene.ground_patterns, old.map(|old| &old.ground_patterns), |layers| {
                uploader.mip_chains("ground", layers)
            }),
            prototypes: Part::new(&scene.prototypes, old.map(|old| &old.prototypes), |own| uploader.prototypes(own)),
            instances: Part::new(&scene.instances, old.map(|old| &old.instances), |own| uploader.instances(own)),
            debris: scene.debris.as_ref().map(|debris| {
                Part::new(&debris.meshes, old.and_then(|old| old.debris.as_ref()), |meshes| {
                    uploader.mesh("debris", &meshes.vertices, &meshes.triangles)
                })
            }),
        }
    }
}
