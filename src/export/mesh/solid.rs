//! A tree's wood as one watertight mesh on a flat base, for 3D printing.
//!
//! Each tube becomes a capsule, thickened to a printable size. The capsules are united in a signed distance field, from
//! which `marching_tetrahedra` extracts the surface.

use std::{
    collections::HashSet,
    f32::consts::{PI, TAU},
};

use glam::{FloatExt, Vec2, Vec3, Vec3Swizzles};

use super::{
    branch_graph::BranchGraph,
    marching_tetrahedra::{DistanceGrid, Isosurface},
};
use crate::{
    diagnostics::{Error, OptionHint, Progress, Result, with_commas},
    plant::Tree,
};

/// This many triangles make an STL file of about 500 MB.
const MAX_TRIANGLES: usize = 10_000_000;

/// The size of a 3D print, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PrintSize {
    /// From 5 to 2,000; 100 by default.
    pub height: f32,
    /// Thinner wood is made this thick. From 0.05 to 50; 1 by default.
    pub min_thickness: f32,
}

impl PrintSize {
    pub(crate) const HEIGHTS: [f32; 2] = [5.0, 2000.0];
    pub(crate) const THICKNESSES: [f32; 2] = [0.05, 50.0];

    pub(in crate::export) fn check(self) -> Result<()> {
        for (name, value, [least, most]) in
            [("height", self.height, Self::HEIGHTS), ("least thickness", self.min_thickness, Self::THICKNESSES)]
        {
            if !(least..=most).contains(&value) {
                return Err(Error::limit(format!("a print's {name} must be from {least} to {most} mm, not {value}")));
            }
        }
        Ok(())
    }
}

impl Default for PrintSize {
    fn default() -> Self {
        Self { height: 100.0, min_thickness: 1.0 }
    }
}

/// A tapered capsule: a cone with a sphere at each end.
#[derive(Clone, Copy)]
struct Capsule {
    ends: [Vec3; 2],
    radii: [f32; 2],
}

impl Capsule {
    /// A connection across a gap. Its radius is raised to the printable minimum later.
    fn strut(ends: [Vec3; 2]) -> Self {
        Self { ends, radii: [0.0; 2] }
    }

    fn length(self) -> f32 {
        self.ends[0].distance(self.ends[1])
    }

    /// The centre and radius at a fraction of the way along the axis.
    fn at(self, fraction: f32) -> (Vec3, f32) {
        (self.ends[0].lerp(self.ends[1], fraction), self.radii[0].lerp(self.radii[1], fraction))
    }

    fn distance(self, point: Vec3) -> f32 {
        let axis = self.ends[1] - self.ends[0];
        let (centre, radius) =
            self.at(((point - self.ends[0]).dot(axis) / axis.length_squared().max(1e-12)).clamp(0.0, 1.0));
        point.distance(centre) - radius
    }

    /// Adds the capsule in short pieces, since the bounding box of a long diagonal one is mostly empty.
    fn add_to(self, grid: &mut DistanceGrid) {
        let widest = self.radii[0].max(self.radii[1]);
        let pieces = (self.length() / (4.0 + widest)).ceil().max(1.0);
        for piece in 0..pieces as u32 {
            let [from, to] = [piece, piece + 1].map(|end| self.at(end as f32 / pieces).0);
            grid.add([from.min(to) - widest, from.max(to) + widest], |point| self.distance(point));
        }
    }
}

/// Returns the capsules to print, and whether any wood was left out.
///
/// They are the tubes with a radius of at least `thinnest`, the grammar's spheres, and a strut across each gap. A
/// thinner twig is also kept in each cell of side `spacing` that would be empty otherwise, or a conifer's top would be
/// a bare pole.
fn capsules(tree: &Tree, thinnest: f32, spacing: f32) -> (Vec<Capsule>, bool) {
    let graph = BranchGraph::of(tree);
    let mut capsules = Vec::new();
    let spheres = || {
        tree.joints.iter().filter(|joint| joint.is_explicit).map(|sphere| (sphere, graph.axes.nearest(sphere.centre)))
    };
    let mut is_kept: Vec<bool> = graph.nodes.iter().map(|node| node.tube.rings[0].radius >= thinnest).collect();
    spheres().filter_map(|(_, attachment)| attachment).for_each(|attachment| is_kept[attachment.node] = true);
    let cube = |index: usize| (graph.nodes[index].tube.rings[1].centre / spacing).round().as_ivec3();
    let radius = |index: usize| graph.nodes[index].tube.rings[0].radius;
    let mut thickest_first: Vec<usize> = (0..is_kept.len()).collect();
    thickest_first.sort_by(|&a, &b| radius(b).total_cmp(&radius(a)));
    let mut filled = HashSet::new();
    thickest_first.into_iter().for_each(|index| is_kept[index] |= filled.insert(cube(index)));
    for (index, node) in graph.nodes.iter().enumerate().rev() {
        if is_kept[index] {
            let rings = node.tube.rings;
            capsules.push(Capsule { ends: rings.map(|ring| ring.centre), radii: rings.map(|ring| ring.radius) });
            node.attachment.into_iter().for_each(|attachment| is_kept[attachment.node] = true);
            let gap = node.attachment.filter(|attachment| attachment.point.distance(rings[0].centre) > rings[0].radius);
            capsules.extend(gap.map(|attachment| Capsule::strut([attachment.point, rings[0].centre])));
        }
    }
    let mut last = None;
    for (sphere, attachment) in spheres() {
        capsules.push(Capsule { ends: [sphere.centre; 2], radii: [sphere.radius; 2] });
        capsules.extend(
            attachment
                .map(|attachment| attachment.point)
                .or(last.replace(sphere.centre))
                .map(|point| Capsule::strut([point, sphere.centre])),
        );
    }
    (capsules, is_kept.contains(&false))
}

/// The centre and radius of the base: a disc under the trunk that extends well past the centre of mass, so that the
/// print doesn't tip over. +Z is up.
fn base_disc(capsules: &[Capsule], height: f32) -> (Vec2, f32) {
    let default_radius = 0.18 * height;
    let margin = 0.12 * height;
    let moment = |capsule: &Capsule| {
        let (middle, radius) = capsule.at(0.5);
        (middle.with_z(1.0) * radius * radius * (capsule.length() + radius)).as_dvec3()
    };
    let sum: glam::DVec3 = capsules.iter().map(moment).sum();
    let centre_of_mass = (sum.xy() / sum.z).as_vec2();
    let shortfall = (centre_of_mass.length() + margin - default_radius).max(0.0);
    (centre_of_mass.normalize_or_zero() * shortfall / 2.0, default_radius + shortfall / 2.0)
}

/// A printable mesh in millimetres, with +Z up and its base at z = 0.
pub(crate) struct Solid {
    pub(in crate::export) isosurface: Isosurface,
    /// A note for the user on what was left out.
    pub remark: Option<&'static str>,
}

impl Solid {
    pub fn new(tree: &Tree, print: PrintSize, progress: &Progress) -> Result<Self> {
        /// A twig is left out if printing would thicken it by more than this factor, and the trunk is also more than
        /// twice this factor thicker than it.
        const MAX_THICKENING: f32 = 9.0;
        /// The smallest allowed ratio of the tree's height to its horizontal radius.
        const MIN_ASPECT: f32 = 0.05;
        if print.min_thickness > print.height / 8.0 {
            return Err(Error::input("the least thickness can be at most an eighth of the printed height"));
        }
        let thickest = tree.tubes.iter().map(|tube| tube.rings[1].radius).fold(0.0, f32::max);
        let min_radius = print.min_thickness / 2.0 * tree.height() / print.height;
        let thinnest = (min_radius / MAX_THICKENING).min(thickest / (2.0 * MAX_THICKENING));
        let (mut capsules, lacks_twigs) = capsules(tree, thinnest, (6.0 * min_radius).max(tree.height() / 20.0));
        let ends = || capsules.iter().flat_map(|capsule| [capsule.at(0.0), capsule.at(1.0)]);
        let Some((lowest, _)) =
            ends().min_by(|a, b| a.0.y.max(0.0).total_cmp(&b.0.y.max(0.0)).then(a.0.length().total_cmp(&b.0.length())))
        else {
            return Err(Error::input(format!("{} has no wood, so there is no solid", tree.name))
                .help("the turtle draws it on `F`"));
        };
        let [top, radius] =
            ends().fold([0.0; 2], |[top, radius], (end, _)| [end.y.max(top), end.xz().length().max(radius)]);
        if top < MIN_ASPECT * radius {
            let error = Error::input(format!(
                "{} lies flat, so at {} mm high it would be more than {:.0} mm wide",
                tree.name,
                print.height,
                print.height / MIN_ASPECT
            ));
            return Err(error.help("let it grow upward, along +Y; or export it as .svg or .obj"));
        }
        // The greatest scale, in millimetres per metre, that keeps a capsule's end within the print's height.
        let max_scale = |(end, radius): (Vec3, f32)| {
            let top = end.y.max(1e-6 * tree.height());
            ((print.height - 0.65 * print.min_thickness) / top).min(print.height / (top + radius))
        };
        let scale = ends().map(max_scale).fold(f32::MAX, f32::min);
        let finest = capsules.iter().map(|capsule| capsule.radii[0] * scale).fold(f32::MAX, f32::min);
        let cell = (print.min_thickness / 2.0).max(finest / 2.0).min(print.height / 120.0);
        // From here on, lengths are in grid cells. Flat triangles cut into a thin capsule, so the minimum radius is
        // raised to make up for that.
        let height = print.height / cell;
        let scale = scale / cell;
        let min_radius = (print.min_thickness / 2.0 / cell).max(1.0);
        let min_radius = min_radius + 0.375 / min_radius;
        let base_height = (2.0 * min_radius).max(0.015 * height);
        capsules.push(Capsule::strut([lowest.with_y(lowest.y.max(0.0)), Vec3::ZERO]));
        for capsule in &mut capsules {
            capsule.ends = capsule.ends.map(|end| Vec3::new(end.x, -end.z, end.y) * scale + Vec3::Z / 2.0);
            capsule.radii = capsule.radii.map(|radius| (radius * scale).max(min_radius));
        }
        let (base_centre, base_radius) = base_disc(&capsules, height);
        let area = capsules.iter().map(|capsule| TAU * capsule.at(0.5).1 * (capsule.length() + 1.0)).sum::<f32>()
            + 2.0 * PI * base_radius.powi(2);
        // Marching tetrahedra gives about nine triangles for each square cell of surface.
        if 9.0 * area > MAX_TRIANGLES as f32 {
            let error = Error::limit(format!(
                "the solid would have more than the limit of {} triangles",
                with_commas(MAX_TRIANGLES)
            ));
            return Err(error
                .help("use a greater least thickness, a smaller print or fewer iterations")
                .hint(OptionHint::MinThickness)
                .hint(OptionHint::PrintHeight));
        }
        let mut grid = DistanceGrid::default();
        let rim = Vec3::new(base_radius, base_radius, base_height);
        grid.add([-rim, rim].map(|corner| corner + base_centre.extend(0.0)), |point| {
            (point.xy().distance(base_centre) - base_radius).max(point.z - 0.5 - base_height)
        });
        progress.begin("thickening the wood", capsules.len());
        for capsule in capsules {
            capsule.add_to(&mut grid);
            progress.advance()?;
        }
        let mut isosurface = grid.isosurface(progress)?;
        isosurface.positions.iter_mut().for_each(|position| *position = (*position - Vec3::Z / 2.0) * cell);

        let remark = match (tree.cards.is_empty(), lacks_twigs) {
            (true, false) => None,
            (true, true) => Some("the thinnest twigs are left out"),
            (false, false) => Some("leaves and other surfaces are left out: a solid has only wood"),
            (false, true) => Some("leaves and the thinnest twigs are left out"),
        };
        Ok(Self { isosurface, remark })
    }
}
