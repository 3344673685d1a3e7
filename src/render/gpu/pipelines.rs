//! Short ways to describe bindings, pipelines and passes.

use wgpu::{BindingResource, CompareFunction, ShaderStages, TextureFormat, TextureSampleType, TextureViewDimension};

use super::device::Gpu;

/// Reversed: 1 is nearest, which spreads a float's precision evenly over distance.
pub(crate) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// Shaders write sRGB values themselves, as egui and PNG files expect them.
pub(crate) const PICTURE: TextureFormat = TextureFormat::Rgba8Unorm;

#[derive(Clone, Copy)]
pub(crate) enum BindingKind {
    Uniform,
    Storage,
    WritableStorage,
    Texture(TextureSampleType),
    Layers(TextureSampleType),
    Sampler,
    Comparison,
}

pub(crate) const FILTERED: TextureSampleType = TextureSampleType::Float { filterable: true };
pub(crate) const UNFILTERED: TextureSampleType = TextureSampleType::Float { filterable: false };

/// A bind group layout whose bindings are numbered in a row.
pub(crate) struct Layout {
    pub inner: wgpu::BindGroupLayout,
    first: u32,
}

/// A layout with `slots` at bindings 0, 1, 2 and so on. Storage buffers are only visible to `storage_stage`, since
/// WebGPU allows a shader stage eight.
pub(crate) fn layout(gpu: &Gpu, storage_stage: ShaderStages, slots: &[BindingKind]) -> Layout {
    layout_from(gpu, 0, storage_stage, slots)
}

pub(crate) fn layout_from(gpu: &Gpu, first: u32, storage_stage: ShaderStages, slots: &[BindingKind]) -> Layout {
    let buffer = |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let texture =
        |sample_type, view_dimension| wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false };
    let entry = |(slot, binding): (&BindingKind, u32)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: match slot {
            BindingKind::Storage | BindingKind::WritableStorage => storage_stage,
            _ => ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE,
        },
        ty: match *slot {
            BindingKind::Uniform => buffer(wgpu::BufferBindingType::Uniform),
            BindingKind::Storage => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
            BindingKind::WritableStorage => buffer(wgpu::BufferBindingType::Storage { read_only: false }),
            BindingKind::Texture(kind) => texture(kind, TextureViewDimension::D2),
            BindingKind::Layers(kind) => texture(kind, TextureViewDimension::D2Array),
            BindingKind::Sampler => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            BindingKind::Comparison => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
        },
        count: None,
    };
    let entries: Vec<_> = slots.iter().zip(first..).map(entry).collect();
    Layout {
        inner: gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries }),
        first,
    }
}

pub(crate) enum Binding<'a> {
    Buffer(&'a wgpu::Buffer),
    View(&'a wgpu::TextureView),
    Sampler(&'a wgpu::Sampler),
}

pub(crate) fn bind(gpu: &Gpu, layout: &Layout, resources: &[Binding]) -> wgpu::BindGroup {
    let entries: Vec<_> = (resources.iter().zip(layout.first..))
        .map(|(resource, binding)| wgpu::BindGroupEntry {
            binding,
            resource: match resource {
                Binding::Buffer(buffer) => buffer.as_entire_binding(),
                Binding::View(view) => BindingResource::TextureView(view),
                Binding::Sampler(sampler) => BindingResource::Sampler(sampler),
            },
        })
        .collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout.inner, entries: &entries })
}

#[derive(Clone, Copy)]
pub(crate) struct DepthTest {
    pub compare: CompareFunction,
    pub writes: bool,
}

/// What a vertex shader is given for each instance.
pub(crate) trait Instance: Sized {
    const ATTRIBUTES: &[wgpu::VertexAttribute];
    const LAYOUT: Option<wgpu::VertexBufferLayout<'static>> = Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: Self::ATTRIBUTES,
    });
}

/// A render pipeline, with only what differs between ours.
#[derive(Clone)]
pub(crate) struct PipelineDesc<'a> {
    pub module: &'a wgpu::ShaderModule,
    pub vertex: &'a str,
    pub fragment: Option<&'a str>,
    pub layouts: Vec<&'a Layout>,
    pub constants: Vec<(&'static str, f64)>,
    /// Vertices have no attributes of their own.
    pub instance: Option<wgpu::VertexBufferLayout<'static>>,
    pub targets: &'a [TextureFormat],
    /// With premultiplied alpha.
    pub blends: bool,
    pub depth: Option<DepthTest>,
    pub primitive: wgpu::PrimitiveState,
}

impl<'a> PipelineDesc<'a> {
    pub fn new(module: &'a wgpu::ShaderModule, vertex: &'a str, fragment: &'a str) -> Self {
        Self {
            module,
            vertex,
            fragment: Some(fragment),
            layouts: Vec::new(),
            constants: Vec::new(),
            instance: None,
            targets: &[PICTURE],
            blends: false,
            depth: None,
            primitive: wgpu::PrimitiveState::default(),
        }
    }

    pub fn without_back_faces(mut self) -> Self {
        self.primitive.cull_mode = Some(wgpu::Face::Back);
        self
    }

    pub fn build(&self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let compilation_options = wgpu::PipelineCompilationOptions { constants: &self.constants, ..Default::default() };
        let blend = self.blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let targets: Vec<_> =
            self.targets.iter().map(|&format| Some(wgpu::ColorTargetState { blend, ..format.into() })).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.vertex),
            layout: Some(&pipeline_layout(gpu, &self.layouts)),
            vertex: wgpu::VertexState {
                module: self.module,
                entry_point: Some(self.vertex),
                compilation_options: compilation_options.clone(),
                buffers: if self.instance.is_some() { std::slice::from_ref(&self.instance) } else { &[] },
            },
            primitive: self.primitive,
            depth_stencil: self.depth.map(|test| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(test.writes),
                depth_compare: Some(test.compare),
                stencil: wgpu::StencilState::default(),
                bias: wgpu::DepthBiasState::default(),
            }),
            multisample: wgpu::MultisampleState::default(),
            fragment: self.fragment.map(|entry| wgpu::FragmentState {
                module: self.module,
                entry_point: Some(entry),
                compilation_options,
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

pub(crate) fn pipeline_layout(gpu: &Gpu, layouts: &[&Layout]) -> wgpu::PipelineLayout {
    let layouts: Vec<_> = layouts.iter().map(|layout| Some(&layout.inner)).collect();
    gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &layouts,
        immediate_size: 0,
    })
}

/// What a pass does with a depth buffer.
#[derive(Clone, Copy)]
pub(crate) enum Depth<'a> {
    None,
    Clear(&'a wgpu::TextureView),
    Keep(&'a wgpu::TextureView),
    ReadOnly(&'a wgpu::TextureView),
}

/// Starts a pass that clears its colour targets to `clear`, or else keeps them.
pub(crate) fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    targets: &[&wgpu::TextureView],
    clear: Option<wgpu::Color>,
    depth: Depth,
) -> wgpu::RenderPass<'a> {
    let store = wgpu::StoreOp::Store;
    let ops = wgpu::Operations { load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear), store };
    let colors: Vec<_> = targets
        .iter()
        .map(|view| Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }))
        .collect();
    let attachment = |view, load: Option<_>| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: load.map(|load| wgpu::Operations { load, store }),
        stencil_ops: None,
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors,
        depth_stencil_attachment: match depth {
            Depth::None => None,
            Depth::Clear(view) => Some(attachment(view, Some(wgpu::LoadOp::Clear(0.0)))),
            Depth::Keep(view) => Some(attachment(view, Some(wgpu::LoadOp::Load))),
            Depth::ReadOnly(view) => Some(attachment(view, None)),
        },
        ..Default::default()
    })
}

/// Binds `groups` as groups 0, 1 and so on.
pub(crate) fn set_groups(pass: &mut wgpu::RenderPass, groups: &[&wgpu::BindGroup]) {
    for (group, index) in groups.iter().zip(0..) {
        pass.set_bind_group(index, *group, &[]);
    }
}

/// Indices for `count` copies of a shape that has `corners` vertices and these `triangles`.
pub(crate) struct Batch {
    pub buffer: wgpu::Buffer,
    pub indices: u32,
}

impl Batch {
    pub fn new(gpu: &Gpu, triangles: &[[u32; 3]], corners: u32, count: u32) -> Self {
        let copy = |copy: u32| triangles.as_flattened().iter().map(move |corner| copy * corners + corner);
        let indices: Vec<u32> = (0..count).flat_map(copy).collect();
        Self { buffer: gpu.buffer("batch", &indices, wgpu::BufferUsages::INDEX), indices: indices.len() as u32 }
    }

    pub fn bind(&self, pass: &mut wgpu::RenderPass) {
        pass.set_index_buffer(self.buffer.slice(..), wgpu::IndexFormat::Uint32);
    }
}

/// The triangles of `columns` by `rows` quads, whose vertices are numbered up each column in turn.
pub(crate) fn grid_triangles(columns: u32, rows: u32) -> Vec<[u32; 3]> {
    let corners = (0..columns).flat_map(|column| (0..rows).map(move |row| column * (rows + 1) + row));
    corners.flat_map(|at| [[at, at + rows + 1, at + 1], [at + 1, at + rows + 1, at + rows + 2]]).collect()
}
