//! The terrain as textures: its heights, what the ground is like, and the forest as seen from far above.

use glam::{Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use crate::{
    forest::Forest,
    land::Grid,
    plant::Tree,
    render::gpu::{Gpu, device::array_view},
    smoothstep::smoothstep,
    tiling::Tiling,
};

/// Twin of the constant in `shaders/common/land.wgsl`.
pub(crate) const CANOPY_HEIGHT: f32 = 40.0;

/// Each has the island in layer 0 and the mountains in layer 1.
#[derive(Clone)]
pub(crate) struct LandMaps {
    pub heights: wgpu::TextureView,
    pub land: wgpu::TextureView,
    pub canopy: wgpu::TextureView,
}

/// Twin of `tint` in `shaders/common/plant.wgsl`.
fn tint(byte: u8) -> Vec3 {
    let value = f32::from(byte) / 255.0;
    (0.8 + 0.4 * value) * (1.0 + ((value * 15.9375).fract() - 0.5) * Vec3::new(0.36, 0.06, -0.2))
}

fn bytes(value: Vec4) -> [u8; 4] {
    (value * 255.0).round().as_u8vec4().to_array()
}

fn land_texel(normal: Vec3, moisture: f32, cover: f32) -> [u8; 4] {
    bytes((normal.xz() * 0.5 + 0.5).extend(moisture).extend(cover))
}

/// A crown from far away.
#[derive(Clone, Copy)]
struct Blob {
    color: Vec3,
    /// How much of the ground under it is hidden.
    density: f32,
}

impl Blob {
    fn of(tree: &Tree) -> Self {
        let leaves = tree.cards.iter().map(|card| card.color.linear().extend(1.0) * card.leaf_area() * card.openness);
        let wood = tree.tubes.iter().map(|tube| {
            tube.color.linear().extend(1.0) * tube.rings[0].radius * tube.rings[0].centre.distance(tube.rings[1].centre)
        });
        let sum = leaves.chain(wood).sum::<Vec4>();
        Self {
            color: sum.truncate() / sum.w.max(1e-9),
            density: 1.0 - (-sum.w / (2.0 * tree.spread * tree.spread)).exp(),
        }
    }
}

impl LandMaps {
    fn upload(gpu: &Gpu, side: usize, heights: &[f32], land: &[[u8; 4]], canopy: &[[u8; 4]]) -> Self {
        let map = |label, format, bytes| array_view(&gpu.texture(label, side, 2, 1, format, bytes));
        Self {
            heights: map("heights", wgpu::TextureFormat::R32Float, bytemuck::cast_slice(heights)),
            land: map("land", wgpu::TextureFormat::Rgba8Unorm, land.as_flattened()),
            canopy: map("canopy", wgpu::TextureFormat::Rgba8Unorm, canopy.as_flattened()),
        }
    }

    /// A level lawn at height 0.
    pub fn lawn(gpu: &Gpu) -> Self {
        Self::upload(gpu, 2, &[0.0; 8], &[land_texel(Vec3::Y, 0.55, 0.0); 8], &[[0; 4]; 8])
    }

    pub fn new(gpu: &Gpu, forest: &Forest) -> Self {
        let terrain = &*forest.terrain;
        let (near, far) = (&terrain.near, &terrain.far);
        let crowns = Crowns::gather(forest);
        let island = (0..near.values.len()).into_par_iter().map(|index| {
            let point = near.point(index);
            let canopy = crowns.colors[index].map(f32::sqrt).extend(crowns.heights.values[index] / CANOPY_HEIGHT);
            (land_texel(near.normal(point), terrain.moisture.at(point), crowns.cover.values[index]), bytes(canopy))
        });
        let patches = Tiling::new(2);
        let mountains = (0..far.values.len()).into_par_iter().map(|index| {
            let (point, height) = (far.point(index), far.values[index]);
            let normal = far.normal(point);
            let [glades, kind] = [point, point.perp()].map(|point| patches.fractal(point / 30_000.0, [40; 2], 3));
            // Forest climbs to the tree line, but for cliffs and glades.
            let suits = smoothstep(1.0, 6.0, height)
                * smoothstep(1050.0, 700.0, height + 250.0 * glades)
                * smoothstep(0.56, 0.7, normal.y);
            let cover = suits * smoothstep(-0.62, -0.42, glades) * crowns.typical_density;
            let color =
                crowns.typical[0].lerp(crowns.typical[1], 0.8 * smoothstep(-0.3, 0.6, kind - height / 700.0 + 0.1));
            let canopy = color.map(f32::sqrt).extend(cover * crowns.typical_height / CANOPY_HEIGHT);
            (land_texel(normal, 0.55 - height / 2000.0, cover), bytes(canopy))
        });
        let (land, canopy): (Vec<_>, Vec<_>) = island.chain(mountains).unzip();
        Self::upload(gpu, near.side, &[&near.values[..], &far.values].concat(), &land, &canopy)
    }
}

/// The island's trees from above, on the terrain's grid.
struct Crowns {
    colors: Vec<Vec3>,
    heights: Grid,
    /// Blurred, as the sky's light is.
    cover: Grid,
    /// A dark and a light colour, and the rest that the far shore's forest takes from the island's.
    typical: [Vec3; 2],
    typical_height: f32,
    typical_density: f32,
}

impl Crowns {
    fn gather(forest: &Forest) -> Self {
        let (grid, prototypes) = (&forest.terrain.near, &forest.flora.prototypes);
        let blobs: Vec<Blob> = prototypes.par_iter().map(|tree| Blob::of(tree)).collect();
        // For each sample: the sums of colour and of height, weighted by how much each crown hides; and that weight.
        let mut sums = vec![(Vec4::ZERO, 0.0_f32); grid.values.len()];
        let mut sample = Vec::new();
        for (index, plant) in forest.planting.plants().filter(|plant| plant.is_tree).enumerate() {
            let (prototype, factor) = (usize::from(plant.placement.prototype), plant.placement.factor());
            let (tree, blob) = (&prototypes[prototype], blobs[prototype]);
            let value = (blob.color * tint(plant.placement.tint)).extend(tree.height() * factor);
            // A crown smaller than the grid is spread thinner over the nearest samples.
            let own_radius = 1.45 * tree.spread * factor;
            let radius = own_radius.max(grid.cell());
            let (first, last) =
                (grid.locate(plant.position.xz() - radius).0, grid.locate(plant.position.xz() + radius).0 + 1);
            for at in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| z * grid.side + x)) {
                let inside = 1.0 - grid.point(at).distance_squared(plant.position.xz()) / (radius * radius);
                let weight = inside.max(0.0) * blob.density * (own_radius / radius).powi(2);
                sums[at] = (sums[at].0 + value * weight, sums[at].1 + weight);
            }
            if index % (forest.settings.trees as usize / 2000 + 1) == 0 {
                sample.push(value);
            }
        }
        sample.sort_by(|a, b| a.truncate().element_sum().total_cmp(&b.truncate().element_sum()));
        let mean = |values: &[Vec4]| values.iter().sum::<Vec4>() / values.len().max(1) as f32;
        let (dark, light) = sample.split_at(sample.len() / 2);
        let typical = mean(&sample);
        let hidden = |weight: f32| 1.0 - (-2.2 * weight).exp();
        let with = |value: &(dyn Fn(&(Vec4, f32)) -> f32 + Sync)| Grid {
            values: sums.par_iter().map(value).collect(),
            ..*grid
        };
        let mut heights = with(&|&(sum, weight)| sum.w / weight.max(1e-6) * hidden(2.0 * weight));
        let mut cover = with(&|&(_, weight)| hidden(weight));
        // Some 5 m of blur, whatever the grid.
        for _ in 0..(40.0 / grid.cell().powi(2)).min(10.0) as usize {
            cover.blur(0.8);
            heights.blur(0.4);
        }
        Self {
            colors: sums.iter().map(|&(sum, weight)| (sum + typical * 1e-3).truncate() / (weight + 1e-3)).collect(),
            heights,
            cover,
            typical: [mean(dark).truncate(), mean(light).truncate()],
            typical_height: typical.w,
            typical_density: f32::from(!sample.is_empty()),
        }
    }
}

/// The sides of the island's and the mountains' grids, in metres.
pub(crate) fn extents(forest: Option<&Forest>) -> [f32; 2] {
    forest.map_or([1e6; 2], |forest| [forest.terrain.near.extent, forest.terrain.far.extent])
}
