//! Simple shapes for picking: where the part that each symbol drew lies in a tree or in a 2D drawing. The window uses
//! them to get from the pointer to a symbol, and from a symbol to a highlight.

use glam::{Affine3A, Quat, Vec3};

use super::{TreeParams, UprightTransform};
use crate::{
    grammar::{Appearance, Options, Season},
    rewrite::TurtlePose,
    turtle::{LimbMotions, ROOT, ShapedSkeleton, Skeleton},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PickShape {
    Limb {
        ends: [Vec3; 2],
        radius: f32,
    },
    /// A line from the organ's stalk to its tip.
    Organ {
        ends: [Vec3; 2],
    },
    Triangle([Vec3; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PickPart {
    pub shape: PickShape,
    /// The index in the word of the symbol that drew it.
    pub symbol: u32,
}

/// The pickable parts of one plant.
pub(crate) struct PickGeometry {
    /// The segments' parts come first, in the segments' order.
    pub parts: Vec<PickPart>,
    /// The end of each segment before shaping, in turtle units.
    ends: Vec<Vec3>,
    motions: LimbMotions,
    world_from_turtle: Affine3A,
}

impl PickGeometry {
    /// The parts in the metres of the tree that [`Tree::with_upright`](super::Tree::with_upright) makes.
    pub fn of_tree(skeleton: &Skeleton, options: &Options, upright: UprightTransform) -> Self {
        let params = TreeParams::standalone(skeleton, &options.for_tree(Season::Summer), Some(upright));
        let mut shaped = ShapedSkeleton::new(skeleton, params.shape);
        let world_from_turtle = upright.apply(&mut shaped, params.height(&skeleton.source.appearance, upright));
        Self::new(skeleton, shaped, world_from_turtle, Quat::IDENTITY)
    }

    /// The parts in the units of a 2D drawing, whose page is the XY plane.
    pub fn on_page(skeleton: &Skeleton) -> Self {
        let page_from_model =
            skeleton.source.camera.map_or(Quat::IDENTITY, |camera| camera.page_from_model().as_quat());
        Self::new(skeleton, ShapedSkeleton::exact(skeleton), Affine3A::from_quat(page_from_model), page_from_model)
    }

    /// `rotation` is applied to the parts of `shaped`.
    fn new(skeleton: &Skeleton, shaped: ShapedSkeleton, world_from_turtle: Affine3A, rotation: Quat) -> Self {
        let mut parts = parts(skeleton, &shaped, &skeleton.source.appearance);
        for part in &mut parts {
            let points: &mut [Vec3] = match &mut part.shape {
                PickShape::Limb { ends, .. } | PickShape::Organ { ends } => ends,
                PickShape::Triangle(vertices) => vertices,
            };
            points.iter_mut().for_each(|point| *point = rotation * *point);
        }
        let ends = skeleton.segments.iter().map(|segment| segment.end).collect();
        Self { parts, ends, motions: shaped.motions, world_from_turtle }
    }

    /// The pose at which to show a turtle that has read that many `symbols`. Shaping has moved the limbs, so the turtle
    /// moves with the nearest limb that it has drawn.
    pub fn world_pose(&self, pose: TurtlePose, symbols: usize) -> TurtlePose {
        let drawn = self.parts[..self.ends.len()].partition_point(|part| (part.symbol as usize) < symbols);
        let position = pose.position.as_vec3();
        let distance = |end: &Vec3| end.distance_squared(position);
        let ends = (0..).zip(&self.ends[..drawn]).chain([(ROOT, &Vec3::ZERO)]);
        let nearest = ends.min_by(|(_, a), (_, b)| distance(a).total_cmp(&distance(b))).map_or(ROOT, |(limb, _)| limb);
        let motion = self.motions.of(nearest);
        let [heading, left, up] = [pose.heading, pose.left, pose.up]
            .map(|axis| self.world_from_turtle.transform_vector3(motion.rotation * axis.as_vec3()).normalize().into());
        TurtlePose {
            position: self.world_from_turtle.transform_point3(motion.point(position)).into(),
            heading,
            left,
            up,
        }
    }
}

fn parts(skeleton: &Skeleton, shaped: &ShapedSkeleton, appearance: &Appearance) -> Vec<PickPart> {
    let limbs = shaped.limbs.iter().zip(&skeleton.segments).map(|(limb, segment)| PickPart {
        shape: PickShape::Limb { ends: [limb.start, limb.end], radius: limb.radii[0] },
        symbol: segment.symbol,
    });
    let spheres = shaped.spheres.iter().map(|sphere| PickPart {
        shape: PickShape::Limb { ends: [sphere.centre; 2], radius: sphere.diameter / 2.0 },
        symbol: sphere.symbol,
    });
    let leaves = shaped.leaves.iter().map(|leaf| {
        let length = appearance.organs[usize::from(leaf.organ)]
            .geometry
            .extremes()
            .fold(0.0, |length, point| point.y.max(length));
        let tip = leaf.position + leaf.skeleton_from_leaf * Vec3::Y * length * leaf.size;
        PickPart { shape: PickShape::Organ { ends: [leaf.position, tip] }, symbol: leaf.symbol }
    });
    let polygons = shaped.polygons.iter().flat_map(|polygon| {
        polygon
            .triangles(&shaped.polygon_vertices)
            .into_iter()
            .map(move |vertices| PickPart { shape: PickShape::Triangle(vertices), symbol: polygon.symbol })
    });
    let triangles = shaped.triangles.iter().filter(|placed| !placed.triangle.material.is_scenery);
    let triangles = triangles
        .map(|placed| PickPart { shape: PickShape::Triangle(placed.triangle.positions()), symbol: placed.symbol });
    limbs.chain(spheres).chain(leaves).chain(polygons).chain(triangles).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{grammar::Grammar, plant::Tree, turtle::Track};

    #[test]
    fn limbs_and_the_turtle_lie_where_the_tree_has_them() {
        let options = Options { iterations: Some(3), ..Options::default() };
        let word = Grammar::builtin("abop-1-24d").unwrap().derive(&options).unwrap();
        let (skeleton, track) = Track::record(Arc::new(word), &options).unwrap();
        let tree = Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap();
        let pick_geometry = PickGeometry::of_tree(&skeleton, &options, tree.upright);
        for part in &pick_geometry.parts {
            let PickShape::Limb { ends: [start, end], .. } = part.shape else { panic!("{part:?}") };
            let is_on_it = |[a, b]: [Vec3; 2]| a.distance(end) + b.distance(end) < a.distance(b) + 1e-3;
            assert!(tree.tubes.iter().any(|tube| is_on_it(tube.rings.map(|ring| ring.centre))));
            let read = part.symbol as usize + 1;
            let TurtlePose { position, heading, .. } = pick_geometry.world_pose(track.turtle_pose_after(read), read);
            assert!(position.as_vec3().distance(end) < 1e-3);
            assert!(heading.as_vec3().dot((end - start).normalize()) > 0.999);
        }
    }
}
