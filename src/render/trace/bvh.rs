//! Building bounding volume hierarchies (BVHs). `obvhs` chooses each tree, and this lays it out as [`Record`]s.

use bytemuck::Zeroable;
use glam::{Mat3, Vec2, Vec3};
use obvhs::{
    BvhBuildParams,
    aabb::Aabb,
    cwbvh::{CwBvh, builder::build_cwbvh},
};
use rayon::prelude::*;

use super::record::{RECORDS_A_ROW, Record, SurfaceKind};
use crate::diagnostics::{Error, Result, with_commas};

/// The most nodes on the way from the top to a primitive. Twin of the constant in `shaders/trace_rays.wesl`.
const STACK_SIZE: u32 = 64;
/// Below this depth a BVH is rebuilt as a balanced one. Parts that coincide would otherwise make it as deep as they are many.
const BALANCED_DEPTH: u32 = 12;
/// As many as the largest texture holds.
const MAX_RECORDS: usize = RECORDS_A_ROW * 8192;
/// More records than this are split before their BVHs are built, which spreads the work and bounds its memory.
const MOST_AT_ONCE: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// For what is instanced, and so is built once and crossed often.
    Thorough,
    Quick,
}

/// One BVH that is not yet among the others. Its root is its first record.
struct Subtree {
    records: Vec<Record>,
    /// The index that its first record will have, as far as its nodes know.
    base: u32,
    depth: u32,
}

struct Source<'a> {
    tree: CwBvh,
    leaves: &'a [Record],
    bounds: Vec<Aabb>,
}

enum Child {
    /// One of the source's.
    Node(u32),
    /// One leaf, or several that are to get balanced nodes.
    Leaves(Vec<usize>),
}

impl Source<'_> {
    /// By their slots.
    fn children(&self, node: u32) -> [Option<Child>; 8] {
        let node = &self.tree.nodes[node as usize];
        let child = |slot| match node.is_leaf(slot) {
            true => Child::Leaves(vec![self.tree.primitive_indices[node.child_primitives(slot).0 as usize] as usize]),
            false => Child::Node(node.child_node_index(slot)),
        };
        std::array::from_fn(|slot| (!node.is_child_empty(slot)).then(|| child(slot)))
    }

    /// Those that were near one another in the tree stay so.
    fn leaves_under(&self, top: Child) -> Vec<usize> {
        let mut leaves = Vec::new();
        let mut open = vec![top];
        while let Some(child) = open.pop() {
            match child {
                Child::Node(node) => open.extend(self.children(node).into_iter().flatten()),
                Child::Leaves(own) => leaves.extend(own),
            }
        }
        leaves
    }
}

impl Subtree {
    fn new(leaves: &[Record], all: &[Record], effort: Effort, base: u32) -> Self {
        let is_finite = |bounds: &Aabb| bounds.min.is_finite() && bounds.max.is_finite();
        let (leaves, bounds): (Vec<Record>, Vec<Aabb>) =
            leaves.iter().map(|leaf| (*leaf, leaf.bounds(all))).filter(|(_, bounds)| is_finite(bounds)).unzip();
        // Any record can be a root, and no ray meets one that is all zeros.
        let mut own = Self { records: vec![leaves.first().copied().unwrap_or(Record::zeroed())], base, depth: 0 };
        if leaves.len() > 1 {
            let params = match effort {
                Effort::Thorough => BvhBuildParams::slow_build(),
                Effort::Quick => BvhBuildParams::very_fast_build(),
            };
            let params = BvhBuildParams { max_prims_per_leaf: 1, pre_split: false, ..params };
            let tree = build_cwbvh(&bounds, params, &mut Default::default());
            own.records.reserve_exact(leaves.len() + tree.nodes.len());
            own.add(&Source { tree, leaves: &leaves, bounds }, Child::Node(0), 0, 1);
        }
        own
    }

    /// Writes `child` to `place`, and all that is under it to the end. Returns its bounds.
    fn add(&mut self, source: &Source, child: Child, place: usize, depth: u32) -> Aabb {
        let children = match child {
            Child::Leaves(leaves) if leaves.len() == 1 => {
                self.records[place] = source.leaves[leaves[0]];
                return source.bounds[leaves[0]];
            }
            Child::Leaves(leaves) => {
                let mut parts = leaves.chunks(leaves.len().div_ceil(8));
                std::array::from_fn(|_| parts.next().map(|part| Child::Leaves(part.to_vec())))
            }
            Child::Node(_) if depth >= BALANCED_DEPTH => {
                return self.add(source, Child::Leaves(source.leaves_under(child)), place, depth);
            }
            Child::Node(node) => source.children(node),
        };
        let first = self.records.len();
        self.records.extend(children.iter().flatten().map(|_| Record::zeroed()));
        self.depth = self.depth.max(depth);
        let mut places = first..;
        let bounds = children.map(|child| {
            Some((child?, places.next()?)).map(|(child, place)| self.add(source, child, place, depth + 1))
        });
        self.records[place] = Record::node(&bounds, self.base + first as u32);
        bounds.iter().flatten().fold(Aabb::empty(), |all, child| all.union(child))
    }
}

/// Halves `records` along their widest spread, until each part is small enough.
fn split(records: &mut [Record]) -> Vec<&[Record]> {
    if records.len() <= MOST_AT_ONCE {
        return vec![records];
    }
    let spread = crate::math::Aabb::of(records.iter().map(|record| record.position)).map_or(Vec3::X, |all| all.size());
    let axis = spread.max_position();
    let middle = records.len() / 2;
    records.select_nth_unstable_by(middle, |a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (low, high) = records.split_at_mut(middle);
    let (low, high) = rayon::join(|| split(low), || split(high));
    [low, high].concat()
}

/// The records of many BVHs. Each level's instances refer to the roots of the levels before it.
#[derive(Clone)]
pub(super) struct BvhLevels {
    records: Vec<Record>,
    depth: u32,
}

/// All levels under one root, in whole rows.
pub(super) struct Bvh {
    pub records: Vec<Record>,
    pub root: u32,
}

impl BvhLevels {
    /// It starts with the records `NOTHING` and `LAKE` of `shaders/trace/records.wesl`.
    pub fn new() -> Self {
        let lake = Record::quad(
            SurfaceKind::Water,
            [Vec3::ZERO, Vec3::X, Vec3::Z, Vec3::Z].map(|at| at * 0.01),
            [Vec2::ZERO; 3],
        );
        Self { records: vec![Record::instance(Vec3::ZERO, Mat3::IDENTITY, 0), lake], depth: 0 }
    }

    pub fn bounds(&self, root: u32) -> Aabb {
        self.records[root as usize].bounds(&self.records)
    }

    /// Builds a BVH over each list of leaves, and returns their roots.
    pub fn add_level(&mut self, lists: &[impl AsRef<[Record]> + Sync], effort: Effort) -> Vec<u32> {
        let subtrees: Vec<Subtree> =
            lists.par_iter().map(|leaves| Subtree::new(leaves.as_ref(), &self.records, effort, 0)).collect();
        self.depth += subtrees.iter().map(|subtree| subtree.depth).max().unwrap_or(0);
        log::debug!("{} BVHs, which make the depth {}", subtrees.len(), self.depth);
        let count: usize = subtrees.iter().map(|subtree| subtree.records.len()).sum();
        self.records.reserve_exact(count + 2 * RECORDS_A_ROW);
        let append = |subtree: Subtree| {
            let root = self.records.len() as u32;
            let moved = |own: Record| Record { header: own.header + root * u32::from(own.is_node()), ..own };
            self.records.extend(subtree.records.into_iter().map(moved));
            root
        };
        subtrees.into_iter().map(append).collect()
    }

    /// Builds BVHs that are no deeper in the hierarchy than those of the last level.
    pub fn add_beside(&mut self, lists: &[impl AsRef<[Record]> + Sync], effort: Effort) -> Vec<u32> {
        let before = std::mem::take(&mut self.depth);
        let roots = self.add_level(lists, effort);
        self.depth = self.depth.max(before);
        roots
    }

    /// Adds the top level. Each of its `layers` has things of one sort, and gets BVHs of its own.
    pub fn finish(mut self, mut layers: Vec<Vec<Record>>) -> Result<Bvh> {
        let parts: Vec<&[Record]> =
            layers.iter_mut().filter(|own| !own.is_empty()).flat_map(|own| split(own)).collect();
        let roots = self.add_level(&parts, Effort::Quick);
        drop(layers);
        let roots: Vec<Record> = roots.iter().map(|&root| self.records[root as usize]).collect();
        let root = self.records.len() as u32;
        let top = Subtree::new(&roots, &self.records, Effort::Thorough, root);
        self.records.extend(top.records);
        if self.records.len() > MAX_RECORDS || self.depth + top.depth > STACK_SIZE {
            let message = format!(
                "this view is too intricate to trace: its BVH has {} records and a depth of {}, and the limits are {} and {STACK_SIZE}",
                with_commas(self.records.len()),
                self.depth + top.depth,
                with_commas(MAX_RECORDS),
            );
            return Err(Error::limit(message).help("use fewer variants of each species, or simpler plants"));
        }
        self.records.resize(self.records.len().next_multiple_of(RECORDS_A_ROW), Record::zeroed());
        Ok(Bvh { records: self.records, root })
    }
}
