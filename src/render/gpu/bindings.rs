//! Short ways to describe bind groups and their layouts.

use wgpu::{BindingResource, ShaderStages, TextureSampleType, TextureViewDimension};

use super::device::Gpu;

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
    label: &'static str,
    first: u32,
}

/// A layout with `slots` at bindings 0, 1, 2 and so on. Storage buffers are only visible to `storage_stage`, since
/// WebGPU allows a shader stage eight.
pub(crate) fn layout(gpu: &Gpu, label: &'static str, storage_stage: ShaderStages, slots: &[BindingKind]) -> Layout {
    layout_from(gpu, label, 0, storage_stage, slots)
}

pub(crate) fn layout_from(
    gpu: &Gpu,
    label: &'static str,
    first: u32,
    storage_stage: ShaderStages,
    slots: &[BindingKind],
) -> Layout {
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
        inner: gpu
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries }),
        label,
        first,
    }
}

pub(crate) enum Binding<'a> {
    Buffer(&'a wgpu::Buffer),
    View(&'a wgpu::TextureView),
    Sampler(&'a wgpu::Sampler),
}

/// The group takes its layout's label.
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
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some(layout.label),
        layout: &layout.inner,
        entries: &entries,
    })
}
