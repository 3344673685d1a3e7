//! The pictures and meshes that a grammar names. They must be in its folder, so they go wherever it goes.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::{
    diagnostics::{Error, Result},
    grammar::Grammar,
    output::OutputSet,
    platform::paths::folder_of,
};

/// Some files within one folder.
#[derive(Default)]
pub(super) struct CompanionFiles {
    folder: PathBuf,
    /// Relative to the folder.
    names: Vec<PathBuf>,
}

impl CompanionFiles {
    /// The files that a grammar has read, apart from its own at `path`.
    pub fn of(grammar: &Grammar, path: &Path) -> Self {
        let folder = folder_of(path).canonicalize().unwrap_or_default();
        let own = path.canonicalize().ok();
        let files = grammar
            .files
            .paths()
            .filter_map(|file| file.canonicalize().ok())
            .filter(|file| file.is_file() && Some(file) != own.as_ref());
        let names = files.filter_map(|file| Some(file.strip_prefix(&folder).ok()?.to_owned())).collect();
        Self { folder, names }
    }

    /// The first of them whose name another file has in `folder`.
    pub fn clash_in(&self, folder: &Path) -> Option<PathBuf> {
        let differs = |name: &&PathBuf| {
            folder.join(name).exists() && fs::read(folder.join(name)).ok() != fs::read(self.folder.join(name)).ok()
        };
        self.names.iter().find(differs).map(|name| folder.join(name))
    }

    /// Adds to `outputs` a copy of each that `folder` lacks, and returns how many those are. No file is replaced.
    pub fn copy_to(&self, folder: &Path, outputs: &OutputSet) -> Result<usize> {
        if let Some(clash) = self.clash_in(folder) {
            let error =
                Error::input(format!("the grammar needs its own {}, and another file has that name", clash.display()));
            return Err(error.help("choose another folder, or move that file away"));
        }
        let lacking: Vec<_> = self.names.iter().filter(|name| !folder.join(name).exists()).collect();
        for name in &lacking {
            let target = folder.join(name);
            fs::create_dir_all(folder_of(&target)).map_err(|cause| Error::io("write", &target, cause))?;
            outputs.write(&target, |out| std::io::copy(&mut fs::File::open(self.folder.join(name))?, out).map(drop))?;
        }
        Ok(lacking.len())
    }
}
