//! Atomic output: the files of one job replace the old ones together or not at all, and never replace an input.
//!
//! Each file is written to a temporary file beside its target, and all are renamed when the job succeeds. This is the
//! only place that writes files.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, BufWriter, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, RwLock, Weak,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use atomic_write_file::AtomicWriteFile;
use tempfile::TempPath;

use crate::{
    diagnostics::{Error, Progress, Result},
    platform::{FilesRead, paths::folder_of},
};

/// The most uncommitted files that a set keeps open. Each holds two file descriptors, and a process may be limited to
/// 256. Further files go to the [`Spool`].
const MAX_PENDING: usize = 24;

/// All uncommitted files of the process, so that a signal handler can discard them. On Linux they have no name until
/// they are committed, so not even a crash leaves one behind.
static PENDING_FILES: Mutex<BTreeMap<u64, AtomicWriteFile>> = Mutex::new(BTreeMap::new());
/// The files that other programs are writing for us. They need a name, so the signal handler must remove them.
#[cfg(feature = "app")]
static SCRATCH_FILES: Mutex<Vec<Weak<TempPath>>> = Mutex::new(Vec::new());
/// Each commit holds this for reading. A signal handler takes it for writing, and so waits for commits in progress.
static COMMITTING: RwLock<()> = RwLock::new(());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for commits in progress, discards all uncommitted files, and calls `end` before another can be opened.
#[cfg(feature = "app")]
pub(crate) fn discard_pending_files_and(end: impl FnOnce()) {
    let _no_commits = COMMITTING.write();
    let mut pending = lock(&PENDING_FILES);
    pending.clear();
    lock(&SCRATCH_FILES).iter().filter_map(Weak::upgrade).for_each(|path| _ = fs::remove_file(&*path));
    end();
}

/// A temporary file for another program to write. It is removed when it is dropped, or when a signal ends the process.
#[cfg(feature = "app")]
pub(crate) fn scratch_file() -> io::Result<Arc<TempPath>> {
    let mut all = lock(&SCRATCH_FILES);
    let path = Arc::new(tempfile::NamedTempFile::new()?.into_temp_path());
    all.push(Arc::downgrade(&path));
    Ok(path)
}

/// An uncommitted file, which is discarded when dropped. It holds a key of [`PENDING_FILES`].
struct AtomicFile(u64);

impl AtomicFile {
    /// Creates the temporary file for `target`, and also returns a handle for writing to it.
    fn open(target: &Path) -> io::Result<(Self, File)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let mut pending = lock(&PENDING_FILES);
        let file = AtomicWriteFile::open(target)?;
        let handle = file.try_clone()?;
        let key = NEXT.fetch_add(1, Relaxed);
        pending.insert(key, file);
        Ok((Self(key), handle))
    }

    fn commit(self) -> io::Result<()> {
        let file = lock(&PENDING_FILES).remove(&self.0);
        file.ok_or(io::ErrorKind::Interrupted)?.commit()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        lock(&PENDING_FILES).remove(&self.0);
    }
}

/// The files beyond [`MAX_PENDING`], concatenated in one temporary file. The system removes it however the program
/// ends.
struct Spool {
    file: File,
    /// Each file's target, and where its bytes start.
    entries: Vec<(PathBuf, u64)>,
}

impl Spool {
    /// Copies the files to their targets from last to first, truncating the spool after each, so that the disk need not
    /// hold them all twice.
    fn commit(mut self) -> Result<()> {
        while let Some((target, start)) = self.entries.pop() {
            let mut copy = || {
                let mut atomic_file = AtomicWriteFile::open(&target)?;
                self.file.seek(SeekFrom::Start(start))?;
                io::copy(&mut Read::by_ref(&mut self.file), atomic_file.as_file_mut())?;
                self.file.set_len(start)?;
                atomic_file.commit()
            };
            copy().map_err(|cause| write_error(&target, cause))?;
        }
        Ok(())
    }
}

/// A writer that fails on its next write once the job is cancelled.
struct Cancellable<'a> {
    file: &'a File,
    progress: &'a Progress,
}

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.check().map_err(io::Error::other)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The files of one job. Until [`OutputSet::commit`] nothing on disk changes, and dropping it leaves no trace.
#[derive(Default)]
pub(crate) struct OutputSet {
    inputs: Mutex<FilesRead>,
    progress: Progress,
    pending: Mutex<Vec<(PathBuf, AtomicFile)>>,
    spool: Mutex<Option<Spool>>,
    /// Files to remove on commit.
    outdated: Mutex<Vec<PathBuf>>,
}

impl OutputSet {
    /// Runs `job`, and commits what it has written if it succeeds. None of that may replace one of the `inputs`.
    pub fn run<T>(inputs: &FilesRead, progress: &Progress, job: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let outputs = Self { inputs: Mutex::new(inputs.clone()), progress: progress.clone(), ..Self::default() };
        let result = job(&outputs)?;
        outputs.commit().map(|()| result)
    }

    /// Writes a single file atomically.
    pub fn save(path: &Path, inputs: &FilesRead, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        Self::run(inputs, &Progress::default(), |outputs| outputs.write(path, write))
    }

    /// Adds inputs that were not known at the start.
    pub fn protect(&self, inputs: &FilesRead) {
        lock(&self.inputs).merge(inputs);
    }

    /// Checks that `path` can be written, so that a bad path is reported before any long work.
    #[cfg(feature = "app")]
    pub fn probe(&self, path: &Path) -> Result<()> {
        AtomicFile::open(&self.target(path)?).map(drop).map_err(|cause| write_error(path, cause))
    }

    /// Adds a file to the set. `write` may return one of our own errors wrapped in [`io::Error::other`].
    pub fn write(&self, path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let target = self.target(path)?;
        let has_room = lock(&self.pending).len() < MAX_PENDING;
        let written = if has_room { self.write_atomic_file(target, write) } else { self.write_to_spool(target, write) };
        self.progress.check()?;
        written.map_err(|cause| write_error(path, cause))
    }

    /// The files that have been added so far.
    #[cfg(feature = "app")]
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = lock(&self.pending).iter().map(|(path, _)| path.clone()).collect();
        paths.extend(lock(&self.spool).iter().flat_map(|spool| &spool.entries).map(|(path, _)| path.clone()));
        paths
    }

    /// Marks a file left by an earlier job for removal when this set is committed.
    #[cfg(feature = "app")]
    pub fn remove(&self, path: PathBuf) -> Result<()> {
        self.target(&path)?;
        lock(&self.outdated).push(path);
        Ok(())
    }

    fn fill(&self, file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, Cancellable { file, progress: &self.progress });
        write(&mut out)?;
        out.flush()
    }

    fn write_atomic_file(
        &self,
        target: PathBuf,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let (atomic_file, file) = AtomicFile::open(&target)?;
        self.fill(&file, write)?;
        // Some file systems report a full disk only now, and that must be known before any file is replaced.
        file.sync_all()?;
        lock(&self.pending).push((target, atomic_file));
        Ok(())
    }

    fn write_to_spool(&self, target: PathBuf, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        // Other threads may be spooling too, so the file is completed in a scratch file and then appended.
        let mut scratch = tempfile::tempfile_in(folder_of(&target))?;
        self.fill(&scratch, write)?;
        match &mut *lock(&self.spool) {
            Some(Spool { file, entries }) => {
                entries.push((target, file.stream_position()?));
                scratch.rewind()?;
                io::copy(&mut scratch, file)?;
            }
            empty => *empty = Some(Spool { file: scratch, entries: vec![(target, 0)] }),
        }
        Ok(())
    }

    /// Resolves symbolic links in `path`, and fails if the file there may not be replaced.
    fn target(&self, path: &Path) -> Result<PathBuf> {
        let target = resolve_symlinks(path)?;
        let refuse = |cause: &str| Err(Error::io("write", path, cause));
        match target.metadata() {
            Err(_) if !folder_of(&target).is_dir() => return refuse("its folder does not exist"),
            Err(_) => return Ok(target),
            Ok(old) if !old.is_file() => return refuse("it is not a plain file"),
            Ok(old) if old.permissions().readonly() => return refuse("it is read-only"),
            Ok(_) => {}
        }
        if let Some(input) = lock(&self.inputs).find_same(&target) {
            let name = input.file_name().unwrap_or_default().display();
            let error = Error::input(format!("writing {} would replace the input `{name}`", path.display()));
            return Err(error.help("write to another name or another folder"));
        }
        if same_file::Handle::stdin()
            .is_ok_and(|input| same_file::Handle::from_path(&target).is_ok_and(|old| old == input))
        {
            return refuse("it is the standard input");
        }
        check_replaceable(&target).map_err(|cause| write_error(path, cause))?;
        Ok(target)
    }

    fn commit(self) -> Result<()> {
        self.progress.check()?;
        let _committing = COMMITTING.read();
        lock(&self.spool).take().map_or(Ok(()), Spool::commit)?;
        // The first file refers to the others, as an OBJ file does to its textures, so it is committed last.
        for (target, atomic_file) in lock(&self.pending).drain(..).rev() {
            atomic_file.commit().map_err(|cause| write_error(&target, cause))?;
        }
        for path in lock(&self.outdated).iter() {
            match fs::remove_file(path) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(Error::io("remove", path, cause)),
                _ => {}
            }
        }
        Ok(())
    }
}

/// Follows the symbolic links at `path` to their end, even if no file is there yet.
fn resolve_symlinks(path: &Path) -> Result<PathBuf> {
    /// Linux's own limit.
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    let end = std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS).find(|path| !path.is_symlink());
    end.ok_or_else(|| Error::io("write", path, "its symbolic links go round in a circle"))
}

/// Checks that an existing file can be opened with the access that replacing it needs. It changes nothing.
fn check_replaceable(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    options.write(true);
    #[cfg(windows)]
    {
        const WRITE_AND_DELETE: u32 = 0x4001_0000;
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, WRITE_AND_DELETE);
    }
    options.open(path).map(drop)
}

/// Converts an I/O error to a message for the user, or unwraps one of our own errors.
fn write_error(path: &Path, cause: io::Error) -> Error {
    /// Windows' `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
    const IN_USE: [i32; 2] = [32, 33];
    match cause.downcast::<Error>() {
        Ok(own) => own,
        Err(cause) if cfg!(windows) && cause.raw_os_error().is_some_and(|code| IN_USE.contains(&code)) => {
            Error::io("write", path, "another program has it open")
                .help("close it there; a spreadsheet locks a CSV file")
        }
        // The system's own text may name a temporary file, which means nothing to the user.
        Err(cause) if cause.kind() != io::ErrorKind::Other => Error::io("write", path, cause.kind()),
        Err(cause) => Error::io("write", path, cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::ErrorKind;

    fn contents(folder: &Path) -> BTreeMap<String, String> {
        let entry =
            |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap());
        folder.read_dir().unwrap().flatten().map(entry).collect()
    }

    #[cfg(unix)]
    fn save(path: &Path, inputs: &FilesRead) -> Result<()> {
        OutputSet::save(path, inputs, |out| out.write_all(b"new"))
    }

    #[test]
    fn a_set_of_any_size_is_replaced_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let write_all = |text: &str, progress: &Progress, last: &dyn Fn() -> io::Result<()>| {
            OutputSet::run(&FilesRead::default(), progress, |outputs| {
                for index in 0..3 * MAX_PENDING {
                    outputs.write(&folder.path().join(index.to_string()), |out| write!(out, "{text} {index}"))?;
                }
                outputs.write(&folder.path().join("last"), |out| write!(out, "{text} last").and_then(|()| last()))
            })
        };
        write_all("old", &Progress::default(), &|| Ok(())).unwrap();
        let old = contents(folder.path());
        assert_eq!(old.len(), 3 * MAX_PENDING + 1);
        assert!(old.iter().all(|(name, text)| *text == format!("old {name}")), "{old:?}");

        let error = write_all("newer", &Progress::default(), &|| Err(io::ErrorKind::StorageFull.into())).unwrap_err();
        assert!(error.message().ends_with("last: no storage space"), "{error}");
        let progress = Progress::default();
        let cancel = || {
            progress.cancel();
            Ok(())
        };
        assert_eq!(write_all("newer", &progress, &cancel).unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(contents(folder.path()), old);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [link, file, circle] = ["link", "file", "circle"].map(|name| folder.path().join(name));
        symlink("file", &link).unwrap();
        save(&link, &FilesRead::default()).unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
        for mode in [0o664, 0o600, 0o777] {
            fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
            save(&link, &FilesRead::default()).unwrap();
            assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, mode);
        }
        assert!(link.is_symlink());
        symlink("circle", &circle).unwrap();
        assert!(save(&circle, &FilesRead::default()).unwrap_err().message().contains("in a circle"));
    }

    #[cfg(unix)]
    #[test]
    fn an_input_is_not_replaced_under_any_of_its_names() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("pear.obj");
        fs::write(&input, "mine").unwrap();
        std::os::unix::fs::symlink(&input, folder.path().join("soft")).unwrap();
        fs::hard_link(&input, folder.path().join("hard")).unwrap();
        for name in ["pear.obj", "./pear.obj", "soft", "hard"] {
            let error = save(&folder.path().join(name), &FilesRead::from_iter([&input])).unwrap_err();
            assert!(error.message().ends_with("would replace the input `pear.obj`"), "{error}");
        }
        assert!(contents(folder.path()).values().all(|text| text == "mine"));
    }
}
