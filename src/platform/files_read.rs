//! Tracks the input files that a result depends on. No output may replace one of them, and the window polls them for
//! changes.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::SystemTime,
};

/// File metadata that changes whenever the content does.
#[derive(Clone, Copy, Debug, PartialEq)]
struct FileStamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode number and its ctime. They also reveal a replacement that was given the old file's modification time.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl FileStamp {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let metadata = path.metadata().ok()?;
        Some(Self {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}

/// Absolute paths, each with its stamp at the time of reading. A file that was missing has no stamp.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FilesRead(BTreeMap<PathBuf, Option<FileStamp>>);

impl FilesRead {
    /// Records a file. Call this before reading it, so that a change in between is not missed.
    pub fn add(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        self.0.entry(path).or_insert_with_key(|path| FileStamp::of(path));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn merge(&mut self, other: &Self) {
        for (path, &stamp) in &other.0 {
            self.0.entry(path.clone()).or_insert(stamp);
        }
    }

    /// Whether no file has changed since it was read.
    pub fn is_current(&self) -> bool {
        self.0.iter().all(|(path, stamp)| *stamp == FileStamp::of(path))
    }

    /// The recorded path that is the same file as `path`, whether by name or through a link.
    pub fn find_same(&self, path: &Path) -> Option<&Path> {
        // The comparison opens both files, and opening a pipe would block.
        let is_same = |own: &&Path| own.is_file() && same_file::is_same_file(own, path).unwrap_or(false);
        self.0.keys().map(PathBuf::as_path).find(is_same)
    }
}

#[cfg(feature = "app")]
impl FilesRead {
    /// Adds a file with no stamp, so that the first poll that finds it reports it.
    pub fn expect(&mut self, path: &Path) {
        self.0.insert(path.to_owned(), None);
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    pub fn remove(&mut self, path: &Path) {
        self.0.remove(path);
    }

    /// Whether `path` is recorded, and has changed since it was read.
    pub fn has_changed(&self, path: &Path) -> bool {
        self.0.get(path).is_some_and(|stamp| *stamp != FileStamp::of(path))
    }

    /// Replaces the set of paths with that of `other`. Paths that are in both keep their current stamps.
    pub fn replace_paths(&mut self, other: &Self) {
        self.0.retain(|path, _| other.0.contains_key(path));
        self.merge(other);
    }

    /// Renews the stamps, and returns the files that have changed.
    pub fn poll(&mut self) -> Vec<PathBuf> {
        let renew = |(path, stamp): (&PathBuf, &mut Option<FileStamp>)| {
            let old = std::mem::replace(stamp, FileStamp::of(path));
            (old != *stamp).then(|| path.clone())
        };
        self.0.iter_mut().filter_map(renew).collect()
    }
}

impl<P: AsRef<Path>> FromIterator<P> for FilesRead {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        let mut files = Self::default();
        paths.into_iter().for_each(|path| files.add(path.as_ref()));
        files
    }
}
