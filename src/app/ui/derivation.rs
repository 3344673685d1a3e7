//! The derivation's pane: its steps, the rules behind the chosen symbol, and the word that the turtle reads.

use egui::{Button, Color32, EventFilter, FontId, Key, RichText, Sense, TextFormat, Ui, text::LayoutJob};

use super::{PanelContext, colors, widgets::Described};
use crate::app::command::Command;

use crate::app::background::trace::{Link, Trace};

use crate::{
    diagnostics::with_commas,
    formats::glossary::{ActionClass, describe},
    grammar::Span,
    rewrite::RuleEffect,
};

/// Symbols that are laid out at once.
const PAGE: usize = 600;

pub(super) fn word_id() -> egui::Id {
    egui::Id::unique("word")
}

#[derive(Default)]
pub(super) struct DerivationPanel {
    /// The symbol that was last scrolled into sight.
    revealed: Option<usize>,
}

impl DerivationPanel {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let PanelContext { state, inspector, .. } = *context;
        steps(ui, context);
        // The word can be given the focus before it exists.
        ui.interact(ui.available_rect_before_wrap(), word_id(), Sense::focusable_noninteractive())
            .named("The derivation");
        if let Some(error) = &inspector.error {
            ui.colored_label(colors::of(ui).error, error.diagnostic.one_line());
        }
        let Some(trace) = inspector.trace.as_deref().filter(|trace| trace.job.request.document == state.model.current)
        else {
            return;
        };
        let Some(last) = trace.track.len().checked_sub(1) else { return drop(ui.weak("The word is empty.")) };
        let mut symbol = pressed(ui, state.view.inspection.symbol, last);
        let mut place = symbol.map_or(0, |symbol| symbol + 1);
        if stepper(
            ui,
            &mut place,
            last + 1,
            &format!("symbol {} of {}", with_commas(symbol.map_or(0, |index| index + 1)), with_commas(last + 1)),
        ) {
            symbol = place.checked_sub(1);
        }
        let height = (0.4 * ui.available_height()).clamp(72.0, 240.0);
        let panel = egui::Panel::bottom("chain").frame(egui::Frame::NONE.inner_margin(egui::vec2(0.0, 4.0)));
        panel.resizable(false).exact_size(height).show(ui, |ui| chain(ui, context, trace));
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 3.0, colors::of(ui).page);
        let clicked = egui::ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .show(ui, |ui| self.word(ui, trace, symbol))
            .inner;
        let symbol = clicked.or(symbol);
        if symbol != state.view.inspection.symbol {
            context.send(Command::SelectSymbol(symbol));
        }
    }

    /// Shows the page of the word that contains the `chosen` symbol. Symbols that the last step didn't write are dim.
    /// Returns a symbol that is clicked.
    fn word(&mut self, ui: &mut Ui, trace: &Trace, chosen: Option<usize>) -> Option<usize> {
        let first = chosen.unwrap_or(0) / PAGE * PAGE;
        let symbols = first..trace.track.len().min(first + PAGE);
        let font = FontId::monospace(12.0);
        let mut job = LayoutJob::default();
        let mut starts = Vec::new();
        let mut letters = 0;
        for ((module, is_new), symbol) in
            trace.track.excerpt(symbols.clone()).zip(trace.are_new(symbols.clone())).zip(first..)
        {
            let color =
                colors::of(ui).of_role(ActionClass::of(module.action)).gamma_multiply(if is_new { 1.0 } else { 0.5 });
            let format = match chosen == Some(symbol) {
                true => TextFormat { background: colors::CHOSEN, ..TextFormat::simple(font.clone(), Color32::BLACK) },
                false => TextFormat::simple(font.clone(), color),
            };
            job.append(&module.text, 0.0, format);
            starts.push(letters);
            letters += module.text.chars().count();
        }
        job.append(
            if symbols.end < trace.track.len() { "…" } else { "" },
            0.0,
            TextFormat::simple(font, colors::of(ui).faint),
        );
        job.wrap.max_width = ui.available_width() - 16.0;
        job.wrap.break_anywhere = true;
        let galley = ui.painter().layout_job(job);
        let (rect, response) = ui.allocate_exact_size(galley.size() + egui::vec2(8.0, 8.0), Sense::CLICK);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, galley.text()));
        let corner = rect.min + egui::vec2(4.0, 4.0);
        if let Some(symbol) = chosen.filter(|_| std::mem::replace(&mut self.revealed, chosen) != chosen) {
            let place = galley.pos_from_cursor(egui::text::CCursor::new(starts[symbol - first]));
            ui.scroll_to_rect(place.translate(corner.to_vec2()).expand(20.0), None);
        }
        ui.painter().galley(corner, galley.clone(), colors::of(ui).plain);
        let at = response.interact_pointer_pos().filter(|_| response.clicked())?;
        ui.memory_mut(|memory| memory.request_focus(word_id()));
        let letter = galley.cursor_from_pos(at - corner - egui::vec2(3.6, 0.0)).index.0;
        Some(first + starts.partition_point(|&start| start <= letter) - 1)
    }
}

/// Two buttons and a slider, under a `label`. Returns whether they changed the `value`.
fn stepper(ui: &mut Ui, value: &mut usize, last: usize, label: &str) -> bool {
    let before = *value;
    ui.label(label);
    ui.horizontal(|ui| {
        *value -= usize::from(ui.add_enabled(*value > 0, Button::new("⏴")).named("Back").tip("One back").clicked());
        *value += usize::from(ui.add_enabled(*value < last, Button::new("⏵")).named("On").tip("One on").clicked());
        ui.spacing_mut().slider_width = ui.available_width();
        ui.add(egui::Slider::new(value, 0..=last).show_value(false).smart_aim(false))
            .named(label)
            .tip("Drag to go through them");
    });
    *value != before
}

fn steps(ui: &mut Ui, context: &mut PanelContext) {
    let state = context.state;
    let last = state.model.document().values().iterations;
    let mut step = state.view.inspection.step.unwrap_or(last).min(last) as usize;
    let label = match step {
        0 => format!("the axiom, of {last} steps"),
        _ => format!("{} {step} of {last}", if state.model.is_yearly() { "year" } else { "step" }),
    };
    if stepper(ui, &mut step, last as usize, &label) {
        context.send(Command::ShowStep(step as u64));
    }
}

/// The symbol that the keys lead to, while the word has the focus.
fn pressed(ui: &Ui, mut symbol: Option<usize>, last: usize) -> Option<usize> {
    /// About one row of symbols.
    const STRIDE: isize = 20;
    if ui.memory(|memory| memory.has_focus(word_id())) {
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(word_id(), filter));
        let keys = [Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown, Key::Home, Key::End];
        for (key, by) in keys.into_iter().zip([-1, 1, -STRIDE, STRIDE, isize::MIN, isize::MAX]) {
            for _ in 0..ui.input(|input| input.num_presses(key)) {
                symbol = Some(symbol.map_or(-1, |symbol| symbol as isize).saturating_add(by).max(0) as usize);
                ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
            }
        }
    }
    symbol.map(|symbol| symbol.min(last))
}

fn when(link: &Link, noun: &str) -> String {
    match (link.effect, link.steps) {
        (RuleEffect::Interprets, _) => "drawn".to_owned(),
        (_, [first, last]) if first == last => format!("{noun} {last}"),
        (_, [first, last]) => format!("{first}–{last}"),
    }
}

/// Lists the rules from the chosen symbol back to the axiom. A click on a rule shows it in the text.
fn chain(ui: &mut Ui, context: &mut PanelContext, trace: &Trace) {
    let state = context.state;
    let Some((symbol, module)) =
        state.view.inspection.symbol.and_then(|index| Some((index, trace.track.excerpt(index..index + 1).next()?)))
    else {
        ui.weak("Click a branch, a stroke or a symbol to see the rules that made it.");
        return;
    };
    ui.horizontal(|ui| {
        ui.label(RichText::new(module.text).monospace().color(Color32::BLACK).background_color(colors::CHOSEN));
        ui.add(egui::Label::new(describe(module.action)).truncate());
    });
    let links = trace.chain(symbol);
    let grammar = &trace.grammar;
    let noun = if state.model.is_yearly() { "year" } else { "step" };
    let row = |index: usize| -> Option<(String, &Span)> {
        let Some(link) = links.get(index) else { return Some(("axiom".to_owned(), &grammar.axiom.span)) };
        Some((when(link, noun), &trace.rule(link.rule)?.span))
    };
    ui.spacing_mut().item_spacing.y = 1.0;
    let area = egui::ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
    area.show_rows(ui, ui.spacing().interact_size.y, links.len() + 1, |ui, rows| {
        for (when, span) in rows.filter_map(row) {
            let written = &grammar.source.text[grammar.source.original(span)];
            let rule = written[..written.floor_char_boundary(400)].split_whitespace().collect::<Vec<_>>().join(" ");
            let is_highlighted = state.view.inspection.rule == Some(span.start as u32);
            let mut job = LayoutJob::default();
            job.append(&format!("{when:8}"), 0.0, TextFormat::simple(FontId::monospace(11.0), colors::of(ui).faint));
            job.append(
                &rule,
                0.0,
                TextFormat::simple(
                    FontId::monospace(11.0),
                    if is_highlighted { colors::HIGHLIGHT } else { colors::of(ui).plain },
                ),
            );
            if ui
                .add(Button::selectable(false, job).truncate())
                .on_hover_text(RichText::new(rule).monospace())
                .clicked()
            {
                context.send(Command::GoToRule(span.clone()));
            }
        }
    });
}
