//! What every 3D pass is made from.

use std::sync::atomic::{AtomicU64, Ordering};

use wgpu::{BufferUsages, CompareFunction, ShaderStages, TextureFormat, TextureSampleType};

use super::{quality_settings::QualitySettings, uniforms::ViewUniform};
use crate::render::gpu::{
    Gpu,
    bindings::{BindingKind, FILTERED, Layout, UNFILTERED},
    memory::{Buffer, Texture},
    pipelines::{DepthTest, PipelineCache, PipelineDesc},
    shaders::Shader,
};

/// What each pixel shows before it is lit, and how the wind has moved it; see `shaders/common/surface.wesl`.
pub(crate) const GBUFFER: TextureFormat = TextureFormat::Rg32Uint;
pub(crate) const MOTION: TextureFormat = TextureFormat::Rg16Float;
/// See `shaders/common/labels.wesl`.
pub(crate) const LABELS: TextureFormat = TextureFormat::Rg32Float;
/// What impostors are baked into; see `pack_baked` in the same file.
pub(crate) const BAKED: TextureFormat = TextureFormat::R32Uint;
/// Linear light.
pub(crate) const HDR: TextureFormat = TextureFormat::Rgba16Float;
/// See `shaders/hi_z.wesl`.
pub(crate) const HI_Z: TextureFormat = TextureFormat::Rgba32Float;

/// What a surface is drawn into.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    GBuffer,
    /// The same, with labels in place of the motion vectors.
    Labelled,
    Shadow,
    Baked,
}

impl Target {
    pub fn is_for_camera(self) -> bool {
        matches!(self, Self::GBuffer | Self::Labelled)
    }
}

/// A number that no other call returns.
pub(crate) fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The layouts and pipelines of one quality on one device.
pub(crate) struct RenderContext {
    /// A scene that was uploaded for one context is of no use to another.
    pub id: u64,
    pub gpu: Gpu,
    /// For a picture of the quality's full size. A frame's own are in its [`FrameContext`](super::gpu_scene::FrameContext).
    pub quality: QualitySettings,
    pub pipelines: PipelineCache,
    /// Group 0: the frame and the view.
    pub view_layout: Layout,
    /// Group 1: the land, and the textures and materials of all that lies on it.
    pub land_layout: Layout,
    /// Group 2 of the plants: the prototypes and their impostors.
    pub plants_layout: Layout,
    /// Group 3 of the plants: the parts that culling has kept, or the impostors.
    pub list_layout: Layout,
    /// Group 2 of all that is lit: the sky, the shadows and the probes.
    pub light_layout: Layout,
    pub clamped: wgpu::Sampler,
    pub tiled: wgpu::Sampler,
    no_hi_z: Texture,
}

impl RenderContext {
    pub fn new(gpu: &Gpu, quality: QualitySettings) -> Self {
        use BindingKind::{Layers, Sampler, Uniform};
        let storage = BindingKind::Storage(ShaderStages::VERTEX | ShaderStages::COMPUTE);
        let maps = Layers(FILTERED);
        let of_profile = [("LANES", gpu.profile.lanes.into()), ("ANISOTROPY", gpu.profile.anisotropy.into())];
        Self {
            id: unique_id(),
            gpu: gpu.clone(),
            quality,
            pipelines: PipelineCache::new(gpu, quality.constants().into_iter().chain(of_profile).collect()),
            view_layout: Layout::new(gpu, "frame and view", &[Uniform, Uniform, BindingKind::Texture(UNFILTERED)]),
            land_layout: Layout::new(
                gpu,
                "land",
                &[Layers(UNFILTERED), maps, maps, maps, Sampler, Sampler, Uniform, maps, Uniform, maps],
            ),
            plants_layout: Layout::new(
                gpu,
                "plants",
                &[storage, storage, maps, storage, Layers(TextureSampleType::Uint), storage, storage, maps],
            ),
            list_layout: Layout::new(gpu, "draw list", &[storage]),
            light_layout: Layout::new(
                gpu,
                "light",
                &[maps, Layers(TextureSampleType::Depth), BindingKind::Comparison, maps, BindingKind::Volume],
            ),
            clamped: gpu.clamping_sampler(),
            tiled: gpu.tiling_sampler(),
            no_hi_z: gpu.target("no hi-Z", [1; 2], HI_Z),
        }
    }

    /// The layouts of a pipeline that is lit, whose group 3 is its `own`.
    pub fn lit_layouts<'a>(&'a self, own: &'a Layout) -> [&'a Layout; 4] {
        [&self.view_layout, &self.land_layout, &self.light_layout, own]
    }

    /// A pipeline that draws surfaces, with the depth test that keeps the nearest. Its shader has a fragment entry point
    /// for each target that it is used with.
    pub fn surface_pipeline(&self, shader: Shader, vertex: &'static str, target: Target) -> PipelineDesc {
        let (fragment, targets) = match target {
            Target::GBuffer if self.quality.has_motion_vectors => ("gbuffer", vec![GBUFFER, MOTION]),
            Target::GBuffer => ("gbuffer_without_motion", vec![GBUFFER]),
            Target::Labelled => ("gbuffer", vec![GBUFFER, LABELS]),
            Target::Shadow => ("shadow", Vec::new()),
            Target::Baked => ("baked", vec![BAKED]),
        };
        PipelineDesc {
            targets,
            constants: vec![("WRITES_LABELS", (target == Target::Labelled).into())],
            depth: Some(DepthTest { compare: CompareFunction::Greater, writes: true }),
            ..PipelineDesc::new(shader, vertex, fragment, &[&self.view_layout, &self.land_layout])
        }
    }
}

/// Group 0 for one view.
pub(crate) struct ViewBinding {
    buffer: Buffer,
    pub group: wgpu::BindGroup,
}

impl ViewBinding {
    /// For a view that nothing is culled from by depth.
    pub fn new(context: &RenderContext, frame: &Buffer) -> Self {
        Self::with_hi_z(context, frame, &context.no_hi_z)
    }

    pub fn with_hi_z(context: &RenderContext, frame: &Buffer, hi_z: &Texture) -> Self {
        let buffer = context.gpu.empty_buffer("view", size_of::<ViewUniform>(), BufferUsages::UNIFORM);
        Self { group: context.view_layout.bind(&context.gpu, &[frame, &buffer, hi_z]), buffer }
    }

    pub fn set(&self, gpu: &Gpu, view: &ViewUniform) {
        gpu.write(&self.buffer, &[*view]);
    }
}
