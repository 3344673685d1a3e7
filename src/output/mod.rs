//! Writing files safely. Every file that the library or the program writes goes through an [`OutputSet`].

mod extension;
mod output_set;
mod png_file;

pub(crate) use extension::Extension;
pub(crate) use output_set::OutputSet;
#[cfg(feature = "render")]
pub(crate) use png_file::FRAME_COMMENT;
pub(crate) use png_file::{PngContent, write_png};
#[cfg(feature = "app")]
pub(crate) use {
    output_set::{discard_pending_files_and, scratch_file},
    png_file::is_film_frame,
};
