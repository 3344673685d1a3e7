//! Chooses the plants and the debris that a view's BVH holds, and the bark that gets relief. All is relative to the camera.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, Mat3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{
    capture::{BARK_QUADS, CaptureItem},
    models::Models,
    record::{IS_FOOT, Record, pack_halves},
};
use crate::{
    forest::{PlantInstance, TILE, tile_corner},
    render::resources::{
        camera_rays::{CameraRays, box_in_view, side_planes},
        debris_selection::{DebrisCache, Search},
        quality_settings::QualitySettings,
        uniforms::ENDLESS,
    },
    render_scene::{
        RenderScene,
        instances::{Instance, InstanceRecord},
        prototypes::{Prototype, TubeRecord},
    },
};

/// Twins of the constants in `shaders/trace_capture.wesl`.
const IS_LOW: u32 = 1;
const IS_BARK: u32 = 2;
/// Twins of the constants in `shaders/cull_plants.wesl`, `shaders/meshlets.wesl` and `shaders/common/meshlet.wesl`.
const TALLEST_SHEARED: f32 = 1.5;
const SMALLEST_QUAD: f32 = 0.008;
const QUAD_PIXELS: f32 = 0.45;
const MOST_QUADS: Vec2 = Vec2::new(192.0, 256.0);
const THINNEST_RELIEF: f32 = 0.025;

/// Beyond so many, the farthest trees are only a part of the terrain.
const MOST_TREES: f32 = 2e6;
/// Metres. Undergrowth and debris are only there in view and this far beside it, where they can shade what is seen.
const MARGIN: f32 = 30.0;
const UNDERGROWTH_RANGE: f32 = 500.0;
/// A tree in view has its roots if its trunk has a radius of so many pixels.
const ROOTED_PIXELS: f32 = 2.0;
/// The most items of bark. Farther trunks are smooth.
const MOST_BARK: usize = 1 << 16;

/// Metres from the camera to the last trees.
pub(super) fn tree_range(scene: &RenderScene) -> f32 {
    let trees = scene.instances.tree_count as f32;
    let side = scene.instances.side as f32 * TILE;
    if trees > MOST_TREES { side * (MOST_TREES / trees / PI).sqrt() } else { ENDLESS }
}

/// What the kernels of `shaders/trace_capture.wesl` are given.
#[derive(Default)]
pub(super) struct Placement {
    pub trees: Vec<CaptureItem>,
    pub undergrowth: Vec<CaptureItem>,
    pub debris: Vec<CaptureItem>,
    /// An instance for each plant with captured bark, and the quads of them all.
    pub trunks: Vec<CaptureItem>,
    pub bark: Vec<CaptureItem>,
}

/// The view that things are placed for.
pub(super) struct Placer<'a> {
    pub scene: &'a RenderScene,
    pub models: &'a Models,
    pub quality: &'a QualitySettings,
    pub rays: &'a CameraRays,
}

impl Placer<'_> {
    pub fn place(&self) -> Placement {
        let instances = &self.scene.instances;
        let planes = side_planes(self.rays.clip_from_relative);
        let widened = planes.map(|plane| plane + Vec4::W * MARGIN);
        let range = tree_range(self.scene);
        let mut placement = Placement { debris: self.debris(widened), ..Placement::default() };
        let mut near = Vec::new();
        for (index, tile) in instances.tiles.iter().enumerate() {
            let corner = tile_corner(instances.side, index);
            let [low, high] = [(corner, tile.low), (corner + TILE, tile.high)]
                .map(|(flat, height)| self.relative(Vec3::new(flat.x, height, flat.y)));
            let distance = Vec3::ZERO.clamp(low, high.max(low)).length();
            let has_undergrowth = distance < UNDERGROWTH_RANGE && box_in_view(&widened, low, high);
            let count = if distance < range { tile.trees + u16::from(has_undergrowth) * tile.undergrowth } else { 0 };
            for (instance, packed) in
                instances.in_tile(index).zip(&instances.records[tile.first as usize..]).take(count.into())
            {
                let list = if instance.id == 0 { &mut placement.undergrowth } else { &mut placement.trees };
                list.push(self.plant(&instance, packed));
                if instance.id != 0 && self.shows_foot(&instance, &planes) {
                    near.push((list.len() - 1, instance));
                }
            }
        }
        near.sort_by(|a, b| self.pixels_at(b.1.position).total_cmp(&self.pixels_at(a.1.position)));
        for (index, instance) in near {
            if placement.bark.len() < MOST_BARK {
                let record = placement.trees[index].record;
                placement.trees[index].record.header |= IS_FOOT;
                self.add_bark(&mut placement, record, &instance, &planes);
            }
        }
        placement
    }

    fn relative(&self, point: Vec3) -> Vec3 {
        (DVec3::from(point) - self.rays.origin).as_vec3()
    }

    /// Pixels for a metre at a point of the world.
    fn pixels_at(&self, point: Vec3) -> f32 {
        self.rays.focal / if self.rays.is_orthographic { 1.0 } else { self.relative(point).length().max(0.1) }
    }

    fn prototype(&self, instance: &Instance) -> &Prototype {
        &self.scene.prototypes.list[instance.prototype]
    }

    /// Read by `plant_of` in `shaders/trace/placement.wesl`.
    fn plant(&self, instance: &Instance, packed: &InstanceRecord) -> CaptureItem {
        let own = &self.prototype(instance).record;
        let height = own.middle + own.half_height;
        let variation = u32::from_le_bytes([packed.rotation, packed.tint, packed.height_scale, packed.girth_scale]);
        let record = Record {
            attributes: [instance.id, 0, variation, pack_halves(Vec2::new(height, own.reach))],
            ..Record::instance(self.relative(instance.position), Mat3::IDENTITY, self.models.plants[instance.prototype])
        };
        let is_low = height * instance.height_scale < TALLEST_SHEARED && own.has_impostor == 0;
        CaptureItem { record, words: [if is_low { IS_LOW } else { 0 }, 0, 0, 0] }
    }

    fn shows_foot(&self, instance: &Instance, planes: &[Vec4; 4]) -> bool {
        let prototype = self.prototype(instance);
        let radius = prototype.tubes.first().map_or(0.0, |thickest| thickest.radii[1].to_f32());
        let foot = self.relative(instance.position);
        let extent = prototype.record.extent() * PlantInstance::MAX_SCALE_FACTOR;
        let pixels = self.pixels_at(instance.position);
        radius * pixels > ROOTED_PIXELS
            && box_in_view(planes, foot - extent / 4.0, foot + extent * Vec3::new(0.25, 1.0, 0.25))
    }

    /// Adds the quads of a tree's foot, and those of the relief on its thick tubes that are near and in view.
    fn add_bark(&self, to: &mut Placement, record: Record, instance: &Instance, planes: &[Vec4; 4]) {
        let prototype = self.prototype(instance);
        let scales = Vec3::new(instance.girth_scale, instance.height_scale, instance.girth_scale);
        let eye = self.rays.origin.as_vec3();
        let grid = |tube: &TubeRecord| {
            let [start, end] =
                [tube.start, tube.end].map(|point| instance.position + instance.rotation * (point * scales));
            let share = (eye - start).dot(end - start) / start.distance_squared(end).max(1e-12);
            let pixels = self.pixels_at(start.lerp(end, share.clamp(0.0, 1.0))) * instance.height_scale;
            let radius = tube.radii[0].to_f32();
            let has_relief = radius * pixels > self.quality.bark_pixels
                && box_in_view(
                    planes,
                    self.relative(start.min(end)) - 2.0 * radius,
                    self.relative(start.max(end)) + 2.0 * radius,
                );
            let quad = SMALLEST_QUAD.max(QUAD_PIXELS * self.quality.bark_pixels / pixels);
            let of_relief = (Vec2::new(TAU * radius, 0.5 * tube.start.distance(tube.end)) / quad).ceil();
            match has_relief {
                true => of_relief.clamp(Vec2::new(16.0, 1.0), MOST_QUADS).as_uvec2(),
                false => glam::UVec2::new(if radius * pixels > 5.0 { 16 } else { 8 }, tube.is_flared().into()),
            }
        };
        let tubes = prototype.tubes[..prototype.record.tubes as usize].iter().zip(prototype.record.first_tube..);
        for (tube, index) in tubes.filter(|(tube, _)| tube.is_flared() || tube.radii[0].to_f32() > THINNEST_RELIEF) {
            let grid = grid(tube);
            let item =
                |first| CaptureItem { record, words: [index, grid.x | grid.y << 16, first, to.trunks.len() as u32] };
            to.bark.extend((0..grid.element_product()).step_by(BARK_QUADS as usize).map(item));
        }
        to.trunks.push(CaptureItem { record, words: [IS_BARK, 0, 0, 0] });
    }

    fn debris(&self, planes: [Vec4; 4]) -> Vec<CaptureItem> {
        let search = Search {
            origin: self.rays.origin,
            planes,
            reach: self.quality.debris_range,
            focal: 2.0 * self.rays.focal,
            has_perspective: !self.rays.is_orthographic,
        };
        let mut items = Vec::new();
        for (mesh, pieces) in DebrisCache::default().select(self.scene, 0, &search) {
            let Some(&root) = self.models.debris.get(&mesh) else { continue };
            let radius = self.models.levels.bounds(root).max.xz().max_element();
            items.extend(pieces.iter().map(|piece| {
                let turn = bytemuck::cast((piece.turn * f32::from(i16::MAX)).to_array().map(|part| part as i16));
                CaptureItem {
                    record: Record {
                        attributes: [turn, 0, 0, 0],
                        ..Record::instance(piece.foot, Mat3::IDENTITY, root)
                    },
                    words: [piece.scale, piece.draping, (radius * piece.scale).max(0.1), piece.sunk].map(f32::to_bits),
                }
            }));
        }
        items
    }
}
