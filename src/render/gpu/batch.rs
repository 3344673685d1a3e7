//! Index buffers for shapes that the vertex shader builds.

use super::device::Gpu;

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
