//! What a mesh's surfaces are covered with, and the pictures for that.

use std::{io, sync::Arc};

use glam::Vec3;

use crate::{
    color::Color,
    files::write_png,
    grammar::BarkKind,
    plant::{bark, foliage, foliage::Sprig},
};

/// A square sRGB picture in rows from the top.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) struct Image {
    pub side: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// The painters' rows run from the bottom.
    fn upright<T>(side: usize, texels: &[T], pixel: impl Fn(&T) -> [u8; 4]) -> Self {
        Self { side, pixels: texels.chunks(side).rev().flatten().map(pixel).collect() }
    }

    /// Its alpha alone. Most readers take a mask's grey value and some its alpha, so it has both.
    pub fn mask(&self) -> Self {
        Self { side: self.side, pixels: self.pixels.iter().map(|pixel| [pixel[3]; 4]).collect() }
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        write_png(&mut bytes, [self.side as u32; 2], &self.pixels).map(|()| bytes)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) enum Material {
    Bark {
        kind: BarkKind,
        color: Color,
    },
    Foliage {
        sprig: Sprig,
        color: Color,
    },
    /// A grammar's own polygons and spheres.
    Plain(Color),
    Ground(Arc<Image>),
    Water,
}

impl Material {
    /// Safe in any format.
    pub fn name(&self) -> String {
        let name = match self {
            Self::Bark { kind, color } => format!("bark_{kind}_{color}"),
            Self::Foliage { sprig, color } => format!("leaf_{}{}_{color}", sprig.shape, sprig.count),
            Self::Plain(color) => format!("plain_{color}"),
            Self::Ground(_) => "ground".into(),
            Self::Water => "water".into(),
        };
        name.replace('#', "")
    }

    /// In linear light. The colour of a material with a picture is in the picture, since not all programs multiply.
    pub fn factor(&self) -> Vec3 {
        match self {
            Self::Plain(color) => color.linear(),
            Self::Water => Vec3::new(0.02, 0.06, 0.08),
            _ => Vec3::ONE,
        }
    }

    pub fn roughness(&self) -> f32 {
        match self {
            Self::Water => 0.05,
            Self::Foliage { .. } | Self::Plain(_) => 0.75,
            Self::Bark { .. } | Self::Ground(_) => 0.95,
        }
    }

    pub fn is_cut_out(&self) -> bool {
        matches!(self, Self::Foliage { .. })
    }

    pub fn is_double_sided(&self) -> bool {
        matches!(self, Self::Foliage { .. } | Self::Plain(_))
    }

    pub fn color_image(&self) -> Option<Image> {
        let shaded = |color: &Color, brightness: f32, coverage: f32| {
            Color::from_linear(color.linear() * brightness).with_alpha((coverage * 255.0) as u8)
        };
        match self {
            Self::Bark { kind, color } => Some(Image::upright(bark::SIDE, &bark::paint(*kind), |texel| {
                shaded(color, texel.brightness / bark::PLAIN, 1.0)
            })),
            Self::Foliage { sprig, color } => Some(Image::upright(foliage::SIDE, &sprig.paint(), |texel| {
                shaded(color, texel.brightness / foliage::PLAIN, texel.coverage)
            })),
            Self::Ground(image) => Some(Image::clone(image)),
            Self::Plain(_) | Self::Water => None,
        }
    }

    /// In tangent space, with green pointing up the picture.
    pub fn normal_image(&self) -> Option<Image> {
        let Self::Bark { kind, .. } = self else { return None };
        let pixel = |texel: &bark::Texel| {
            Color::from_fractions((texel.tilt.extend(1.0).normalize() * 0.5 + 0.5).into()).with_alpha(u8::MAX)
        };
        Some(Image::upright(bark::SIDE, &bark::paint(*kind), pixel))
    }
}
