//! A mesh part's material as the library's users see it.

use super::{Image, MeshPart, TextureSlot, Textures};

/// A material in glTF's metallic-roughness model. None of ours is a metal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The name that it has in exported files.
    pub name: String,
    /// A factor on the colour texture and the vertex colours, in linear light.
    pub base_color: [f32; 3],
    /// A factor on the roughness texture, from 0 to 1.
    pub roughness: f32,
    /// Texels whose alpha is below this are holes. `None` for an opaque material.
    pub alpha_cutoff: Option<f32>,
    /// In sRGB.
    pub color_texture: Option<Image>,
    /// In tangent space, with green pointing up the image.
    pub normal_texture: Option<Image>,
    /// Its green channel holds the roughness.
    pub roughness_texture: Option<Image>,
}

impl MeshPart {
    /// Its material. Each call paints the textures again, which takes some milliseconds.
    pub fn material(&self) -> Material {
        let material = &self.material;
        Material {
            name: material.name(),
            base_color: material.base_color_factor().into(),
            roughness: material.roughness(),
            alpha_cutoff: Textures::default().alpha_cutoff(material),
            color_texture: material.image(TextureSlot::Color),
            normal_texture: material.image(TextureSlot::Normal),
            roughness_texture: material.image(TextureSlot::Roughness),
        }
    }

    /// Each vertex's factor on the material's colour, in linear light. It holds a leaf's tint and the shade inside the
    /// crown, and may exceed 1.
    pub fn colors(&self) -> &[[f32; 3]] {
        bytemuck::cast_slice(&self.tints)
    }
}
