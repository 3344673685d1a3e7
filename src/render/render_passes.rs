//! A picture's passes: what each pixel shows, apart from its light.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec4, Vec2};

use super::resources::{
    camera_rays::CameraRays,
    view_params::{Region, ViewParams},
};
use crate::render_scene::{RenderScene, image::oct_decode};

/// What kind of thing a pixel shows. Its number is the value of `class.id` in an EXR file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// The sky, or nothing.
    Sky,
    /// Soil, litter, grass, moss and snow.
    Ground,
    /// Cliffs, boulders and loose stones.
    Rock,
    /// Lakes and rivers.
    Water,
    /// A living tree's main stem and roots.
    Trunk,
    /// The rest of its wood.
    Branch,
    /// Its leaves, flowers and fruit; and forest that is too far away to have single trees.
    Foliage,
    /// All of a plant that is no tree.
    Undergrowth,
    /// Snags, stumps, logs and sticks.
    DeadWood,
}

/// What the ray through the middle of one pixel meets. Nothing in it is blended with a neighbour.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct PassPixel {
    // Written by `pass_pixel` in `shaders/common/labels.wesl`.
    depth: f32,
    label: u32,
    normal: [i16; 2],
    albedo: u32,
}

impl PassPixel {
    /// What kind of thing it is.
    pub fn class(&self) -> Class {
        use Class::*;
        let all = [Sky, Ground, Rock, Water, Trunk, Branch, Foliage, Undergrowth, DeadWood];
        all.get(self.label as usize & 15).copied().unwrap_or(Sky)
    }

    /// The `id` that the tree has in the forest's CSV file, or 0 if it is no part of one.
    pub fn tree_id(&self) -> u32 {
        self.label >> 4
    }

    /// Metres along the camera's axis. The sky is infinitely far.
    pub fn depth(&self) -> f32 {
        if self.class() == Class::Sky { f32::INFINITY } else { self.depth }
    }

    /// The unit normal in the scene's coordinates, with all bumps, on the camera's side. The sky's is zero.
    pub fn normal(&self) -> [f32; 3] {
        let flat = Vec2::from(self.normal.map(f32::from)) / f32::from(i16::MAX);
        if self.class() == Class::Sky { [0.0; 3] } else { oct_decode(flat).into() }
    }

    /// The surface's reflectance in linear sRGB. The sky's is zero.
    pub fn albedo(&self) -> [f32; 3] {
        let channel = |shift: u32| ((self.albedo >> shift & 1023) as f32 / 1023.0).powi(2);
        if self.class() == Class::Sky { [0.0; 3] } else { [0, 10, 20].map(channel) }
    }

    /// A shader doesn't know which trees are dead.
    pub(super) fn with_snags_of(self, scene: &RenderScene) -> Self {
        let is_dead =
            scene.instances.prototype_of(self.tree_id()).is_some_and(|index| scene.prototypes.list[index].is_dead);
        if is_dead { Self { label: self.label & !15 | Class::DeadWood as u32, ..self } } else { self }
    }
}

/// The passes of a picture, with the camera that took it.
#[derive(Clone, Debug, PartialEq)]
pub struct Passes {
    pub(super) pixels: Vec<PassPixel>,
    pub(super) size: [u32; 2],
    /// From a space with +X to the right, +Y up and +Z ahead, as OpenEXR has it.
    pub(super) scene_from_camera: DMat4,
    /// Pixels for a metre: in perspective at a depth of one metre, and else anywhere.
    pub(super) focal: f32,
    pub(super) is_orthographic: bool,
}

impl Passes {
    /// With blank pixels.
    pub(super) fn new(params: &ViewParams, size: [u32; 2]) -> Self {
        let rays = CameraRays::new(params, &Region::whole(size), Vec2::ZERO);
        let [right, up, ahead] =
            [rays.ray_x, -rays.ray_y, rays.forward].map(|axis| axis.as_dvec3().normalize().extend(0.0));
        Self {
            pixels: vec![PassPixel::zeroed(); size[0] as usize * size[1] as usize],
            size,
            scene_from_camera: DMat4::from_cols(right, up, ahead, rays.origin.extend(1.0)),
            focal: rays.focal,
            is_orthographic: rays.is_orthographic,
        }
    }

    /// In rows from the top.
    pub fn pixels(&self) -> &[PassPixel] {
        &self.pixels
    }

    /// The point of the scene that a pixel shows, from its depth. There is none for the sky, or outside the picture.
    pub fn position(&self, [column, row]: [u32; 2]) -> Option<[f64; 3]> {
        let [width, height] = self.size;
        let pixel = self.pixels.get(row as usize * width as usize + column as usize).filter(|_| column < width)?;
        let depth = f64::from(Some(pixel.depth()).filter(|depth| depth.is_finite())?);
        let metres = if self.is_orthographic { 1.0 } else { depth } / f64::from(self.focal);
        let x = (f64::from(column) + 0.5 - f64::from(width) / 2.0) * metres;
        let y = (f64::from(height) / 2.0 - f64::from(row) - 0.5) * metres;
        Some((self.scene_from_camera * DVec4::new(x, y, depth, 1.0)).truncate().into())
    }
}
