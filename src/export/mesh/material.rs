//! The materials of exported meshes, and the textures that are generated for them.

use std::{io, sync::Arc};

use glam::{USizeVec2, Vec2, Vec3};

use crate::{
    grammar::{BarkKind, BarkTextures, Texture},
    land::ground,
    math::{Color, random::hash64},
    output::{PngContent, write_png},
    plant::{
        Tree, bark,
        sprig::{Sprig, texture as foliage},
    },
    platform::Memo,
};

/// A texture of a [`Material`](super::Material), with 8 bits a channel.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Image {
    /// The pixels in a row.
    pub width: usize,
    /// Red, green, blue and alpha, in rows from the top.
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// Converts a procedural texture, whose rows run from bottom to top.
    fn from_bottom_up<T>(side: usize, texels: &[T], pixel: impl Fn(&T) -> [u8; 4]) -> Self {
        Self { width: side, pixels: texels.chunks(side).rev().flatten().map(pixel).collect() }
    }

    fn of(texture: &Texture, pixel: impl Fn([u8; 4]) -> [u8; 4]) -> Self {
        Self { width: texture.size().x as usize, pixels: texture.rows().iter().copied().map(pixel).collect() }
    }

    /// Nearest-neighbour sampling, with repeat wrapping.
    pub(in crate::export) fn sample(&self, uv: Vec2) -> [u8; 4] {
        let size = USizeVec2::new(self.width, self.pixels.len() / self.width);
        let at = ((uv - uv.floor()) * size.as_vec2()).as_usizevec2().min(size - 1);
        self.pixels[at.y * self.width + at.x]
    }

    /// The alpha-test threshold that preserves coverage in mip levels.
    ///
    /// Viewers make mip levels by averaging, so a sparse leaf's alpha falls below 0.5 and the leaf vanishes with
    /// distance. This is the highest cutoff at which every mip level, down to a side of `smallest`, keeps most of the
    /// coverage.
    fn alpha_cutoff(&self, smallest: usize) -> f32 {
        const MIN_COVERAGE: f32 = 0.8;
        /// Bare twigs have a mean alpha of about 4.
        const MIN_CUTOFF: u8 = 2;
        let mut alphas: Vec<u8> = self.pixels.iter().map(|pixel| pixel[3]).collect();
        let mut size = USizeVec2::new(self.width, alphas.len() / self.width);
        let covered = alphas.iter().filter(|&&alpha| alpha >= 128).count() as f32 / alphas.len() as f32;
        let mut cutoff = 128;

        while size.max_element() > smallest {
            let half = (size / 2).max(USizeVec2::ONE);
            let mean = |index: usize| {
                let corner = 2 * USizeVec2::new(index % half.x, index / half.x);
                let block = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|step| (corner + USizeVec2::from(step)).min(size - 1));
                (block.iter().map(|at| u32::from(alphas[at.y * size.x + at.x])).sum::<u32>() / 4) as u8
            };
            alphas = (0..half.element_product()).map(mean).collect();
            size = half;
            let wanted = ((MIN_COVERAGE * covered * alphas.len() as f32).ceil() as usize).max(1);
            cutoff = cutoff.min(*alphas.clone().select_nth_unstable_by(wanted - 1, |a, b| b.cmp(a)).1);
        }
        // The cutoff is lowered a little, since viewers round their averages differently.
        if cutoff == 128 { 0.5 } else { f32::from(cutoff.saturating_sub(2).max(MIN_CUTOFF)) / 255.0 }
    }

    fn png(&self, slot: TextureSlot) -> io::Result<Vec<u8>> {
        let content = if slot == TextureSlot::Color { PngContent::Srgb } else { PngContent::Data };
        let mut bytes = Vec::new();
        write_png(
            &mut bytes,
            [self.width, self.pixels.len() / self.width].map(|side| side as u32),
            &self.pixels,
            content,
        )
        .map(|()| bytes)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) enum BarkPattern {
    Generated(BarkKind),
    Own(BarkTextures),
}

impl BarkPattern {
    pub fn of(tree: &Tree) -> Self {
        tree.bark_textures.clone().map_or(Self::Generated(tree.bark), Self::Own)
    }

    fn name(&self) -> String {
        match self {
            Self::Generated(kind) => kind.to_string(),
            Self::Own(textures) => format!("{:08x}", textures.all().map(Texture::key).fold(0, hash64) >> 32),
        }
    }

    fn image(&self, color: Color, slot: TextureSlot) -> Option<Image> {
        match (self, slot) {
            (Self::Generated(kind), TextureSlot::Color) => {
                Some(Image::from_bottom_up(bark::SIDE, &bark::paint(*kind), |texel| {
                    color.times(Vec3::splat(texel.brightness / bark::NEUTRAL_BRIGHTNESS)).with_alpha(u8::MAX)
                }))
            }
            (Self::Generated(kind), TextureSlot::Normal) => {
                Some(Image::from_bottom_up(bark::SIDE, &bark::paint(*kind), |texel| {
                    Color::from_fractions((texel.tilt.extend(1.0).normalize() * 0.5 + 0.5).into()).with_alpha(u8::MAX)
                }))
            }
            (Self::Own(own), TextureSlot::Color) => {
                let mean = Color::from_linear(own.color.mean()).linear();
                let tint = color.linear().max(Vec3::splat(1e-4)) / mean.max(Vec3::splat(1e-4));
                Some(Image::of(&own.color, |[red, green, blue, _]| {
                    Color([red, green, blue]).times(tint).with_alpha(u8::MAX)
                }))
            }
            (Self::Own(own), TextureSlot::Normal) => Some(Image::of(own.normal.as_ref()?, |pixel| pixel)),
            (Self::Own(own), TextureSlot::Roughness) => {
                Some(Image::of(own.roughness.as_ref()?, |[_, green, ..]| [green, green, green, u8::MAX]))
            }
            _ => None,
        }
    }
}

/// A description of a material, from which its textures are generated. It also serves as the key that groups triangles
/// into parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) enum MeshMaterial {
    Bark {
        pattern: BarkPattern,
        /// The mean colour.
        color: Color,
    },
    Foliage {
        sprig: Sprig,
        color: Color,
        /// Whether its alpha cutoff lets it vanish once a card is only a few pixels wide.
        fades: bool,
    },
    /// A grammar's own polygons and spheres.
    Plain(Color),
    /// A user's texture, multiplied by a colour.
    Textured {
        texture: Texture,
        color: Color,
    },
    Stone,
    Ground(Arc<Image>),
    Water,
    /// An image of the whole tree from two sides.
    Billboard(Arc<Image>),
}

impl MeshMaterial {
    /// A name that needs no escaping in any file format.
    pub fn name(&self) -> String {
        let name = match self {
            Self::Bark { pattern, color } => format!("bark_{}_{color}", pattern.name()),
            Self::Foliage { sprig, color, fades } => {
                format!("leaf_{}_{color}{}", sprig.name(), if *fades { "_near" } else { "" })
            }
            Self::Plain(color) => format!("plain_{color}"),
            Self::Textured { texture, color } => format!("texture_{:08x}_{color}", texture.key() >> 32),
            Self::Stone => "stone".into(),
            Self::Ground(_) => "ground".into(),
            Self::Water => "water".into(),
            Self::Billboard(_) => "billboard".into(),
        };
        name.replace('#', "")
    }

    /// The material's colour, or `None` if it has none that can be tinted.
    pub(super) fn color(&self) -> Option<Color> {
        match *self {
            Self::Bark { color, .. }
            | Self::Foliage { color, .. }
            | Self::Plain(color)
            | Self::Textured { color, .. } => Some(color),
            Self::Stone | Self::Ground(_) | Self::Water | Self::Billboard(_) => None,
        }
    }

    /// The material with its colour multiplied by `factor`, in linear light.
    pub(super) fn tinted(&self, factor: Vec3) -> Self {
        let mut material = self.clone();
        if let Self::Bark { color, .. }
        | Self::Foliage { color, .. }
        | Self::Plain(color)
        | Self::Textured { color, .. } = &mut material
        {
            *color = color.times(factor);
        }
        material
    }

    /// The base colour factor, in linear light. A textured material has its colour baked into the texture, since not
    /// all programs multiply the two.
    pub fn base_color_factor(&self) -> Vec3 {
        match self {
            Self::Plain(color) => color.linear(),
            Self::Water => Vec3::new(0.02, 0.06, 0.08),
            _ => Vec3::ONE,
        }
    }

    pub fn roughness(&self) -> f32 {
        match self {
            Self::Water => 0.05,
            Self::Bark { pattern: BarkPattern::Own(BarkTextures { roughness: Some(_), .. }), .. } => 1.0,
            Self::Foliage { .. } | Self::Plain(_) | Self::Textured { .. } => 0.75,
            Self::Bark { .. } | Self::Stone | Self::Ground(_) | Self::Billboard(_) => 0.95,
        }
    }

    pub fn is_alpha_masked(&self) -> bool {
        matches!(self, Self::Foliage { .. } | Self::Billboard(_))
            || matches!(self, Self::Textured { texture, .. } if !texture.is_opaque())
    }

    /// Whether its textures wrap around, rather than being clamped at their edges.
    pub fn repeats(&self) -> bool {
        matches!(self, Self::Bark { .. } | Self::Textured { .. })
    }

    pub fn is_double_sided(&self) -> bool {
        matches!(self, Self::Foliage { .. } | Self::Plain(_) | Self::Textured { .. } | Self::Billboard(_))
    }

    /// Generates the texture for `slot`, if the material has one.
    pub(super) fn image(&self, slot: TextureSlot) -> Option<Image> {
        Some(match (self, slot) {
            (Self::Bark { pattern, color }, _) => pattern.image(*color, slot)?,
            (Self::Foliage { sprig, color, .. }, TextureSlot::Color) => {
                Image::from_bottom_up(foliage::SIDE, &sprig.paint(), |texel| {
                    Color::from_linear(texel.color(color.linear())).with_alpha((texel.coverage * 255.0) as u8)
                })
            }
            (Self::Foliage { sprig, .. }, TextureSlot::Mask) => {
                Image::from_bottom_up(foliage::SIDE, &sprig.paint(), |texel| [(texel.coverage * 255.0) as u8; 4])
            }
            (Self::Textured { texture, color }, TextureSlot::Color) => {
                Image::of(texture, |[red, green, blue, alpha]| {
                    Color([red, green, blue]).times(color.linear()).with_alpha(alpha)
                })
            }
            (Self::Textured { texture, .. }, TextureSlot::Mask) if self.is_alpha_masked() => {
                Image::of(texture, |[.., alpha]| [alpha; 4])
            }
            (Self::Stone, TextureSlot::Color) => {
                Image::from_bottom_up(ground::SIDE, &ground::paint(), |&[_, turf, rock, _]| {
                    Color::from_linear(ground::ROCK * (0.2 + 1.1 * rock + 0.6 * turf)).with_alpha(u8::MAX)
                })
            }
            (Self::Ground(image) | Self::Billboard(image), TextureSlot::Color) => Image::clone(image),
            (Self::Billboard(image), TextureSlot::Mask) => {
                Image { width: image.width, pixels: image.pixels.iter().map(|pixel| [pixel[3]; 4]).collect() }
            }
            _ => return None,
        })
    }
}

/// The role of a texture in a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::export) enum TextureSlot {
    Color,
    /// The colour texture's alpha, copied to all four channels: most importers read a mask's grey value, but some read
    /// its alpha.
    Mask,
    /// A tangent-space normal map, with green pointing up the image.
    Normal,
    /// Grey. glTF reads its green channel, and multiplies its blue by a metallic factor of 0.
    Roughness,
}

pub(in crate::export) type Png = Arc<[u8]>;

/// A cache of materials' textures, encoded as PNG, and of their alpha cutoffs. Each is generated once, however many
/// exported files use it.
#[derive(Default)]
pub(crate) struct Textures {
    pngs: Memo<(MeshMaterial, TextureSlot), Option<Result<Png, io::ErrorKind>>>,
    cutoffs: Memo<MeshMaterial, Option<f32>>,
}

impl Textures {
    /// The material's alpha-test threshold, or `None` if it is not alpha-masked.
    pub(in crate::export) fn alpha_cutoff(&self, material: &MeshMaterial) -> Option<f32> {
        let fades = matches!(material, MeshMaterial::Foliage { fades: true, .. });
        self.cutoffs.get(material.tinted(Vec3::ZERO), || {
            material.image(TextureSlot::Mask).map(|mask| mask.alpha_cutoff(if fades { 8 } else { 1 }))
        })
    }

    /// The encoded texture, or `None` if the material has none in this slot.
    pub(in crate::export) fn png(&self, material: &MeshMaterial, slot: TextureSlot) -> io::Result<Option<Png>> {
        // These textures don't depend on the colour, so it is left out of the cache key.
        let material = &match (material.clone(), slot) {
            (MeshMaterial::Bark { pattern, .. }, TextureSlot::Normal | TextureSlot::Roughness) => {
                MeshMaterial::Bark { pattern, color: Color([0; 3]) }
            }
            (MeshMaterial::Foliage { sprig, .. }, TextureSlot::Mask) => {
                MeshMaterial::Foliage { sprig, color: Color([0; 3]), fades: false }
            }
            (material, _) => material,
        };
        let paint = || Some(material.image(slot)?.png(slot).map(Arc::from).map_err(|cause| cause.kind()));
        Ok(self.pngs.get((material.clone(), slot), paint).transpose()?)
    }
}
