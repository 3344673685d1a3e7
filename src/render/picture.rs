//! Finished pictures.

use std::path::Path;

use super::{
    Gpu,
    exr_file::{self, LinearPixels},
    gpu::{memory::Texture, readback::Readback},
    render_passes::Passes,
};
use crate::{
    diagnostics::{Error, Result},
    math::Color,
    output::{OutputSet, PngContent, write_png},
    platform::FilesRead,
};

/// A picture in 8-bit sRGB with straight alpha. On request it also holds its linear light in floats.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) pixels: Vec<[u8; 4]>,
    pub(super) linear: Option<LinearPixels>,
    pub(super) passes: Option<Passes>,
}

impl Picture {
    pub(crate) fn new(size: [u32; 2], pixels: Vec<[u8; 4]>) -> Self {
        Self { size, pixels, linear: None, passes: None }
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Red, green, blue and alpha, in rows from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The light before bloom, white balance and tone mapping, if [`PictureOptions::linear`](super::PictureOptions::linear)
    /// asked for it: linear sRGB times the exposure, with premultiplied alpha. Middle grey is 0.18, and there is no maximum.
    pub fn linear_pixels(&self) -> Option<&[[f32; 4]]> {
        self.linear.as_ref().map(|linear| &linear.pixels[..])
    }

    /// The luminance in cd/m² that a value of 1 in [`Picture::linear_pixels`] stands for. A 2D drawing has none.
    pub fn white_luminance(&self) -> Option<f32> {
        self.linear.as_ref()?.white_luminance
    }

    /// What each pixel shows, if [`PictureOptions::passes`](super::PictureOptions::passes) asked for that.
    pub fn passes(&self) -> Option<&Passes> {
        self.passes.as_ref()
    }

    /// Writes the [linear pixels](Picture::linear_pixels) and any [passes](Picture::passes) as an OpenEXR file. If that fails,
    /// a file that was there stays whole.
    pub fn save_exr(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.exr(false)?;
        OutputSet::save(path.as_ref(), &FilesRead::default(), |out| out.write_all(&bytes))
    }

    pub(crate) fn exr(&self, is_film_frame: bool) -> Result<Vec<u8>> {
        let light = self.linear.as_ref().ok_or_else(|| {
            Error::input("this picture has no linear pixels to write as EXR")
                .help("draw it with `PictureOptions::linear` set")
        })?;
        exr_file::encode(self.size, light, self.passes.as_ref(), is_film_frame)
    }

    /// The same picture, with linear pixels that are decoded from its sRGB ones.
    pub(super) fn with_decoded_light(self, is_transparent: bool) -> Self {
        let decode = |&[red, green, blue, alpha]: &[u8; 4]| {
            (Color([red, green, blue]).linear().extend(1.0) * f32::from(alpha) / 255.0).into()
        };
        Self {
            linear: Some(LinearPixels {
                pixels: self.pixels.iter().map(decode).collect(),
                white_luminance: None,
                is_transparent,
            }),
            ..self
        }
    }

    /// Writes a PNG file. If that fails, a file that was there stays whole.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        OutputSet::save(path.as_ref(), &FilesRead::default(), |out| self.write_png(out, PngContent::Srgb))
    }

    /// Writes a JPEG file, which has no alpha. If that fails, a file that was there stays whole.
    pub fn save_jpeg(&self, path: impl AsRef<Path>) -> Result<()> {
        OutputSet::save(path.as_ref(), &FilesRead::default(), |out| self.write_jpeg(out))
    }

    pub(crate) fn write_jpeg(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        /// Foliage has detail in every pixel, and smears at the usual 75.
        const QUALITY: u8 = 92;
        let [width, height] = self.size;
        let rgb: Vec<u8> = self.pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        image::codecs::jpeg::JpegEncoder::new_with_quality(out, QUALITY)
            .encode(&rgb, width, height, image::ExtendedColorType::Rgb8)
            .map_err(std::io::Error::other)
    }

    pub(crate) fn write_png(&self, out: &mut dyn std::io::Write, content: PngContent) -> std::io::Result<()> {
        write_png(out, self.size, &self.pixels, content)
    }

    /// Copies a texture from the device. Its alpha stays premultiplied.
    pub(crate) fn read(gpu: &Gpu, texture: &Texture) -> Result<Self> {
        Ok(Self::new(texture.extent(), Readback::of_texture(gpu, texture).wait(gpu)?))
    }

    /// The mean of the square of `side` pixels at `corner`, with its alpha made straight.
    pub(crate) fn mean(&self, corner: [u32; 2], side: u32) -> [u8; 4] {
        let at =
            |step: u32| (corner[1] + step / side) as usize * self.size[0] as usize + (corner[0] + step % side) as usize;
        let sum: glam::UVec4 = (0..side * side).map(|step| glam::U8Vec4::from(self.pixels[at(step)]).as_uvec4()).sum();
        let color = (sum.truncate() * 255 + sum.w / 2) / sum.w.max(1);
        color.extend(sum.w / (side * side)).min(glam::UVec4::splat(255)).as_u8vec4().to_array()
    }
}
