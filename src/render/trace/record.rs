//! [`Record`]: a node, an instance or a primitive of the BVH, in 64 bytes. `shaders/trace/records.wesl` reads them.
//!
//! | | `position` | `axes` | `words` |
//! |---|---|---|---|
//! | Quad | Its first corner | From there to the other three. A triangle's last two are the same | Three corners' uvs |
//! | Cone, ribbon | Its start | To its end, and the normals of both ends | Its radii |
//! | Instance | Its origin | The matrix from its parent's space to its own | Its fine and coarse roots, and two distances |
//!
//! The `attributes` are for the kernel of the record's [`SurfaceKind`]. A node has the same first 16 bytes, and then its
//! children's bounds.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Vec2, Vec3, Vec3A};
use half::f16;
use obvhs::aabb::Aabb;

/// Twins of the constants in that file.
pub(super) const RECORDS_A_ROW: usize = 2048;
pub(super) const IS_FOOT: u32 = 0x40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Quad,
    Cone,
    /// A strip that faces each ray, such as a shoot with all its needles.
    Ribbon,
    Instance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SurfaceKind {
    Sky,
    Water,
    Ground,
    Wood,
    Stone,
    DeadWood,
    Pebble,
    Sprig,
    Card,
    Grass,
    Litter,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Record {
    pub position: Vec3,
    /// A node has a bit for each slot with a child in the highest byte, and below that the index of the first child.
    /// Anything else has 0 there, and from the lowest bit up its shape, its kind, its flags and its opacity mask.
    pub header: u32,
    pub axes: [[f16; 3]; 3],
    pub extra: u16,
    pub words: [u32; 3],
    pub attributes: [u32; 4],
}

/// The same bytes, for a node.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Node {
    /// The origin of the grid that the children's boxes lie on. The lowest byte of each coordinate is also the exponent
    /// of the grid's step.
    origin: Vec3,
    header: u32,
    /// For each axis, the children's low planes and their high ones.
    planes: [[[u8; 8]; 2]; 3],
}

impl Node {
    fn steps(&self) -> Vec3A {
        self.origin.to_array().map(|part| f32::from_bits((part.to_bits() & 0xff) << 23)).into()
    }
}

pub(super) fn pack_halves(pair: Vec2) -> u32 {
    bytemuck::cast(pair.to_array().map(f16::from_f32))
}

impl Record {
    fn new(shape: Shape, kind: SurfaceKind, position: Vec3, axes: [Vec3; 3]) -> Self {
        let axes = axes.map(|axis| axis.to_array().map(f16::from_f32));
        Self { position, header: shape as u32 | (kind as u32) << 2, axes, ..Self::zeroed() }
    }

    /// Its corners are left and then right, at the base and then at the tip.
    pub(super) fn quad(kind: SurfaceKind, [first, rest @ ..]: [Vec3; 4], uvs: [Vec2; 3]) -> Self {
        Self { words: uvs.map(pack_halves), ..Self::new(Shape::Quad, kind, first, rest.map(|corner| corner - first)) }
    }

    /// A cone or a ribbon. With both ends in one place and no normals, it is a sphere.
    pub(super) fn round(shape: Shape, kind: SurfaceKind, ends: [Vec3; 2], normals: [Vec3; 2], radii: Vec2) -> Self {
        let own = Self::new(shape, kind, ends[0], [ends[1] - ends[0], normals[0], normals[1]]);
        Self { words: [pack_halves(radii), 0, 0], ..own }
    }

    pub(super) fn instance(position: Vec3, parent_from_own: Mat3, root: u32) -> Self {
        let Mat3 { x_axis, y_axis, z_axis } = parent_from_own.inverse();
        Self {
            words: [root, root, 0],
            ..Self::new(Shape::Instance, SurfaceKind::Sky, position, [x_axis, y_axis, z_axis])
        }
    }

    /// A node over the boxes in its eight slots, whose records lie in a row from `first_child` on.
    pub(super) fn node(children: &[Option<Aabb>; 8], first_child: u32) -> Self {
        let all = children.iter().flatten().fold(Aabb::empty(), |all, child| all.union(child));
        let origin = [0, 1, 2].map(|axis| {
            // This leaves room for the exponent, and keeps clear of the floats that a GPU flushes to zero.
            let low = all.min[axis] - all.min[axis].abs() / 8192.0 - 1e-6;
            let low = if low.abs() < 1e-7 { -1e-6 } else { low };
            let step = (all.max[axis] - low + low.abs() / 16_384.0) / 255.0;
            f32::from_bits(low.to_bits() & !0xff | ((step.to_bits() >> 23) + 1))
        });
        let mut node = Node { origin: origin.into(), header: first_child, planes: [[[0; 8]; 2]; 3] };
        let steps = node.steps();
        for (slot, child) in children.iter().enumerate() {
            let Some(child) = child else { continue };
            node.header |= 1 << (24 + slot);
            let [low, high] = [child.min, child.max].map(|corner| (corner - Vec3A::from(node.origin)) / steps);
            for (axis, planes) in node.planes.iter_mut().enumerate() {
                planes[0][slot] = low[axis] as u8;
                planes[1][slot] = (high[axis] as u8).saturating_add(1);
            }
        }
        bytemuck::cast(node)
    }

    pub(super) fn with_mask(self, mask: u32) -> Self {
        Self { header: self.header | mask << 8, ..self }
    }

    pub(super) fn is_node(&self) -> bool {
        self.header >> 24 != 0
    }

    /// Whether a kernel has made it of what is not there.
    pub(super) fn has_no_area(&self) -> bool {
        self.header & 3 == Shape::Quad as u32 && self.axes[1].iter().all(|part| part.to_bits() << 1 == 0)
    }

    fn axes(&self) -> [Vec3A; 3] {
        self.axes.map(|axis| axis.map(f16::to_f32).into())
    }

    fn child_bounds(&self) -> impl Iterator<Item = Aabb> {
        let node: Node = bytemuck::cast(*self);
        let steps = node.steps();
        (0..8).filter(move |slot| node.header >> (24 + slot) & 1 != 0).map(move |slot| {
            let corner = |side: usize| Vec3A::from(node.planes.map(|planes| f32::from(planes[side][slot])));
            Aabb::new(corner(0) * steps + Vec3A::from(node.origin), corner(1) * steps + Vec3A::from(node.origin))
        })
    }

    /// `all` has the records that an instance may refer to.
    pub(super) fn bounds(&self, all: &[Self]) -> Aabb {
        let union = |all: Aabb, own: Aabb| all.union(&own);
        if self.is_node() {
            return self.child_bounds().fold(Aabb::empty(), union);
        }
        let [first, second, third] = self.axes();
        let own = if self.header & 3 == Shape::Quad as u32 {
            Aabb::from_points(&[Vec3A::ZERO, first, second, third])
        } else if self.header & 3 == Shape::Instance as u32 {
            let matrix = glam::Mat3A::from_cols(first, second, third).inverse();
            let placed = |own: Aabb| {
                let [centre, half] = [matrix * own.center(), matrix.abs() * own.diagonal() / 2.0];
                Aabb::new(centre - half, centre + half)
            };
            // A turned box is loose, and the boxes of its children are much less so.
            let of_root = |root: &u32| match &all[*root as usize] {
                node if node.is_node() => node.child_bounds().map(placed).fold(Aabb::empty(), union),
                other => placed(other.bounds(all)),
            };
            self.words[usize::from(self.words[0] == self.words[1])..2].iter().map(of_root).fold(Aabb::empty(), union)
        } else {
            let radii = bytemuck::cast::<u32, [f16; 2]>(self.words[0]).map(f16::to_f32);
            let end = |centre: Vec3A, normal: Vec3A, radius: f32| {
                // A tilted plane cuts it in an ellipse.
                let cosine = if first == Vec3A::ZERO { 1.0 } else { normal.dot(first.normalize()).max(0.5) };
                let half = ((1.0 - normal * normal).max(Vec3A::ZERO).sqrt() / cosine + 0.04) * radius;
                Aabb::new(centre - half, centre + half)
            };
            end(Vec3A::ZERO, second, radii[0]).union(&end(first, third, radii[1]))
        };
        // Quads overlap their neighbours a little.
        let margin = 1e-3 * own.diagonal();
        Aabb::new(own.min - margin + Vec3A::from(self.position), own.max + margin + Vec3A::from(self.position))
    }
}
