//! The pen's panel, and the playback bar for a drawing or a tree's growth.

use egui::{Color32, Slider, TextFormat, Ui, text::LayoutJob};

use super::{
    PanelContext, colors,
    widgets::{Described, bounded, choice},
};
use crate::app::command::Command;

use crate::{
    app::view::{controls::Control, playback::Playback},
    diagnostics::with_commas,
    grammar::AnimationSteps,
};

use crate::{sketch::Style, turtle::Track};

pub(super) fn pen(ui: &mut Ui, context: &mut PanelContext) {
    let style = context.state.model.document().style;
    let drawing = &context.state.view.drawing_view;
    context.edit(&style, Command::SetStyle, |style| choice(ui, style, Style::ALL, "How the lines are drawn"));
    if style.uses_jitter() {
        context.edit(&drawing.jitter, Command::SetJitter, |jitter| {
            ui.add(bounded(jitter, 0.0..=10.0, "jitter").suffix(" px")).tip("How far the lines stray")
        });
    }
    context.edit(
        &drawing.shows_turtle,
        |_| Command::Control(Control::Turtle),
        |shows| ui.checkbox(shows, "Draw turtle").tip("Show where the turtle is, and where it heads"),
    );
}

pub(super) fn playback(ui: &mut Ui, context: &mut PanelContext) {
    let PanelContext { state, viewport, keymap, .. } = *context;
    let Some(playback) = state.playback() else { return };
    let is_drawing = state.plays_symbols();
    let track = viewport.drawing.as_ref().filter(|_| is_drawing).map(|drawing| &drawing.track);
    if is_drawing && track.is_none() {
        return;
    }
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        let buttons = [
            ("Restart", "Play it from the start (Home)", Control::Restart),
            (
                if playback.is_playing { "Pause" } else { "Play" },
                "Watch it grow, or hold it (Space)",
                Control::PlayOrPause,
            ),
            ("Finish", "Go to the end (End)", Control::Finish),
            ("Fit", "Show all of it", Control::Fit),
        ];
        for (label, tooltip, control) in buttons {
            if ui.add(egui::Button::new(label).min_size(egui::vec2(52.0, 0.0))).tip(tooltip).clicked() {
                context.send(Command::Control(control));
            }
        }
        if let Some((step, steps)) = state.step().zip(state.steps()) {
            ui.label(match state.model.is_yearly() {
                true => {
                    format!("year {} of {}", step / AnimationSteps::PER_YEAR, steps.last / AnimationSteps::PER_YEAR)
                }
                false => format!("step {step} of {}", steps.last),
            });
        }
        if is_drawing {
            // A slider doesn't wrap by itself.
            if ui.available_size_before_wrap().x < 190.0 {
                ui.end_row();
            }
            ui.spacing_mut().slider_width = 60.0;
            let mut speed = playback.speed;
            let slider = Slider::new(&mut speed, 1.0..=Playback::FASTEST).logarithmic(true).max_decimals(0);
            let hint = format!("Symbols a second; the keys are {}", keymap.labels(&[-1, 1].map(Control::Speed)));
            if ui.add(slider.clamping(egui::SliderClamping::Edits).text("a second")).tip(&hint).changed() {
                context.send(Command::SetDrawingSpeed(speed));
            }
            let button = egui::Button::selectable(playback.is_symbol_by_symbol(), "Symbol by symbol");
            if ui.add(button).tip(&keymap.labels(&[Control::SymbolBySymbol])).clicked() {
                context.send(Command::Control(Control::SymbolBySymbol));
            }
        }
    });

    let mut position = playback.position();
    ui.spacing_mut().slider_width = ui.available_width();
    if ui
        .add(
            Slider::new(&mut position, 0.0..=playback.length)
                .show_value(false)
                .smart_aim(false)
                .clamping(egui::SliderClamping::Edits),
        )
        .named("Playback")
        .tip("Drag to any moment")
        .changed()
    {
        context.send(Command::Seek(position));
    }
    if let Some(track) = track {
        word(ui, track, playback.step());
    }
}

/// The word around the symbol that was read last.
fn word(ui: &mut Ui, track: &Track, step: usize) {
    let font = egui::TextStyle::Monospace.resolve(ui.style());
    let count = format!("{} of {}   ", with_commas(step), with_commas(track.len()));
    let letters = ((ui.available_width() / (0.61 * font.size)) as usize).saturating_sub(count.len()) / 2;
    let last = step.saturating_sub(1);
    let excerpt = |range| track.excerpt(range).map(|module| module.text).collect::<String>();
    let before = excerpt(last.saturating_sub(letters)..last);
    let before = &before[before.ceil_char_boundary(before.len().saturating_sub(letters))..];
    let palette = colors::of(ui);
    let format = |color| TextFormat::simple(font.clone(), color);
    let mut job = LayoutJob::default();
    job.append(&count, 0.0, format(palette.plain));
    job.append(&format!("{before:>letters$}"), 0.0, format(palette.strong));
    job.append(&excerpt(last..step), 0.0, TextFormat { background: colors::HIGHLIGHT, ..format(Color32::BLACK) });
    job.append(&excerpt(step..step + letters), 0.0, format(palette.faint));
    ui.add(egui::Label::new(job).truncate().show_tooltip_when_elided(false));
}
