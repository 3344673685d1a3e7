//! A tree as triangles.

use std::{collections::BTreeMap, path::Path};

use glam::{Affine3A, Vec2, Vec3};

use super::{material::Material, model::Model, tubes};
use crate::{
    Error, Result, Tree,
    color::Color,
    plant::{Card, Outline},
};

/// The most of a budget that wood takes from a tree with enough leaves to use the rest.
const WOOD_SHARE: f64 = 0.45;

/// The triangles of a mesh that have one material.
#[derive(Clone, Debug)]
pub struct MeshPart {
    pub(super) material: Material,
    pub(super) positions: Vec<[f32; 3]>,
    pub(super) normals: Vec<[f32; 3]>,
    pub(super) uvs: Vec<[f32; 2]>,
    /// Only bark has them, for its normal map.
    pub(super) tangents: Vec<[f32; 4]>,
    /// Factors on the material's colour, in linear light.
    pub(super) shades: Vec<[u8; 4]>,
    pub(super) triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub tangent: Vec3,
    pub shade: Vec3,
}

/// The factor that turns `base` into `color`, darkened where little sky is seen.
pub(super) fn shade(color: Color, base: Color, openness: f32) -> Vec3 {
    color.linear() / base.linear().max(Vec3::splat(1e-4)) * (0.65 + 0.35 * openness)
}

impl MeshPart {
    pub(super) fn new(material: Material) -> Self {
        Self {
            material,
            positions: Vec::new(),
            normals: Vec::new(),
            uvs: Vec::new(),
            tangents: Vec::new(),
            shades: Vec::new(),
            triangles: Vec::new(),
        }
    }

    /// Each vertex's place.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// Each vertex's normal, of unit length.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Each vertex's texture coordinates, with v running down the picture as in glTF.
    pub fn uvs(&self) -> &[[f32; 2]] {
        &self.uvs
    }

    /// Indices of vertices, anticlockwise from the front.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Whether it is foliage, which has two sides, rather than wood.
    pub fn is_double_sided(&self) -> bool {
        self.material.is_double_sided()
    }

    /// Returns its index.
    pub(super) fn push(&mut self, vertex: Vertex) -> u32 {
        self.positions.push(vertex.position.into());
        self.normals.push(vertex.normal.normalize_or(Vec3::Y).into());
        self.uvs.push(vertex.uv.into());
        self.shades.push((vertex.shade.extend(1.0) * 255.0).round().as_u8vec4().into());
        if matches!(self.material, Material::Bark { .. }) {
            self.tangents.push(vertex.tangent.normalize_or(Vec3::X).extend(1.0).into());
        }
        self.positions.len() as u32 - 1
    }

    fn add_card(&mut self, card: &Card, enlargement: f32) {
        // As in the renderer, an enlarged card is drawn back into the crown so that the outline stays.
        let centre = card.centre - card.outward * card.along.length() * 0.55 * (enlargement - 1.0);
        let facing = card.across.cross(card.along).normalize_or(Vec3::Y);
        // The front faces out of the crown, so that the normal can lean that way.
        let is_reversed = facing.dot(card.outward) < 0.0;
        let normal = if is_reversed { -facing } else { facing } + 0.8 * card.outward;
        let corners = if card.outline == Outline::Triangle { 3 } else { 4 };
        let first = self.positions.len() as u32;
        for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].into_iter().take(corners) {
            let position =
                centre + (card.across * (2.0 * corner.x - 1.0) + card.along * (2.0 * corner.y - 1.0)) * enlargement;
            let shade = shade(card.color, card.base_color, card.openness);
            self.push(Vertex { position, normal, uv: Vec2::new(corner.x, 1.0 - corner.y), tangent: Vec3::X, shade });
        }
        let triangles = if is_reversed { [[0, 2, 1], [1, 2, 3]] } else { [[0, 1, 2], [1, 3, 2]] };
        self.triangles.extend(triangles[..corners - 2].iter().map(|triangle| triangle.map(|corner| first + corner)));
    }
}

/// Parts by their material.
#[derive(Default)]
pub(super) struct Parts(BTreeMap<Material, MeshPart>);

impl Parts {
    pub fn of(&mut self, material: Material) -> &mut MeshPart {
        self.0.entry(material.clone()).or_insert_with(|| MeshPart::new(material))
    }

    pub fn triangle_count(&self) -> usize {
        self.0.values().map(|part| part.triangles.len()).sum()
    }
}

/// A tree as closed tubes and cut-out cards, with generated textures: in metres, with +Y up.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) name: String,
    pub(super) parts: Vec<MeshPart>,
}

impl Mesh {
    /// Fewer triangles can't make a trunk and a crown.
    pub(crate) const LEAST_BUDGET: usize = 50;

    /// With `max_triangles`, thin wood is left out and fewer, larger leaves keep the crown's outline and density.
    ///
    /// ```
    /// # use lindenwood::*;
    /// let options = Options::default();
    /// let skeleton = Skeleton::new(&Grammar::builtin("birch")?.derive(&options)?, &options)?;
    /// let mesh = Mesh::new(&Tree::new(&skeleton, &options, Season::Summer)?, Some(3000))?;
    /// assert!(mesh.triangle_count() <= 3000);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(tree: &Tree, max_triangles: Option<usize>) -> Result<Self> {
        let budget = max_triangles.unwrap_or(usize::MAX);
        if budget < Self::LEAST_BUDGET {
            return Err(Error::input(format!("a tree needs at least {} triangles, not {budget}", Self::LEAST_BUDGET)));
        }
        let cost = |card: &Card| if card.outline == Outline::Triangle { 1 } else { 2 };
        let for_wood =
            budget.saturating_sub(tree.cards.iter().map(cost).sum()).max((budget as f64 * WOOD_SHARE) as usize);
        let mut parts = tubes::build(tree, for_wood);
        let mut left = budget - parts.triangle_count();
        let kept =
            tree.cards.iter().take_while(|card| left.checked_sub(cost(card)).map(|rest| left = rest).is_some()).count();
        let enlargement = (tree.cards.len() as f32 / kept as f32).sqrt();
        for card in tree.cards[..kept].iter().filter(|card| card.area() > 0.0) {
            let material = match card.outline {
                Outline::Sprig(sprig) => Material::Foliage { sprig, color: card.base_color },
                Outline::Triangle => Material::Plain(card.base_color),
            };
            parts.of(material).add_card(card, enlargement);
        }
        let mut mesh = Self { name: super::short_name(&tree.name), parts: parts.0.into_values().collect() };
        if mesh.triangle_count() == 0 {
            return Err(Error::input(format!("{} draws nothing, so there is no mesh", tree.name)));
        }
        tree.turtle_from_tree.into_iter().for_each(|transform| mesh.scale_and_move(transform));
        Ok(mesh)
    }

    fn scale_and_move(&mut self, transform: Affine3A) {
        for position in self.parts.iter_mut().flat_map(|part| &mut part.positions) {
            *position = transform.transform_point3((*position).into()).into();
        }
    }

    /// One for each material.
    pub fn parts(&self) -> &[MeshPart] {
        &self.parts
    }

    /// In all parts.
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.triangles.len()).sum()
    }

    /// Writes a `.glb` file, or an `.obj` file with its materials and textures beside it.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Model::of_levels(vec![self.clone()]).save(path.as_ref())
    }
}
