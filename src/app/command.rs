//! The commands that panels return. A panel only reads the state, and `execute.rs` carries out what it asks for.

use std::path::PathBuf;

use glam::Vec2;

use super::{
    background::thumbnails::ThumbnailBatch,
    host::{Question, export_choices::ExportChoices, file_io::FileAction},
    model::{
        Pick, brush::Brush, forest_editing::PlantMode, importing::ImportTarget, reference::Example,
        templates::Template, text::Editing, variations::Variant,
    },
    view::{controls::Control, fly_camera::Flight, inspection::PartQuery, photo::PhotoSettings},
};
use crate::{
    grammar::{Format, Options, Span},
    jobs::{Input, Mode},
    render::Quality,
    scene::SceneSettings,
    sketch::Style,
};

pub(super) enum Command {
    /// Whatever a key can do too.
    Control(Control),
    Undo,
    Redo,

    // The current grammar.
    Pick(Pick),
    /// Picks a grammar, and shows it fully grown in the mode that suits it.
    PickGrown(Pick),
    /// The editor's text, caret and tokens after this frame's input.
    EditText {
        text: String,
        editing: Box<Editing>,
    },
    SetOverrides(Options),
    SetDefine(String, f64),
    SetLength(f64),
    SetFormat(Option<Format>),
    SetStyle(Style),
    ApplyVariant(Variant),
    ResetSliders,
    WriteSlidersIntoText,
    Paste(String),
    Convert,
    OpenExample(Box<Example>),

    // The scene.
    SetScene(Box<SceneSettings>),
    /// Makes the current grammar a species of the scene.
    Plant(PlantMode),
    SetBrush(Option<Brush>),
    /// Extends the brush's stroke to a pixel, counted from the centre of the view.
    Paint(Vec2),
    AddCameraKey,
    ToggleRecording,

    // The view.
    SetMode(Mode),
    /// A click on a pixel, counted from the centre of the view.
    Click(Vec2),
    /// Takes the camera to this x and z.
    GoTo(Vec2),
    SetFlight(Flight),
    /// Pauses the playback at this position.
    Seek(f64),
    FinishPlayback,
    SetDrawingSpeed(f64),
    SetJitter(f32),
    SetQuality(Quality),
    SetPhoto(PhotoSettings),
    HoldClock(bool),
    ShowLods(bool),
    ShowLight(bool),
    ShowHelp(bool),
    ShowHints,
    ShowPanels,
    SetDynamicResolution(bool),
    SetTargetFrameMs(f64),
    /// Asks for the times of the next frame's passes.
    TimePasses,

    // Inspecting the derivation.
    /// Opens the derivation's pane, or closes it and drops the selection.
    ShowDerivation(bool),
    ShowStep(u64),
    PartQuery(PartQuery),
    SelectSymbol(Option<usize>),
    /// Moves the caret to a span of the traced grammar.
    GoToRule(Span),
    /// Whether the editor has the keyboard, and the start of the rule whose parts are highlighted in the view.
    FollowEditor {
        has_focus: bool,
        rule: Option<u32>,
    },

    // Thumbnails.
    StartThumbnails(ThumbnailBatch),
    /// Has the thumbnails from this index on drawn first.
    PrioritiseThumbnail(usize),
    StopThumbnails,

    // Files.
    Ask(Question),
    AskForFile(FileAction),
    /// Opens the system's file dialog, starting from this path.
    Browse(FileAction, PathBuf),
    ForgetExportPath,
    ForgetLastExport,
    OpenFile(PathBuf),
    OpenScene(Box<Input>),
    SaveGrammar {
        document: usize,
        as_new: bool,
    },
    SaveScene {
        as_new: bool,
    },
    Export(Box<ExportChoices>, PathBuf),
    /// Cancels the running export with this index.
    CancelExport(usize),
    AskToQuit,
    DismissNotice,
    Answer(Answer),
}

/// The user's answer to a dialog in the window.
pub(super) enum Answer {
    // File → New, "Plant it", and a picture or a mesh that has been opened.
    StartFrom(Template),
    Plant(PlantMode),
    Import(ImportTarget),
    CancelQuestion,

    // The prompt for a path.
    EditPath(String),
    AcceptPath,
    CancelPath,

    // Another program has changed a file that has unsaved edits.
    GrammarConflict { document: usize, takes_theirs: bool },
    SceneConflict { takes_theirs: bool },

    // A grammar's format can't hold the values of its sliders.
    SaveInOurFormat,
    SaveInItsFormat,
    CancelSave,

    // Opening a scene would lose the changes to the current one.
    ReplaceScene,
    KeepScene,

    // Quitting would lose work.
    Quit,
    KeepWorking,

    // An earlier run left unsaved work.
    RestoreWork,
    DiscardWork,
    PostponeRecovery,
}
