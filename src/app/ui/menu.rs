//! The menu bar and its keyboard shortcuts.

use egui::{Button, Key, KeyboardShortcut, Modifiers, Ui};

use super::{PanelContext, Panels, Takeover, derivation, gallery, variations::VariationsPanel, widgets::Described};
use crate::{
    app::{
        command::Command,
        editor,
        host::{Question, file_io::FileAction},
        state::State,
        view::{controls::Control, fly_camera::Flight, inspection::PartQuery, photo::PhotoSettings},
    },
    jobs::Mode,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MenuItem {
    New,
    Open,
    Gallery,
    Import,
    Reference,
    Keys,
    Hints,
    Save,
    SaveAs,
    Convert,
    SaveScene,
    Export,
    Quit,
    Undo,
    Redo,
    Find,
    Plant,
    Variations,
    Text,
    Sliders,
    Derivation,
    Photo,
    NextBranch,
    LastBranch,
    AddKey,
    Record,
}

use MenuItem::*;

const MENUS: [(&str, &[MenuItem]); 4] = [
    ("File", &[New, Open, Gallery, Save, SaveAs, Convert, SaveScene, Export, Quit]),
    ("Edit", &[Undo, Redo, Find, Import, Plant, AddKey, Record]),
    ("View", &[Text, Sliders, Derivation, Variations, Photo, NextBranch, LastBranch]),
    ("Help", &[Reference, Keys, Hints]),
];

impl MenuItem {
    fn label(self, state: &State) -> &'static str {
        let is_forest = state.view.mode == Some(Mode::Forest);
        match self {
            New => "New…",
            Import => "Use a picture or mesh as leaf or bark…",
            Reference => "The language, with examples",
            Keys => "The keys",
            Hints => "Show the hints again",
            Open => "Open…",
            Gallery => "Gallery",
            Save if is_forest => "Save scene",
            Save => "Save grammar",
            SaveAs => "Save grammar as…",
            Convert => "Convert to a .lsys grammar",
            SaveScene => "Save scene as…",
            Export => "Export…",
            Quit => "Quit",
            Undo => "Undo",
            Redo => "Redo",
            Find => "Find",
            Plant => "Plant it…",
            Variations => "Variations",
            Text => "Text",
            Sliders => "Sliders",
            Derivation => "Derivation",
            Photo => "Photo",
            NextBranch if is_forest => "Open the tree in the middle",
            NextBranch => "Select the next branch",
            LastBranch => "Select the branch before",
            AddKey => "Add a camera key",
            Record if matches!(state.view.flight, Flight::Recording(_)) => "Stop recording",
            Record => "Record camera keys",
        }
    }

    /// What an item that is also a button of the menu bar does.
    fn tooltip(self) -> &'static str {
        match self {
            Gallery => "All the built-in plants, fractals and scenes",
            Variations => "Pick among other seeds and numbers",
            Text => "Show or hide the grammar",
            Photo => "Path trace the view whenever it rests",
            _ => "Save a picture, a film, a mesh or a drawing",
        }
    }

    fn shortcut(self) -> Option<KeyboardShortcut> {
        let key = match self {
            New => Key::N,
            Import => Key::I,
            Reference => Key::H,
            Open => Key::O,
            Gallery => Key::G,
            Save | SaveAs => Key::S,
            Quit => Key::Q,
            Undo | Redo => Key::Z,
            Find => Key::F,
            Plant => Key::P,
            Variations => Key::R,
            Text | Export => Key::E,
            Sliders => Key::L,
            Derivation => Key::D,
            Photo => Key::T,
            NextBranch | LastBranch => Key::B,
            AddKey | Record => Key::K,
            SaveScene | Convert | Keys | Hints => return None,
        };
        let is_shifted = matches!(self, SaveAs | Export | Redo | LastBranch | Record | Reference);
        Some(KeyboardShortcut::new(
            Modifiers::COMMAND | if is_shifted { Modifiers::SHIFT } else { Modifiers::NONE },
            key,
        ))
    }

    fn is_possible(self, PanelContext { state, history, .. }: &PanelContext) -> bool {
        let is_forest = state.view.mode == Some(Mode::Forest);
        match self {
            Undo | Redo => history.can_undo_or_redo(self == Redo),
            Plant => state.model.document().diagnostics.error.is_none(),
            Variations | Derivation | LastBranch => !is_forest,
            Photo => matches!(state.view.mode, Some(Mode::Forest | Mode::Tree)),
            AddKey | Record => is_forest && state.background.forest.is_some(),
            _ => true,
        }
    }
}

/// The menu item whose shortcut an event is.
fn pressed(event: &egui::Event) -> Option<MenuItem> {
    let &egui::Event::Key { key, modifiers, pressed: true, .. } = event else { return None };
    let fits = |shortcut: KeyboardShortcut| shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers);
    let redo = fits(KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)).then_some(Redo);
    MENUS.iter().flat_map(|menu| menu.1).copied().find(|item| item.shortcut().is_some_and(fits)).or(redo)
}

impl Panels {
    pub(super) fn take_shortcuts(&mut self, ui: &Ui, context: &mut PanelContext) {
        // A small text field has an undo of its own.
        let is_in_a_field = ui.ctx().text_edit_focused() && !editor::has_focus(ui);
        let is_asking = context.file_io.is_asking(context.state);
        let is_ours = |item: &MenuItem| !(is_in_a_field && matches!(item, Undo | Redo));
        let taken: Vec<_> = ui.input_mut(|input| {
            input.events.extract_if(.., |event| pressed(event).is_some_and(|item| is_ours(&item))).collect()
        });
        if let Some(item) = self.deferred.take() {
            self.run(ui, item, context);
        }
        if std::mem::take(&mut self.is_closing) {
            self.defer(ui.ctx(), Quit);
        }
        for item in taken.iter().filter_map(pressed) {
            if !item.is_possible(context) || is_asking && !matches!(item, Open | Save | SaveAs | Quit) {
                continue;
            }
            if is_in_a_field && matches!(item, Open | Save | SaveAs | Export | Plant | Variations | Quit) {
                self.defer(ui.ctx(), item);
            } else {
                self.run(ui, item, context);
            }
        }
    }

    /// A field hands over the number that is being typed when it loses the focus, so the command waits one frame for
    /// it.
    fn defer(&mut self, egui_context: &egui::Context, item: MenuItem) {
        egui_context.memory_mut(|memory| memory.stop_text_input());
        egui_context.request_repaint();
        self.deferred = Some(item);
    }

    pub(super) fn menu(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let keys = |ui: &Ui, item: MenuItem| {
            item.shortcut()
                .map_or(if item == Keys { "F1" } else { "" }.to_owned(), |shortcut| ui.ctx().format_shortcut(&shortcut))
        };
        for (title, items) in MENUS {
            ui.menu_button(title, |ui| {
                for &item in items {
                    let button = Button::new(item.label(context.state)).shortcut_text(keys(ui, item));
                    if ui.add_enabled(item.is_possible(context), button).clicked() {
                        self.run(ui, item, context);
                    }
                }
                if items.contains(&Text) {
                    self.themes(ui);
                }
            });
        }
        ui.separator();
        for (mode, label) in [(Mode::Forest, "Forest"), (Mode::Tree, "Tree"), (Mode::Drawing, "2D")] {
            let hint = format!("{} goes to the next mode", context.keymap.labels(&[Control::NextMode]));
            if ui.selectable_label(context.state.view.mode == Some(mode), label).tip(&hint).clicked() {
                context.send(Command::SetMode(mode));
                self.takeover.take_if(|takeover| matches!(takeover, Takeover::Gallery(_)));
            }
        }
        ui.separator();
        let toggles = [
            (Gallery, matches!(self.takeover, Some(Takeover::Gallery(_)))),
            (Variations, matches!(self.takeover, Some(Takeover::Variations(_)))),
            (Text, self.shows_text(context.state)),
            (Photo, context.state.view.photo.is_on),
            (Export, false),
        ];
        for (item, is_on) in toggles {
            let button =
                ui.add_enabled(item.is_possible(context), Button::selectable(is_on, item.label(context.state)));
            match button.tip(&format!("{} ({})", item.tooltip(), keys(ui, item))).clicked() {
                true if item == Text && is_on => self.show_text(context.state, false),
                true => self.run(ui, item, context),
                false => {}
            }
        }
    }

    fn themes(&mut self, ui: &mut Ui) {
        use egui::ThemePreference::*;
        ui.separator();
        for (theme, label) in [(System, "The system's theme"), (Light, "Light theme"), (Dark, "Dark theme")] {
            if ui.radio_value(&mut self.layout.theme, theme, label).changed() {
                ui.ctx().set_theme(theme);
            }
        }
    }

    fn run(&mut self, ui: &Ui, item: MenuItem, context: &mut PanelContext) {
        let was_open = self.takeover.take_if(|takeover| match takeover {
            Takeover::Gallery(_) => !matches!(item, Save | SaveAs | Quit),
            Takeover::Variations(_) => {
                matches!(
                    item,
                    New | Open | Import | Plant | Export | Gallery | Variations | Derivation | NextBranch | LastBranch
                )
            }
        });
        if matches!(
            item,
            New | Hints | Gallery | Variations | Text | Find | Sliders | Derivation | NextBranch | LastBranch
        ) {
            context.send(Command::ShowPanels);
        }
        if matches!(item, Variations | Plant | Sliders) {
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        let state = context.state;
        let is_forest = state.view.mode == Some(Mode::Forest);
        let save_grammar = Command::SaveGrammar { document: state.model.current, as_new: item == SaveAs };
        match item {
            New => context.send(Command::Ask(Question::WhichTemplate)),
            Open => context.send(Command::AskForFile(FileAction::Open)),
            Import => context.send(Command::AskForFile(FileAction::Import)),
            Reference => self.reference.open(),
            Keys => context.send(Command::ShowHelp(true)),
            Hints => context.send(Command::ShowHints),
            Save if is_forest => {
                let saves_text = self.shows_text(state) && state.model.is_unsaved(state.model.document());
                if saves_text {
                    context.send(save_grammar);
                }
                if !saves_text || state.model.is_scene_unsaved() {
                    context.send(Command::SaveScene { as_new: false });
                }
            }
            Save | SaveAs => context.send(save_grammar),
            SaveScene => context.send(Command::SaveScene { as_new: true }),
            Convert => context.send(Command::Convert),
            Export if state.view.photo.is_on && state.view.mode != Some(Mode::Drawing) => {
                self.export.open_for_photo(state)
            }
            Export => self.export.open(state),
            Quit => context.send(Command::AskToQuit),
            Undo => context.send(Command::Undo),
            Redo => context.send(Command::Redo),
            Plant => context.send(Command::Ask(Question::WhereToPlant)),
            Photo => {
                context.send(Command::SetPhoto(PhotoSettings { is_on: !state.view.photo.is_on, ..state.view.photo }))
            }
            AddKey => context.send(Command::AddCameraKey),
            Record => context.send(Command::ToggleRecording),
            Gallery if matches!(was_open, Some(Takeover::Gallery(_))) => {}
            Gallery => self.takeover = Some(Takeover::Gallery(gallery::Gallery::open(ui, context))),
            Variations if matches!(was_open, Some(Takeover::Variations(_))) => {}
            Variations => {
                self.takeover = Some(Takeover::Variations(VariationsPanel::new(state)));
                context.send(Command::ShowDerivation(false));
            }
            Text | Find => {
                self.show_text(state, true);
                if item == Text { self.editor.focus() } else { self.editor.find(state.model.document()) }
            }
            Sliders => {
                self.show_beside(context, false);
                self.focuses_sliders = true;
            }
            Derivation => {
                self.show_beside(context, true);
                ui.memory_mut(|memory| memory.request_focus(derivation::word_id()));
            }
            NextBranch if is_forest => context.send(Command::Click(glam::Vec2::ZERO)),
            NextBranch | LastBranch => {
                context.send(Command::PartQuery(PartQuery::NextLimb { forward: item == NextBranch }))
            }
        }
    }
}
