//! Encodes RGBA pixels as PNG, for pictures, film frames and exported textures.

use std::io::{self, Write};

/// What the pixels mean, which decides the file's metadata.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PngContent {
    /// Normals or a mask, which a viewer must not colour-convert.
    Data,
    Srgb,
    /// sRGB, and tagged as a frame, so that a later film of the same name may remove the file.
    FilmFrame,
}

pub(crate) const FRAME_COMMENT: &str = "A frame of a Lindenwood film";

/// Writes RGB if every pixel is opaque, and otherwise RGBA.
pub(crate) fn write_png(
    out: &mut dyn Write,
    [width, height]: [u32; 2],
    pixels: &[[u8; 4]],
    content: PngContent,
) -> io::Result<()> {
    let channels = if pixels.iter().all(|pixel| pixel[3] == u8::MAX) { 3 } else { 4 };
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(if channels == 3 { png::ColorType::Rgb } else { png::ColorType::Rgba });
    if content != PngContent::Data {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    if content == PngContent::FilmFrame {
        encoder.add_text_chunk("Comment".into(), FRAME_COMMENT.into())?;
    }
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    for row in pixels.chunks(width as usize) {
        stream.write_all(&row.iter().flat_map(|pixel| &pixel[..channels]).copied().collect::<Vec<u8>>())?;
    }
    stream.finish()?;
    Ok(writer.finish()?)
}

/// Whether the file was written as a [`PngContent::FilmFrame`].
#[cfg(feature = "app")]
pub(crate) fn is_film_frame(path: &std::path::Path) -> bool {
    let file = path.is_file().then(|| std::fs::File::open(path).ok()).flatten();
    let reader = file.and_then(|file| png::Decoder::new(io::BufReader::new(file)).read_info().ok());
    reader.is_some_and(|reader| reader.info().uncompressed_latin1_text.iter().any(|chunk| chunk.text == FRAME_COMMENT))
}
