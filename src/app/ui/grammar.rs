//! The list of grammars, and the sliders of the one that is picked.

use egui::Ui;

use super::{
    PanelContext,
    widgets::{Described, choice, slider},
};
use crate::{
    app::{
        command::Command,
        host::{Question, file_io::FileAction},
        model::{Pick, document::Document},
        state::State,
    },
    grammar::{Format, MAX_YEARS, Setting, Site, SliderStyle},
    jobs::Mode,
};

pub(super) fn show(ui: &mut Ui, context: &mut PanelContext) {
    let document = context.state.model.document();
    ui.horizontal(|ui| {
        context
            .commands
            .extend(list(ui, context.state, &document.input.short_name(), "Open another grammar").map(Command::Pick));
        let plant = ui.add_enabled(document.diagnostics.error.is_none(), egui::Button::new("Plant it"));
        if plant.tip("Put this grammar, as it now is, into the forest").clicked() {
            context.send(Command::Ask(Question::WhereToPlant));
        }
    });
    context.edit(&document.input.read.format, Command::SetFormat, |chosen| format(ui, chosen, document));
    if context.state.view.mode == Some(Mode::Tree) {
        if ui.button("Your own leaf or bark…").tip("Use a picture or a mesh of yours").clicked() {
            context.send(Command::AskForFile(FileAction::Import));
        }
        context.edit(&context.state.view.shows_light, Command::ShowLight, |shows| {
            ui.checkbox(shows, "Colour by light received")
                .tip("Blue: deep shade. Purple: half of the sky. Yellow: all of it.")
        });
    }
    settings(ui, context);
    context.commands.extend(defines(ui, document));
    if document.has_moved_sliders() {
        ui.weak("The sliders override the text.");
    }
    ui.add_enabled_ui(document.has_moved_sliders(), |ui| {
        ui.horizontal_wrapped(|ui| {
            if ui.button("Reset sliders").tip("Go back to the values in the text").clicked() {
                context.send(Command::ResetSliders);
            }
            if ui.button("Write them into the text").tip("Make the sliders' values the grammar's own").clicked() {
                context.send(Command::WriteSlidersIntoText);
            }
        });
    });
}

/// The choice of format, like `--format` on the command line.
fn format(ui: &mut Ui, chosen: &mut Option<Format>, document: &Document) {
    let detected = document.diagnostics.grammar.as_ref().map(|grammar| grammar.format());
    let name = |format: Format| if format == Format::Abop { ".lsys" } else { format.name() };
    let shown = chosen.or(detected).map_or("detected", name);
    egui::ComboBox::from_label("format")
        .selected_text(shown)
        .show_ui(ui, |ui| {
            ui.selectable_value(chosen, None, "detected");
            for &format in Format::ALL {
                ui.selectable_value(chosen, Some(format), name(format));
            }
        })
        .response
        .tip("The notation that the text is read in");
}

/// A drop-down list of all the grammars, under a `label`. Returns the one that is picked.
pub(super) fn list(ui: &mut Ui, state: &State, label: &str, tooltip: &str) -> Option<Pick> {
    let mut picked = None;
    egui::ComboBox::from_id_salt("grammars")
        .width(170.0)
        .height(480.0)
        .selected_text(label)
        .truncate()
        .show_ui(ui, |ui| {
            let mut picks: Vec<_> = state.model.picks().zip(1..).collect();
            picks.sort_by_cached_key(|(pick, _)| !state.model.is_unsaved(&state.model.documents[pick.document]));
            for (pick, number) in picks {
                let document = &state.model.documents[pick.document];
                let name =
                    pick.entry.map_or_else(|| document.input.short_name(), |entry| document.entries[entry].clone());
                let is_current = pick.document == state.model.current
                    && document.input.read.entry.as_ref().map_or(pick.entry.unwrap_or(0) == 0, |entry| *entry == name);
                let key = if number <= 9 { format!("{number}  ") } else { String::new() };
                if ui
                    .selectable_label(
                        is_current,
                        format!("{key}{name}{}", if state.model.is_unsaved(document) { "*" } else { "" }),
                    )
                    .clicked()
                {
                    picked = Some(pick);
                }
            }
        })
        .response
        .named(tooltip)
        .tip(tooltip);
    picked
}

fn settings(ui: &mut Ui, context: &mut PanelContext) {
    let state = context.state;
    let own = state.model.document().own_values();
    let mut values = state.model.document().values();
    values.iterations = state.year_shown().unwrap_or(values.iterations);

    let shown: Vec<_> =
        Setting::ALL.iter().filter(|&&setting| state.model.document().has_slider(setting, state.view.mode)).collect();
    let has = |setting: Setting| shown.contains(&&setting);
    let Document { diagnostics, overrides, .. } = state.model.document();
    let may_stay_flat = state.view.mode != Some(Mode::Drawing) && (diagnostics.is_deepened || overrides.keep_flat);
    let has_sites = state.model.is_yearly() && state.view.mode != Some(Mode::Forest);
    let deepest = state
        .model
        .document()
        .diagnostics
        .grammar
        .as_ref()
        .and_then(|grammar| grammar.settings.iterations)
        .map_or(16, |depth| depth.saturating_add(depth / 2).max(10));
    let is_yearly = state.model.is_yearly();

    let mut overrides = overrides.clone();
    let steps = match is_yearly {
        true => slider(&mut values.iterations, 0..=(2 * deepest).min(MAX_YEARS.into()), "age").suffix(" years"),
        false => slider(&mut values.iterations, 0..=deepest, "depth").suffix(" steps"),
    };
    let is_deeper = has(Setting::Iterations)
        .then_some(steps)
        .is_some_and(|steps| ui.add(steps).tip("How many times the rules are applied").changed());
    if is_deeper {
        overrides.iterations = Some(values.iterations);
    }
    if has_sites {
        choice(ui, &mut overrides.site, Site::ALL, "What shades it: nothing, a closed stand, or a stand on one side");
    }
    if has(Setting::Angle)
        && ui
            .add(slider(&mut values.angle, 0.0..=180.0, "angle").suffix("°"))
            .tip("How far + and - turn the turtle")
            .changed()
    {
        overrides.angle = Some(values.angle);
    }
    let is_longer = has(Setting::Length)
        && ui
            .add(slider(&mut values.length, own.length / 10.0..=own.length * 10.0, "length").logarithmic(true))
            .tip("How far F moves the turtle, in the grammar's own units")
            .changed();
    let usual_width = own.width.max(1e-3);
    if has(Setting::Width)
        && ui
            .add(slider(&mut values.width, usual_width / 10.0..=usual_width * 10.0, "width").logarithmic(true))
            .tip("The width that the turtle starts with, in the grammar's own units")
            .changed()
    {
        overrides.width = Some(values.width);
    }
    if has(Setting::Taper)
        && ui
            .add(slider(&mut values.taper, 0.0..=2.0, "taper").suffix("×"))
            .tip("How strongly limbs thin and shorten; 0 is the exact geometry")
            .changed()
    {
        overrides.taper = Some(values.taper);
    }
    if has(Setting::Seed)
        && ui.add(slider(&mut values.seed, 1..=100, "seed")).tip("Another seed makes other random choices").changed()
    {
        overrides.seed = Some(values.seed);
    }
    if may_stay_flat {
        ui.checkbox(&mut overrides.keep_flat, "Keep a flat grammar flat")
            .tip("Otherwise its forks are turned, to give it depth");
    }
    if overrides != state.model.document().overrides {
        context.send(Command::SetOverrides(overrides));
    }
    if is_deeper && is_yearly {
        context.send(Command::FinishPlayback);
    }
    if is_longer {
        context.send(Command::SetLength(values.length));
    }
}

fn defines(ui: &mut Ui, document: &Document) -> Option<Command> {
    /// Points past the pane's ends in which sliders are still laid out, so that Tab finds the next.
    const MARGIN: f32 = 200.0;
    let near = ui.clip_rect().y_range().expand(MARGIN);
    let height = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
    let mut moved = None;
    for constant in document.define_sliders() {
        if !near.contains(ui.cursor().min.y) {
            ui.add_space(height);
            continue;
        }
        let mut value = document.input.read.defines.get(&constant.name).copied().unwrap_or(constant.value);
        // The range comes from the text, so that it holds still while the slider moves.
        let end = if constant.written == 0.0 { 1.0 } else { 2.0 * constant.written };
        let SliderStyle { label, range, unit, tooltip } = &constant.slider;
        let [low, high] = range.unwrap_or([end.min(0.0), end.max(0.0)]);
        let unit = unit.as_ref().map_or(String::new(), |unit| {
            if unit.starts_with(['°', '×', '%']) { unit.clone() } else { format!(" {unit}") }
        });
        let own = slider(&mut value, low..=high, label.as_ref().unwrap_or(&constant.name)).suffix(unit).min_decimals(0);
        let own = own.custom_formatter(|value, _| format!("{value:.3e}").parse::<f64>().unwrap_or(value).to_string());
        let about = format!(
            "{}#define {}",
            tooltip.as_ref().map_or(String::new(), |tooltip| format!("{tooltip}\n")),
            constant.name
        );
        let builder = egui::UiBuilder::new().scope_id(ui.scope_id().with((&constant.name, constant.span.start)));
        let shown = ui.scope_builder(builder, |ui| ui.add(own).tip(&about));
        moved = moved.or(shown.inner.changed().then(|| Command::SetDefine(constant.name.clone(), value)));
    }
    moved
}
