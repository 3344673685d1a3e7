//! The user interface. Each panel has a module, and this one lays them out.
//!
//! A panel reads the state through the shared references in a [`PanelContext`], and returns [`Command`]s. It owns only what is
//! purely visual, such as a search box's text.

mod camera_keys;
mod cards;
pub(super) mod colors;
mod derivation;
mod dialogs;
mod drawing;
mod export;
mod forest;
mod gallery;
pub(super) mod gestures;
#[cfg(test)]
mod gpu_tests;
mod grammar;
mod help;
mod hint;
mod map;
mod menu;
mod overlay;
mod photo;
mod recovery_offer;
mod reference;
mod ruler;
mod species;
mod species_icon;
mod starting;
mod status;
#[cfg(test)]
mod task_gpu_tests;
mod variations;
pub(super) mod view;
pub(super) mod widgets;

use egui::{Color32, Panel, Rect, Ui};
use serde::{Deserialize, Serialize};

use self::widgets::{Described, Sections};
use super::{
    background::{inspector::Inspector, thumbnails::Thumbnails},
    editor,
    host::{file_io::FileIo, folders::Folders, keyboard::Keymap, recovery::Recovery},
    model::history::History,
    state::State,
    view::{fly_camera::Flight, viewport::Viewport},
};
use crate::{app::command::Command, diagnostics::Progress, jobs::Mode};

/// The texture coordinates of a whole texture.
pub(super) const WHOLE: Rect = Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
/// The window's width, in points, below which the text and the sliders share one pane.
const WIDE: f32 = 960.0;

/// What a panel is given: shared references to all that it may read, and the list of commands that it returns.
pub(super) struct PanelContext<'a> {
    pub state: &'a State,
    pub viewport: &'a Viewport,
    pub inspector: &'a Inspector,
    pub thumbnails: &'a Thumbnails,
    pub history: &'a History,
    pub file_io: &'a FileIo,
    pub recovery: &'a Recovery,
    pub folders: &'a Folders,
    pub keymap: &'a Keymap,
    /// The progress of the background work, if there is any.
    pub progress: Option<&'a Progress>,
    pub commands: Vec<Command>,
}

impl PanelContext<'_> {
    fn send(&mut self, command: Command) {
        self.commands.push(command);
    }

    /// Lets a `widget` change a copy of a `value`, and sends the `command` for the new value if it differs.
    fn edit<T: PartialEq + Clone, R>(
        &mut self,
        value: &T,
        command: impl FnOnce(T) -> Command,
        widget: impl FnOnce(&mut T) -> R,
    ) {
        let mut copy = value.clone();
        widget(&mut copy);
        if copy != *value {
            self.send(command(copy));
        }
    }
}

/// A panel that takes the view's place.
enum Takeover {
    Gallery(gallery::Gallery),
    Variations(variations::VariationsPanel),
}

/// How the user has arranged the panels. It is kept between runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct PanelLayout {
    /// The panes' widths in points, each from when it was last shown.
    text_width: Option<f32>,
    beside_width: Option<f32>,
    /// The pane that the text and the sliders share in a narrow window.
    shared_width: Option<f32>,
    /// Unless the user says otherwise, a grammar has its text beside it and a forest has not.
    hides_text: bool,
    shows_text_in_forest: bool,
    sections: Sections,
    pub theme: egui::ThemePreference,
}

impl PanelLayout {
    pub fn is_valid(&self) -> bool {
        [self.text_width, self.beside_width, self.shared_width].into_iter().flatten().all(f32::is_finite)
    }
}

/// The panels' own visual state.
#[derive(Default)]
pub(super) struct Panels {
    editor: editor::Editor,
    derivation: derivation::DerivationPanel,
    pub view: view::ViewPanel,
    /// The room that the panels have left for the view.
    room: Option<Rect>,
    pub export: export::ExportDialog,
    reference: reference::ReferenceWindow,
    species_icons: species_icon::SpeciesIcons,
    takeover: Option<Takeover>,
    /// Whether this frame began with a takeover, which may have closed since.
    was_taken_over: bool,
    is_narrow: bool,
    pub layout: PanelLayout,
    focuses_sliders: bool,
    /// A menu item that waits for the next frame.
    deferred: Option<menu::MenuItem>,
    /// Whether the window's close button has been pressed while a text field has the focus.
    pub is_closing: bool,
}

pub(super) fn set_style(egui_context: &egui::Context) {
    // A slow frame may part a press from its release.
    egui_context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    // The menu has this shortcut.
    egui_context.options_mut(|options| options.quit_shortcuts.clear());
    egui_context.all_styles_mut(|style| {
        let palette = if style.visuals.dark_mode { colors::DARK } else { colors::LIGHT };
        style.visuals.panel_fill = palette.panel;
        style.visuals.error_fg_color = palette.error;
        style.visuals.warn_fg_color = palette.warning;
        style.visuals.selection.bg_fill = colors::ACCENT;
        style.visuals.selection.stroke.color = Color32::WHITE;
        if !style.visuals.dark_mode {
            style.visuals.widgets.inactive.bg_fill = Color32::from_gray(0xcc);
            style.visuals.widgets.inactive.weak_bg_fill = Color32::from_gray(0xdc);
        }
        style.visuals.slider_trailing_fill = true;
        style.visuals.widgets.noninteractive.fg_stroke.color = palette.plain;
        style.visuals.widgets.inactive.fg_stroke.color = palette.plain.lerp_to_gamma(palette.strong, 0.6);
        // A blinking cursor would draw frames for ever.
        style.visuals.text_cursor.blink = false;
        style.spacing.slider_width = 96.0;
        style.scroll_animation = egui::style::ScrollAnimation::none();
        style.spacing.item_spacing = egui::vec2(8.0, 5.0);
    });
}

impl Panels {
    /// A frame's panels, in the order of their layout. Each stage's commands are carried out before the next stage,
    /// which therefore shows their effect in the same frame.
    pub const STAGES: [fn(&mut Self, &mut Ui, &mut PanelContext); 6] =
        [Self::keyboard, Self::bars, Self::panes, Self::playback, Self::centre, Self::popups];

    /// Where the view lies, unless the gallery or the variations have its place.
    pub fn view_rect(&self) -> Option<Rect> {
        self.room.filter(|_| !self.was_taken_over)
    }

    fn keyboard(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        self.is_narrow = ui.available_width() < WIDE;
        self.take_shortcuts(ui, context);
        if !ui.ctx().text_edit_focused() && !context.file_io.is_asking(context.state) {
            let pasted =
                |event: &egui::Event| if let egui::Event::Paste(text) = event { Some(text.clone()) } else { None };
            if let Some(text) = ui.input(|input| input.events.iter().find_map(pasted)) {
                context.send(Command::Paste(text));
            }
        }
    }

    fn bars(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let view = &context.state.view;
        let is_forest = view.mode == Some(Mode::Forest);
        self.takeover.take_if(|takeover| !view.shows_panel || is_forest && matches!(takeover, Takeover::Variations(_)));
        if view.shows_panel {
            Panel::top("menu").show(ui, |ui| egui::MenuBar::new().ui(ui, |ui| self.menu(ui, context)));
            Panel::bottom("status").show(ui, |ui| status::show(ui, context));
        }
    }

    fn playback(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        if context.state.view.shows_panel && context.state.playback().is_some() && self.takeover.is_none() {
            Panel::bottom("playback").show(ui, |ui| drawing::playback(ui, context));
        }
        let view = &context.state.view;
        if view.shows_panel
            && view.photo.is_on
            && view.mode != Some(Mode::Drawing)
            && self.takeover.is_none()
            && Panel::bottom("photo").show(ui, |ui| photo::show(ui, context)).inner
        {
            self.export.open_for_photo(context.state);
        }
        if view.shows_panel && view.mode == Some(Mode::Forest) && self.takeover.is_none() {
            if matches!(view.flight, Flight::Recording(_)) {
                Panel::bottom("timeline").show(ui, |ui| camera_keys::recording(ui, context));
            } else if context.state.model.scene.settings.camera.keys.len() > 1 {
                Panel::bottom("timeline").show(ui, |ui| camera_keys::timeline(ui, context));
            }
        }
    }

    fn centre(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        self.follow_editor(ui, context);
        self.room = Some(ui.available_rect_before_wrap());
        self.was_taken_over = self.takeover.is_some();
        self.take_over(ui, context);
    }

    fn popups(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let Some(room) = self.room else { return };
        status::over_view(ui, room, !self.was_taken_over, context);
        recovery_offer::show(ui, room, context);
        let keymap = context.keymap;
        context.edit(&context.state.view.shows_help, Command::ShowHelp, |is_open| help::show(ui, keymap, is_open));
        self.reference.show(ui, context);
        self.export.show(ui, context);
        dialogs::show(ui, context);
    }

    pub fn has_taken_over(&self) -> bool {
        self.takeover.is_some()
    }

    pub fn end_takeover(&mut self) {
        self.takeover = None;
    }

    fn take_over(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let Some(takeover) = &mut self.takeover else { return context.send(Command::StopThumbnails) };
        let stays = egui::CentralPanel::default().show(ui, |ui| match takeover {
            Takeover::Gallery(gallery) => gallery.show(ui, context),
            Takeover::Variations(grid) => grid.show(ui, context),
        });
        if !stays.inner {
            self.takeover = None;
            ui.memory_mut(|memory| memory.stop_text_input());
            ui.ctx().request_repaint();
        }
    }

    fn shows_text(&self, state: &State) -> bool {
        if state.view.mode == Some(Mode::Forest) { self.layout.shows_text_in_forest } else { !self.layout.hides_text }
    }

    fn show_text(&mut self, state: &State, shows: bool) {
        if state.view.mode == Some(Mode::Forest) {
            self.layout.shows_text_in_forest = shows
        } else {
            self.layout.hides_text = !shows
        }
    }

    /// Brings the derivation to the front, or else the sliders.
    fn show_beside(&mut self, context: &mut PanelContext, is_derivation: bool) {
        context.send(Command::ShowDerivation(is_derivation));
        if self.is_narrow {
            self.show_text(context.state, false);
        }
    }

    /// Tells the view whether the user is typing, and which rule's parts to highlight.
    fn follow_editor(&self, ui: &Ui, context: &mut PanelContext) {
        let State { model, view, .. } = context.state;
        let has_focus = editor::has_focus(ui);
        let is_asked = has_focus || view.inspection.symbol.is_some();
        let is_highlighted =
            is_asked && !self.editor.hides_highlight && self.takeover.is_none() && view.mode != Some(Mode::Forest);
        let rule = is_highlighted.then(|| model.document().rule_at_caret()).flatten().map(|rule| rule.start);
        context.send(Command::FollowEditor { has_focus, rule });
    }

    fn panes(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        if !context.state.view.shows_panel || matches!(self.takeover, Some(Takeover::Gallery(_))) {
            return;
        }
        let width = ui.available_width().max(2.0);
        if self.is_narrow {
            let pane = Panel::left("pane").default_size(self.layout.shared_width.unwrap_or(320.0_f32.min(0.5 * width)));
            let shown = pane.size_range(0.0..=0.7 * width).show(ui, |ui| {
                self.tabs(ui, context);
                if self.shows_text(context.state) { self.text(ui, context) } else { self.beside(ui, context) }
            });
            self.layout.shared_width = Some(shown.response.rect.width());
        } else {
            if self.shows_text(context.state) {
                let pane = Panel::left("text").default_size(self.layout.text_width.unwrap_or(0.35 * width));
                let shown = pane.size_range(220.0..=0.6 * width).show(ui, |ui| self.text(ui, context));
                self.layout.text_width = Some(shown.response.rect.width());
            }
            let pane = Panel::right("beside").default_size(self.layout.beside_width.unwrap_or(290.0));
            let shown = pane.size_range(200.0..=0.3 * width).show(ui, |ui| {
                self.tabs(ui, context);
                self.beside(ui, context);
            });
            self.layout.beside_width = Some(shown.response.rect.width());
        }
    }

    fn text(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let is_highlighted =
            context.state.view.inspection.rule.is_some() || editor::has_focus(ui) && !self.editor.hides_highlight;
        context.commands.extend(self.editor.show(ui, context.state.model.document(), is_highlighted));
    }

    fn tabs(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let state = context.state;
        let is_text = self.is_narrow && self.shows_text(state);
        let is_forest = state.view.mode == Some(Mode::Forest);
        let is_open = state.view.inspection.is_open && !is_forest;
        ui.horizontal(|ui| {
            if self.is_narrow && ui.selectable_label(is_text, "Text").tip("The grammar").clicked() {
                self.show_text(state, true);
            }
            if ui.selectable_label(!is_text && !is_open, "Sliders").tip("The settings").clicked() {
                self.show_beside(context, false);
            }
            if !is_forest
                && ui.selectable_label(!is_text && is_open, "Derivation").tip("The word, step by step").clicked()
            {
                self.show_beside(context, true);
            }
        });
    }

    fn beside(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        if context.state.view.inspection.is_open && context.state.view.mode != Some(Mode::Forest) {
            return self.derivation.show(ui, context);
        }
        if std::mem::take(&mut self.focuses_sliders) {
            // With nothing focused, the next widget to be laid out takes it.
            ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::Next));
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.sliders(ui, context));
    }

    fn sliders(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let state = context.state;
        let sections = &mut self.layout.sections;
        // The sections share one copy, since two can change in a frame: a click on one commits a number typed into another.
        let mut settings = state.model.scene.settings.clone();
        let first_command = context.commands.len();
        if state.view.mode == Some(Mode::Forest) {
            forest::basics(ui, &mut settings, context);
            sections.show(ui, "Species", true, |ui| {
                species::show(ui, &mut settings.species, &mut self.species_icons, context)
            });
            sections.show(ui, "Camera keys, for a film", false, |ui| {
                camera_keys::show(ui, &mut settings.camera.keys, context)
            });
            sections.show(ui, "Land", false, |ui| forest::terrain(ui, &mut settings));
            sections.show(ui, "The open grammar", false, |ui| grammar::show(ui, context));
        } else {
            sections.show(ui, "Grammar", true, |ui| grammar::show(ui, context));
        }
        if state.view.mode == Some(Mode::Drawing) {
            sections.show(ui, "Pen", true, |ui| drawing::pen(ui, context));
        } else {
            if state.view.mode != Some(Mode::Forest) {
                sections.show(ui, "Time and weather", true, |ui| forest::time_and_weather(ui, &mut settings));
            }
            sections.show(ui, "Sky and exposure", false, |ui| forest::sky(ui, &mut settings));
            sections.show(ui, "Rendering", false, |ui| forest::rendering(ui, context));
        }
        if settings != state.model.scene.settings {
            // It goes first, or it would undo what commands such as `Plant` do to the scene.
            context.commands.insert(first_command, Command::SetScene(settings.into()));
        }
    }
}
