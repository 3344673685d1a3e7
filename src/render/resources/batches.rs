//! What culling and baking hand to the shaders that draw plants. `shaders/common/plant.wesl` has the twins of these
//! structs, and says what their fields mean.

use std::mem::offset_of;

use glam::{Vec2, Vec3};
use wgpu::{VertexAttribute, VertexFormat};

use super::{atlas::AtlasEntry, uniforms::Bounds};
use crate::{platform::shared_struct, render::gpu::pipelines::VertexInput};

shared_struct! {
    struct Plant {
        foot: Vec3,
        height: f32,
        scales: Vec2,
        turn: Vec2,
        lean: Vec2,
        previous_lean: Vec2,
        reach: f32,
        looks: u32,
        id: u32,
        slope: u32,
    }
}

shared_struct! {
    struct WoodInstance {
        plant: Plant,
        first: u32,
        end: u32,
        thinnest: f32,
        padding: u32,
    }
}

shared_struct! {
    struct CardInstance {
        plant: Plant,
        range: [u32; 2],
        first_card: u32,
        kept: f32,
        enlargement: f32,
        clustered: f32,
        has_models: u32,
        padding: u32,
    }
}

shared_struct! {
    /// Some quads of a modelled sprig, or a patch of bark. `shaders/common/meshlet.wesl` says what its words hold.
    struct MeshletInstance {
        plant: Plant,
        words: [u32; 4],
    }
}

shared_struct! {
    struct Impostor {
        plant: Plant,
        bounds: Bounds,
        foliage: u32,
        entry: AtlasEntry,
        padding: u32,
    }
}

/// The attributes of an instance's [`Plant`], followed by those given.
macro_rules! after_plant {
    ($instance:ty: $($location:literal => $field:ident as $format:ident),+) => {
        after_plant![@all $instance:
            0 => plant.foot as Float32x3, 1 => plant.height as Float32, 2 => plant.scales as Float32x2,
            3 => plant.turn as Float32x2, 4 => plant.lean as Float32x2, 5 => plant.previous_lean as Float32x2,
            6 => plant.reach as Float32, 7 => plant.looks as Uint32, 8 => plant.id as Uint32,
            15 => plant.slope as Uint32,
            $($location => $field as $format),+
        ]
    };
    (@all $instance:ty: $($location:literal => $($field:ident).+ as $format:ident),+) => {
        &[$(VertexAttribute {
            format: VertexFormat::$format,
            offset: offset_of!($instance, $($field).+) as u64,
            shader_location: $location,
        }),+]
    };
}

impl VertexInput for WoodInstance {
    const ATTRIBUTES: &[VertexAttribute] =
        after_plant![Self: 9 => first as Uint32, 10 => end as Uint32, 11 => thinnest as Float32];
}

impl VertexInput for CardInstance {
    const ATTRIBUTES: &[VertexAttribute] = after_plant![Self:
        9 => range as Uint32x2, 10 => first_card as Uint32, 11 => kept as Float32, 12 => enlargement as Float32,
        13 => clustered as Float32, 14 => has_models as Uint32
    ];
}

impl VertexInput for MeshletInstance {
    const ATTRIBUTES: &[VertexAttribute] = after_plant![Self: 9 => words as Uint32x4];
}
