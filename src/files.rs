//! Writing files so that a failure leaves the old one whole.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A file being written beside its target. Dropping it before [`Draft::commit`] leaves no trace.
pub(crate) struct Draft {
    target: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        let fail = |cause: io::Error| Error::io("write", path, cause.kind());
        // Writing through a symbolic link must keep the link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut builder = tempfile::Builder::new();
        builder.prefix(".lindenwood-");
        match fs::metadata(&target) {
            Ok(old) if !old.is_file() => return Err(Error::io("write", path, "it is not a plain file")),
            Ok(old) if old.permissions().readonly() => return Err(Error::io("write", path, "it is read-only")),
            #[cfg(unix)]
            Ok(old) => drop(builder.permissions(old.permissions())),
            // Temporary files are private by default; this leaves the choice to the user's umask.
            #[cfg(unix)]
            Err(_) => drop(builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))),
            #[cfg(not(unix))]
            _ => {}
        }
        if !folder_of(&target).is_dir() {
            return Err(Error::io("write", path, "its folder does not exist"));
        }
        let file = builder.tempfile_in(folder_of(&target)).map_err(fail)?;
        Ok(Self { target, file: BufWriter::new(file) })
    }

    /// A draft that holds all that `write` writes.
    pub fn with(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let mut draft = Self::new(path)?;
        write(&mut draft).and_then(|()| draft.flush()).map_err(|cause| Error::io("write", path, cause))?;
        Ok(draft)
    }

    pub fn commit(self) -> Result<()> {
        let fail = |cause: io::Error| Error::io("write", &self.target, cause.kind());
        let file = self.file.into_inner().map_err(|error| fail(error.into_error()))?;
        // Some file systems report a full disk only now.
        file.as_file().sync_all().map_err(fail)?;
        file.persist(&self.target).map(drop).map_err(|error| fail(error.error))
    }
}

// Only an error's kind is kept: its text would name the temporary file, which means nothing to the user.
impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|cause| cause.kind().into())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|cause| cause.kind().into())
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Draft::with(path, |out| out.write_all(bytes))?.commit()
}

/// Encodes sRGB pixels as a PNG, with an alpha channel only if it says something.
pub(crate) fn write_png(out: &mut dyn Write, [width, height]: [u32; 2], pixels: &[[u8; 4]]) -> io::Result<()> {
    let channels = if pixels.iter().all(|pixel| pixel[3] == u8::MAX) { 3 } else { 4 };
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(if channels == 3 { png::ColorType::Rgb } else { png::ColorType::Rgba });
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    for row in pixels.chunks(width as usize) {
        stream.write_all(&row.iter().flat_map(|pixel| &pixel[..channels]).copied().collect::<Vec<u8>>())?;
    }
    stream.finish()?;
    Ok(writer.finish()?)
}

/// The folder that holds `path`: `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path` with `suffix` in place of its dot and extension.
pub(crate) fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    path.with_file_name(name)
}

/// `stem.extension` in the current folder, numbered if that name is taken.
#[cfg(feature = "app")]
pub(crate) fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let mut path = PathBuf::from(format!("{stem}.{extension}"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = PathBuf::from(format!("{stem}-{number}.{extension}"));
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_leaves_the_old_file_whole_and_nothing_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.glb");
        write(&path, b"old").unwrap();
        let failed = Draft::with(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        let error = failed.err().unwrap();
        assert!(error.message().contains("tree.glb") && error.message().contains("no storage space"), "{error}");
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
