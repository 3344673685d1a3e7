//! The export dialog. It writes what is on screen, in the background.

mod options;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use egui::{Button, Key, RichText, TextEdit, Ui};

use super::{
    PanelContext, colors,
    widgets::{Described, choice},
};
use crate::{
    app::{
        command::Command,
        host::{
            Notice,
            export_choices::{ExportChoices, ExportKind, Optional},
            export_command::ExportCommand,
            file_io::{FileAction, completed},
        },
        state::State,
    },
    jobs::Mode,
    output::Extension,
    platform::paths::unused_name,
};

#[derive(Default)]
pub(in crate::app) struct ExportDialog {
    /// Each mode keeps its own.
    pub choices: BTreeMap<Mode, ExportChoices>,
    /// The mode that it is open for.
    mode: Option<Mode>,
    path: String,
    wants_focus: bool,
    has_browsed: bool,
}

fn label(kind: ExportKind) -> [&'static str; 2] {
    match kind {
        ExportKind::Picture => ["Picture", "What the view shows, at any size"],
        ExportKind::Film => ["Film", "A video, a GIF, or a file for each frame"],
        ExportKind::Mesh => ["Mesh", "For Blender or a game engine"],
        ExportKind::Solid => ["3D print", "One closed solid of the wood"],
        ExportKind::Drawing => ["Drawing", "Lines that stay sharp at any size"],
        ExportKind::Plot => ["Plot", "Joined and ordered strokes for a pen plotter"],
        ExportKind::TreeList => ["Tree list", "A table with each tree's species, place and size"],
        ExportKind::Heightmap => ["Heightmap", "The land, for an engine's own terrain"],
    }
}

impl ExportDialog {
    fn choices(&mut self, mode: Mode) -> &mut ExportChoices {
        self.choices.entry(mode).or_insert_with(|| ExportChoices::usual(mode))
    }

    pub fn open(&mut self, state: &State) {
        let Some(mode) = state.view.mode else { return };
        let stem = if mode == Mode::Forest { "forest".to_owned() } else { state.model.document().input.short_name() };
        self.path = unused_name(&stem, self.choices(mode).format.name()).display().to_string();
        self.mode = Some(mode);
        self.wants_focus = true;
    }

    /// Opens it on a traced picture with photo mode's lens.
    pub fn open_for_photo(&mut self, state: &State) {
        let Some(mode) = state.view.mode else { return };
        let photo = state.view.photo;
        let choices = self.choices(mode);
        choose_kind(choices, ExportKind::Picture);
        choices.is_traced = true;
        choices.focus = Optional { is_on: photo.has_depth_of_field, value: photo.lens.focus_distance };
        choices.aperture = photo.lens.f_number;
        self.open(state);
    }

    pub fn show(&mut self, ui: &Ui, context: &mut PanelContext) {
        let is_dismissed =
            !context.file_io.is_asking(context.state) && ui.input(|input| input.key_pressed(Key::Escape));
        self.mode.take_if(|mode| is_dismissed || Some(*mode) != context.state.view.mode);
        let Some(mode) = self.mode else { return };
        let mut is_open = true;
        let room = ui.ctx().content_rect().shrink(20.0);
        let width = room.width().min(440.0);
        let window = egui::Window::new("Export").open(&mut is_open).collapsible(false).resizable(false);
        window.default_pos(egui::pos2(room.center().x - width / 2.0, room.min.y + 16.0)).show(ui.ctx(), |ui| {
            ui.set_width(width);
            self.kinds(ui, mode);
            ui.separator();
            let height = (room.height() - 260.0).max(60.0);
            egui::ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .auto_shrink([false, true])
                .show(ui, |ui| options::show(ui, self.choices(mode), context.state, mode));
            ui.separator();
            self.destination(ui, mode, context);
            outcome(ui, context);
        });
        self.mode.take_if(|_| !is_open);
    }

    fn kinds(&mut self, ui: &mut Ui, mode: Mode) {
        let choices = self.choices(mode);
        let old = choices.format;
        ui.horizontal_wrapped(|ui| {
            for &kind in ExportKind::of_mode(mode) {
                let [name, tooltip] = label(kind);
                if ui.selectable_label(choices.kind == kind, name).tip(tooltip).clicked() {
                    choose_kind(choices, kind);
                }
            }
        });
        ui.horizontal(|ui| {
            ui.label("Format");
            choice(ui, &mut choices.format, choices.kind.formats(), "The kind of file");
        });
        let format = choices.format;
        if format != old {
            let path = Path::new(&self.path);
            let stem = if Extension::of(path).is_some() { path.with_extension("") } else { path.to_owned() };
            self.path = stem.with_added_extension(format.name()).display().to_string();
        }
    }

    /// Makes the kind and the format those of the path's ending, as the command line does.
    fn follow_path(&mut self, mode: Mode) {
        let Some(format) = Extension::of(self.path.trim().as_ref()) else { return };
        let choices = self.choices(mode);
        let mut kinds = [choices.kind].into_iter().chain(ExportKind::of_mode(mode).iter().copied());
        if let Some(kind) = kinds.find(|kind| kind.formats().contains(&format)) {
            choices.kind = kind;
            choices.format = format;
        }
    }

    /// The path, the command, and the button.
    fn destination(&mut self, ui: &mut Ui, mode: Mode, context: &mut PanelContext) {
        if let Some(path) = &context.file_io.export_path {
            self.path = path.display().to_string();
            self.follow_path(mode);
            context.send(Command::ForgetExportPath);
        }
        let field = ui
            .horizontal(|ui| {
                ui.label("File");
                let field = TextEdit::singleline(&mut self.path).desired_width(ui.available_width() - 84.0);
                let field = ui.add(field).named("The file to write");
                if ui.button("Browse…").tip("Open the system's file dialog").clicked() {
                    self.has_browsed = true;
                    context.send(Command::Browse(FileAction::NameExport, self.path.trim().into()));
                }
                field
            })
            .inner;
        // A window is invisible in its first frame, and can't take the focus until then.
        if ui.is_visible() && std::mem::take(&mut self.wants_focus) {
            // With no stored state, the caret goes to the end.
            egui::text_edit::TextEditState::default().store(ui.ctx(), field.id);
            field.request_focus();
            context.send(Command::ForgetLastExport);
            self.has_browsed = false;
        }
        if self.has_browsed && context.file_io.has_no_choice {
            ui.weak(super::dialogs::NO_CHOICE);
        }
        if field.changed() {
            self.follow_path(mode);
        }
        let typed = PathBuf::from(self.path.trim());
        let choices = self.choices(mode).clone();
        let path = completed(&typed, Path::new("name").with_extension(choices.format.name()).as_ref());
        command(ui, &ExportCommand::new(context.state, context.viewport, &choices, &path));

        let wrong_page = choices.paper().err().filter(|_| choices.kind == ExportKind::Plot);
        let is_possible = typed.file_name().is_some() && wrong_page.is_none();
        let replaces = choices.first_file(context.state, &path).exists();
        ui.horizontal(|ui| {
            let text = RichText::new(if replaces { "Replace it" } else { "Export" }).color(egui::Color32::WHITE);
            let button =
                ui.add_enabled(is_possible, Button::new(text).fill(colors::ACCENT).min_size(egui::vec2(90.0, 26.0)));
            // Replacing a file takes a click on a button that says so.
            let is_entered =
                is_possible && !replaces && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if let Some(error) = &wrong_page {
                ui.add(egui::Label::new(RichText::new(error.message()).color(colors::of(ui).error)).wrap());
            } else if replaces {
                ui.weak("A file of that name exists.");
            }
            if button.tip("Write the file, while you go on working").clicked() || is_entered {
                context.send(Command::Export(choices.into(), path));
            }
        });
    }
}

fn choose_kind(choices: &mut ExportChoices, kind: ExportKind) {
    if std::mem::replace(&mut choices.kind, kind) != kind {
        choices.format = kind.formats()[0];
    }
}

fn command(ui: &mut Ui, command: &ExportCommand) {
    let text = command.to_string();
    ui.horizontal(|ui| {
        ui.weak("The same on the command line:");
        if ui.small_button("Copy").tip("Copy the command").clicked() {
            ui.ctx().copy_text(text.clone());
        }
    });
    egui::Frame::NONE.fill(colors::of(ui).page).inner_margin(5.0).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(egui::Label::new(RichText::new(text).monospace().size(11.0)).wrap());
    });
    command.caveats.iter().for_each(|caveat| _ = ui.weak(*caveat));
}

/// The exports that are running, or else what the last one has written.
fn outcome(ui: &mut Ui, context: &mut PanelContext) {
    super::status::exports(ui, context);
    match &context.state.host.last_export {
        Some(Notice::Done(text)) => _ = ui.label(text),
        Some(Notice::Failed(error)) => _ = ui.colored_label(colors::of(ui).error, error.diagnostic.one_line()),
        None => {}
    }
}
