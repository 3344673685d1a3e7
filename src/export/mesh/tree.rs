//! The public [`Mesh`]: one tree as triangles, with the triangle budget divided between `tubes` and `foliage`.

use std::sync::Arc;

use glam::Affine3A;

use super::{foliage, names::short_name, part::MeshPart, tubes};
use crate::{
    diagnostics::{Error, OptionHint, Result, with_commas},
    plant::Tree,
    platform::FilesRead,
};

/// The fraction of the budget that wood gets, if the tree has enough foliage to use the rest.
const MAX_WOOD_FRACTION: f64 = 0.45;
/// This many triangles take about 1.5 GB of memory to write.
const MAX_TRIANGLES: usize = 8_000_000;

/// A tree as closed tubes and alpha-masked cards, with generated textures. It is in metres, with +Y up.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) name: String,
    pub(crate) files: Arc<FilesRead>,
    pub(in crate::export) parts: Vec<MeshPart>,
}

impl Mesh {
    /// The smallest budget: fewer triangles can't make a trunk and a crown.
    pub(crate) const MIN_BUDGET: usize = 50;

    /// A mesh of terrain, water or debris, which has no input files of its own.
    pub(super) fn generated(name: &str, parts: Vec<MeshPart>) -> Self {
        Self { name: name.into(), files: Arc::default(), parts }
    }

    /// With `max_triangles`, thin wood is left out and fewer, larger leaves keep the crown's outline and density.
    ///
    /// ```
    /// # use lindenwood::*;
    /// let skeleton = Skeleton::new(&Grammar::builtin("birch")?.derive(&Options::default())?)?;
    /// let mesh = Mesh::new(&Tree::new(&skeleton, &TreeOptions::default())?, Some(3000))?;
    /// assert!(mesh.triangle_count() <= 3000);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(tree: &Tree, max_triangles: Option<usize>) -> Result<Self> {
        let budget = max_triangles.unwrap_or(usize::MAX);
        if budget < Self::MIN_BUDGET {
            return Err(Error::input(format!("a tree needs at least {} triangles, not {budget}", Self::MIN_BUDGET)));
        }
        let foliage_triangles: usize = tree.cards.iter().map(|card| foliage::triangle_count(tree, card)).sum();
        if budget > MAX_TRIANGLES
            && !MAX_TRIANGLES.checked_sub(foliage_triangles).is_some_and(|left| tubes::finest_fits(tree, left))
        {
            let error = Error::limit(format!(
                "the mesh of {} would have more than the limit of {} triangles",
                tree.name,
                with_commas(MAX_TRIANGLES)
            ));
            return Err(error
                .help("give it a budget of triangles, or use fewer iterations")
                .hint(OptionHint::MaxTriangles));
        }
        let mut parts = tubes::build(
            tree,
            budget.saturating_sub(foliage_triangles).max((budget as f64 * MAX_WOOD_FRACTION) as usize),
        );
        foliage::add(tree, budget - parts.triangle_count(), &mut parts);
        parts.0.values_mut().filter(|_| tree.has_custom_cards()).for_each(MeshPart::weld);
        let mut mesh = Self {
            name: short_name(&tree.name),
            files: tree.files.clone(),
            parts: parts.0.into_values().filter(|part| !part.triangles.is_empty()).collect(),
        };
        if mesh.triangle_count() == 0 {
            return Err(Error::input(format!("{} draws nothing, so there is no mesh", tree.name)));
        }
        // Until here, `bend` is the path length from the base. A cantilever loaded at its end deflects roughly as its
        // square.
        let farthest = tree.tubes.iter().map(|tube| tube.rings[1].root_distance).fold(f32::MIN_POSITIVE, f32::max);
        for [bend, _] in mesh.parts.iter_mut().flat_map(|part| &mut part.sways) {
            *bend = (*bend / farthest).clamp(0.0, 1.0).powi(2);
        }
        tree.turtle_from_tree.into_iter().for_each(|transform| mesh.scale_and_move(transform));
        Ok(mesh)
    }

    /// The triangles that a tree's mesh has with no budget. It is far quicker than building that.
    #[cfg(feature = "app")]
    pub(crate) fn full_triangle_count(tree: &Tree) -> usize {
        tubes::finest_triangle_count(tree)
            + tree.cards.iter().map(|card| foliage::triangle_count(tree, card)).sum::<usize>()
    }

    fn scale_and_move(&mut self, transform: Affine3A) {
        for position in self.parts.iter_mut().flat_map(|part| &mut part.positions) {
            *position = transform.transform_point3((*position).into()).into();
        }
    }

    /// The parts, one for each material.
    pub fn parts(&self) -> &[MeshPart] {
        &self.parts
    }

    /// The number of triangles in all parts.
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.triangles.len()).sum()
    }
}
