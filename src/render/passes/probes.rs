//! The light around the camera that is not the sun's own; see `shaders/common/probes.wesl`. It is traced again only when the
//! camera or the daylight has moved on.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use half::f16;

use crate::{
    render::{
        gpu::{
            bindings::{BindingKind, FILTERED, Layout},
            commands::{Commands, Workgroups},
            memory::{Layers, Texture, TextureDesc},
            pipelines::ComputePipeline,
            shaders::Shader,
        },
        resources::{
            context::{HDR, RenderContext},
            gpu_scene::FrameContext,
            sky::Sky,
        },
    },
    render_scene::foliage_volume::{CELL, FoliageVolume, LAYERS, SIDE},
};

/// Twins of the constants in `shaders/common/probes.wesl`.
const STOREYS: usize = 8;
const SNAP: f32 = 2.0 * CELL;

/// All that the volume of foliage depends on.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    scene_revision: u64,
    middle: Vec2,
}

/// What the probes depend on besides.
#[derive(Clone, Copy, PartialEq)]
struct Daylight {
    sun: Vec3,
    skylight: Vec3,
    mist: [f32; 2],
}

struct Kernel {
    pipeline: ComputePipeline,
    group: wgpu::BindGroup,
    slices: usize,
}

struct Tracing {
    sky_layout: Layout,
    foliage: Texture,
    _lit_foliage: Texture,
    kernels: [Kernel; 2],
}

pub(crate) struct ProbePass {
    /// `None` at a quality that has no probes.
    tracing: Option<Tracing>,
    pub texture: Texture,
    place: Option<Place>,
    daylight: Option<Daylight>,
}

impl ProbePass {
    pub fn new(context: &RenderContext) -> Self {
        let gpu = &context.gpu;
        let side = if context.quality.has_probes { SIDE as u32 } else { 1 };
        let volume = |label, slices: usize| {
            let desc = TextureDesc::new(label, [side; 2], HDR);
            let usage = desc.usage | wgpu::TextureUsages::STORAGE_BINDING;
            gpu.texture(&TextureDesc { layers: Layers::Volume(slices as u32), usage, ..desc })
        };
        let texture = volume("probes", 1 + 3 * STOREYS);
        let tracing = context.quality.has_probes.then(|| {
            let sky_layout = Layout::new(gpu, "sky", &[BindingKind::Layers(FILTERED)]);
            let layout = Layout::new(gpu, "probes", &[BindingKind::Volume, BindingKind::WritableVolume(HDR)]);
            let layouts = [&context.view_layout, &context.land_layout, &sky_layout, &layout];
            let kernel = |entry, from: &Texture, to: &Texture, slices| Kernel {
                pipeline: context.pipelines.compute(Shader::Probes, entry, &layouts),
                group: layout.bind(gpu, &[from, to]),
                slices,
            };
            let (foliage, lit) = (volume("foliage", 1 + LAYERS), volume("lit foliage", 2 + LAYERS));
            let kernels = [kernel("illuminate", &foliage, &lit, 2 + LAYERS), kernel("gather", &lit, &texture, STOREYS)];
            Tracing { sky_layout, foliage, _lit_foliage: lit, kernels }
        });
        Self { tracing, texture, place: None, daylight: None }
    }

    pub fn draw(&mut self, commands: &mut Commands, frame: &FrameContext, sky: &Sky, view_group: &wgpu::BindGroup) {
        let Some(tracing) = self.tracing.as_ref().filter(|_| frame.scene.data.is_forest()) else { return };
        let uniform = frame.uniform;
        let middle = (uniform.origin.xz() / SNAP + 0.5).floor() * SNAP;
        let place = Place { scene_revision: frame.scene.revision, middle };
        let daylight =
            Daylight { sun: uniform.sun, skylight: uniform.skylight, mist: [uniform.mist, uniform.mist_height] };
        let has_moved = self.place.replace(place) != Some(place);
        if self.daylight.replace(daylight) == Some(daylight) && !has_moved {
            return;
        }
        if has_moved {
            let FoliageVolume { cells, ground } = FoliageVolume::around(&frame.scene.data, middle);
            // One 16-bit float would have steps of a metre on a mountain.
            let split = |&height: &f32| {
                let coarse = f16::from_f32(height).to_f32();
                Vec4::new(coarse, height - coarse, 0.0, 0.0)
            };
            let texels: Vec<[f16; 4]> =
                ground.iter().map(split).chain(cells).map(|texel| texel.to_array().map(f16::from_f32)).collect();
            commands.gpu.write_texture(&tracing.foliage, &texels);
        }
        let sky_group = tracing.sky_layout.bind(commands.gpu, &[&sky.maps]);
        let mut pass = commands.compute_pass("probes");
        for Kernel { pipeline, group, slices } in &tracing.kernels {
            let workgroups = Workgroups::Direct([SIDE / 8, SIDE / 8 * slices].map(|count| count as u32));
            pass.dispatch(pipeline, &[view_group, &frame.scene.land_group, &sky_group, group], workgroups);
        }
    }
}
