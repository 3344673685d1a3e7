//! The window's file operations: dialogs, saving, watching, and exports in the background.

use std::{
    path::{Path, PathBuf},
    sync::{Weak, mpsc},
};

use super::{export_choices::ExportChoices, watcher::Watcher};
use crate::{
    app::{
        Wake,
        background::export::ExportJob,
        model::importing::{ImportKind, not_importable},
        state::State,
    },
    diagnostics::Result,
    platform::paths::{folder_of, has_extension, unused_name},
};

/// What a file is being chosen for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum FileAction {
    Open,
    /// A picture or a mesh for the current grammar.
    Import,
    SaveGrammar {
        document: usize,
    },
    SaveScene,
    /// The choice only fills in the export dialog's path.
    NameExport,
}

impl FileAction {
    pub fn reads(self) -> bool {
        matches!(self, Self::Open | Self::Import)
    }
}

/// The window's own prompt for a path. It is on offer beside the system's dialog, since that may never show.
pub(in crate::app) struct Prompt {
    pub action: FileAction,
    pub path: String,
    /// The suggested path. Its extension is added to a name that has none.
    pub suggestion: PathBuf,
}

impl Prompt {
    /// Whether it names a picture or a mesh that doesn't exist.
    pub fn is_missing(&self) -> bool {
        self.action == FileAction::Import && !Path::new(self.path.trim()).is_file()
    }
}

/// A pending save of a grammar whose format can't hold the values of some sliders.
pub(in crate::app) struct LossySave {
    pub document: usize,
    pub as_new: bool,
    pub names: String,
}

/// The outcome of a file dialog.
#[derive(Debug, PartialEq)]
pub(in crate::app) enum Choice {
    Chosen(PathBuf),
    /// The window must ask itself, starting from this path.
    Ask(PathBuf),
}

impl Choice {
    /// The outcome for a chosen `path`. Some dialogs don't add the extension, which selects the format. They then
    /// haven't asked about replacing the file that has the extension, so the window must.
    pub fn of(path: PathBuf, suggestion: &Path) -> Self {
        match completed(&path, suggestion) {
            whole if whole != path && whole.exists() => Self::Ask(whole),
            whole => Self::Chosen(whole),
        }
    }
}

/// `path` with the extension of the `suggestion`, unless it has one. The `.2` of `oak v1.2` is not an extension.
pub(in crate::app) fn completed(path: &Path, suggestion: &Path) -> PathBuf {
    suggestion
        .extension()
        .filter(|_| !has_extension(path))
        .map_or_else(|| path.to_owned(), |extension| path.with_added_extension(extension))
}

/// The system's file dialog, while it is open.
struct Dialog {
    action: FileAction,
    suggestion: PathBuf,
    reply: mpsc::Receiver<Option<Choice>>,
}

pub(in crate::app) struct FileIo {
    wake: Wake,
    /// The window that the system's dialogs belong to.
    pub parent: Weak<winit::window::Window>,
    dialog: Option<Dialog>,
    /// Whether the system's last dialog ended with no file.
    pub has_no_choice: bool,
    /// The path that the system's dialog has given for an export, until the export dialog has taken it.
    pub export_path: Option<PathBuf>,
    pub prompt: Option<Prompt>,
    pub jobs: Vec<ExportJob>,
    pub lossy_save: Option<LossySave>,
    watcher: Watcher,
}

impl FileIo {
    pub fn new(wake: &Wake) -> Self {
        Self {
            wake: wake.clone(),
            parent: Weak::new(),
            dialog: None,
            has_no_choice: false,
            export_path: None,
            prompt: None,
            jobs: Vec::new(),
            lossy_save: None,
            watcher: Watcher::new(wake),
        }
    }

    /// Asks the user for a file, and does the action once there is one.
    pub fn ask(&mut self, action: FileAction, suggestion: PathBuf) {
        self.browse(action, suggestion.clone());
        self.prompt = Some(Prompt { action, path: suggestion.display().to_string(), suggestion });
    }

    /// Opens the system's file dialog.
    pub fn browse(&mut self, action: FileAction, suggestion: PathBuf) {
        let Some(parent) =
            self.parent.upgrade().filter(|_| self.dialog.as_ref().is_none_or(|open| open.action != action))
        else {
            return;
        };
        let folder = std::path::absolute(folder_of(&suggestion)).unwrap_or_default();
        let mut dialog = rfd::AsyncFileDialog::new().set_parent(&*parent).set_directory(folder);
        if action == FileAction::Import {
            dialog = dialog.add_filter("Pictures and meshes", &ImportKind::EXTENSIONS);
        } else if let Some(extension) = suggestion.extension().and_then(|extension| extension.to_str()) {
            dialog = dialog
                .add_filter(extension, &[extension])
                .set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy());
        }
        self.has_no_choice = false;
        let (sender, reply) = mpsc::channel();
        let wake = self.wake.clone();
        self.dialog = Some(Dialog { action, suggestion: suggestion.clone(), reply });
        std::thread::spawn(move || {
            let file = match action.reads() {
                true => pollster::block_on(dialog.pick_file()),
                false => pollster::block_on(dialog.save_file()),
            };
            let _ = sender.send(file.map(|file| Choice::of(file.path().to_owned(), &suggestion)));
            wake();
        });
    }

    /// Lets the system's dialog have no effect, since the user has typed a path instead.
    pub fn ignore_dialog(&mut self) {
        self.dialog = None;
    }

    /// Saves a document with its sliders' values, or offers our format if its own can't hold them.
    pub fn save(&mut self, state: &mut State, document: usize, as_new: bool) {
        let names: Vec<_> =
            state.model.documents[document].unsupported_sliders().iter().map(|setting| setting.name()).collect();
        if names.is_empty() {
            self.save_in_its_format(state, document, as_new);
        } else {
            self.lossy_save = Some(LossySave { document, as_new, names: names.join(" or ") });
        }
    }

    /// Saves a document to its file. It asks for a path if there is none, or if `as_new` is set.
    pub fn save_in_its_format(&mut self, state: &mut State, document: usize, as_new: bool) {
        let input = &state.model.documents[document].input;
        match input.path.clone() {
            Some(path) if !as_new => self.run(state, FileAction::SaveGrammar { document }, &path),
            Some(path) => self.ask(FileAction::SaveGrammar { document }, path),
            None => {
                self.ask(FileAction::SaveGrammar { document }, unused_name(&input.short_name(), &input.extension()))
            }
        }
    }

    /// Converts a document to our format, and saves that beside the original, which stays as it is.
    pub fn save_in_our_format(&mut self, state: &mut State, document: usize) -> Result<()> {
        state.model.current = document;
        let folder =
            state.model.document().input.path.as_deref().map(folder_of).map(Path::to_owned).unwrap_or_default();
        let name = unused_name(&folder.join(state.model.document().input.short_name()).to_string_lossy(), "lsys");
        state.convert()?;
        state.model.documents[document].reset_sliders();
        self.ask(FileAction::SaveGrammar { document: state.model.current }, name);
        Ok(())
    }

    pub fn save_scene(&mut self, state: &mut State, as_new: bool) {
        match state.model.scene_path.clone() {
            Some(path) if !as_new => self.run(state, FileAction::SaveScene, &path),
            path => self.ask(FileAction::SaveScene, path.unwrap_or_else(|| unused_name("forest", "toml"))),
        }
    }

    /// Starts an export of what is on screen now.
    pub fn export(&mut self, state: &mut State, choices: &ExportChoices, path: PathBuf) {
        let output = choices.output(state);
        state.settle_for(&output);
        state.host.last_export = None;
        self.jobs.push(ExportJob::start(choices.task(state), output, path, state.model.is_yearly()));
    }

    /// Whether quitting now would lose unsaved work or an export that is still running.
    pub fn has_work_at_stake(&self, state: &State) -> bool {
        state.model.has_unsaved_work() || !self.jobs.is_empty()
    }

    pub fn ask_to_quit(&self, state: &mut State) {
        state.check_opened_files();
        state.host.wants_to_quit = true;
        state.host.has_agreed_to_quit = !self.has_work_at_stake(state);
    }

    /// Whether a modal dialog is open in the window.
    pub fn is_asking(&self, state: &State) -> bool {
        state.host.wants_to_quit
            || state.host.waiting_scene.is_some()
            || state.host.waiting_import.is_some()
            || state.host.question.is_some()
            || self.prompt.is_some()
            || self.lossy_save.is_some()
            || state.model.scene_conflict.is_some()
            || state.model.documents.iter().any(|document| document.conflict.is_some())
    }

    pub fn run(&mut self, state: &mut State, action: FileAction, path: &Path) {
        match action {
            FileAction::Import if ImportKind::of(path).is_none() => state.report(Err(not_importable(path))),
            FileAction::Open | FileAction::Import => {
                state.host.notice = None;
                state.open(path).unwrap_or_else(|error| state.report(Err(error)));
            }
            FileAction::SaveGrammar { document } => {
                let result = state.save_grammar(document, path);
                state.report(result);
            }
            FileAction::SaveScene => {
                let result = state.save_scene(path);
                state.report(result);
            }
            FileAction::NameExport => self.export_path = Some(path.to_owned()),
        }
    }

    /// Collects the results of dialogs and exports, and the files that other programs have changed.
    pub fn collect(&mut self, state: &mut State) {
        if let Some(choice) = self.dialog.as_ref().and_then(|dialog| dialog.reply.try_recv().ok())
            && let Some(Dialog { action, suggestion, .. }) = self.dialog.take()
        {
            self.has_no_choice = choice.is_none();
            match choice {
                Some(Choice::Ask(path)) if action != FileAction::NameExport => {
                    self.prompt = Some(Prompt { action, path: path.display().to_string(), suggestion })
                }
                Some(Choice::Chosen(path) | Choice::Ask(path)) => {
                    self.prompt.take_if(|prompt| prompt.action == action);
                    self.run(state, action, &path);
                }
                // The prompt stays: the dialog may have been cancelled, or may never have shown.
                None => {}
            }
        }
        for job in self.jobs.extract_if(.., |job| job.is_finished()) {
            state.report(job.join());
            state.host.last_export.clone_from(&state.host.notice);
        }
        self.watcher.changes().iter().for_each(|path| state.file_changed(path));
    }

    /// Updates the list of watched files. Call this after the workers' results have been collected.
    pub fn watch(&mut self, state: &State) {
        self.watcher.watch(state.files_to_watch());
    }

    /// Stops the exports, and waits so that they leave nothing half written.
    pub fn close(&mut self) {
        self.jobs.iter().for_each(|job| job.progress.cancel());
        self.jobs.drain(..).for_each(|job| drop(job.join()));
    }
}
