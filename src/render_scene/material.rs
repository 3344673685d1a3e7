//! Physical materials. `shaders/common/bsdf.wesl` has the BSDF that they are parameters of.
//!
//! A surface's own colour is its diffuse reflectance, and its material says what else it does with light. The leaves'
//! values are fitted to the spectra of Noda and others (JaLTER data paper ERDP-2013-02), in linear sRGB.

use glam::Vec3;

use crate::{
    grammar::OrganShape,
    plant::{Card, CardKind},
    platform::shared_struct,
};

/// Twins of the constants in `shaders/common/surface.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MaterialKind {
    Bark,
    Rock,
    /// Litter, turf and moss.
    Soil,
    /// A user's closed mesh.
    Mesh,
    Fruit,
    /// Petals, polygons and users' images, which have one colour on both sides and in the light that they let through.
    Petal,
    Broadleaf,
    Needle,
    Grass,
    /// Cards of bare twigs, which are too thin to hold much snow.
    Twigs,
    /// A forest that is so far away that it is only a colour.
    Canopy,
}

shared_struct! {
    /// Twin of `Material` in `shaders/common/bsdf.wesl`.
    struct Material {
        transmittance: Vec3,
        underside: f32,
        specular: f32,
        roughness: f32,
        diffuse_roughness: f32,
        padding: f32,
    }
}

/// The reflectance of a leaf's waxy cuticle, which measured colours include.
const CUTICLE: f32 = 0.025;

impl MaterialKind {
    pub const ALL: [Self; 11] = {
        use MaterialKind::*;
        [Bark, Rock, Soil, Mesh, Fruit, Petal, Broadleaf, Needle, Grass, Twigs, Canopy]
    };

    pub fn of_organ(shape: OrganShape) -> Self {
        use OrganShape::*;
        match shape {
            Oval | Lobed | Toothed | Heart | Narrow | Palmate | Lanceolate | Frond => Self::Broadleaf,
            Needles | Tuft => Self::Needle,
            Blades => Self::Grass,
            Blossom => Self::Petal,
            Fruit => Self::Fruit,
            Twigs => Self::Twigs,
        }
    }

    pub fn of_card(card: &Card) -> Self {
        if let CardKind::Sprig { shape, .. } = card.kind { Self::of_organ(shape) } else { Self::Petal }
    }

    pub fn material(self) -> Material {
        let opaque = |specular, roughness, diffuse_roughness| Material {
            specular,
            roughness,
            diffuse_roughness,
            underside: 1.0,
            ..Material::default()
        };
        let thin = |transmittance: [f32; 3], underside, roughness| Material {
            transmittance: transmittance.into(),
            underside,
            ..opaque(CUTICLE, roughness, 0.0)
        };
        match self {
            Self::Bark | Self::Twigs => opaque(0.015, 0.85, 0.6),
            Self::Rock => opaque(0.018, 0.8, 0.6),
            Self::Soil => opaque(0.01, 0.85, 0.8),
            Self::Mesh => opaque(CUTICLE, 0.6, 0.0),
            Self::Fruit => opaque(CUTICLE, 0.35, 0.0),
            Self::Petal => thin([0.7; 3], 1.0, 0.8),
            // The means of an oak's and a birch's.
            Self::Broadleaf => thin([2.75, 2.2, 0.72], 2.5, 0.5),
            // Norway spruce's.
            Self::Needle => thin([1.26, 1.09, 0.37], 1.0, 0.65),
            Self::Grass => thin([1.0, 1.0, 0.4], 1.0, 0.55),
            Self::Canopy => thin([2.0, 1.6, 0.55], 1.0, 0.9),
        }
    }

    /// The share of the light on it that a surface of this `color` reflects or lets through, as a mean of its two sides.
    pub fn scattering_albedo(self, color: Vec3) -> Vec3 {
        let Material { transmittance, underside, specular, .. } = self.material();
        (self.albedo(color) * (transmittance + 0.5 * (1.0 + underside)) + specular).min(Vec3::splat(0.8))
    }

    /// The diffuse reflectance at which the material reflects `color` in all. A grammar's colours are those that one
    /// would measure, with the specular part.
    pub fn albedo(self, color: Vec3) -> Vec3 {
        let specular = self.material().specular;
        (color - specular).max(Vec3::ZERO) / (1.0 - specular)
    }
}
