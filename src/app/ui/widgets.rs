//! The controls that the panels share. Each has a label, a unit and a tooltip, and tells them to a screen reader too.

use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive};

use egui::{DragValue, Response, RichText, Slider, SliderClamping, Ui, emath::Numeric};

pub(in crate::app) trait Described {
    /// Gives a control its tooltip.
    fn tip(self, text: &str) -> Self;
    /// Gives a screen reader the name of a control that shows none, or shows only a sign.
    fn named(self, name: &str) -> Self;
}

impl Described for Response {
    fn tip(self, text: &str) -> Self {
        self.ctx.accesskit_node_builder(self.id, |node| node.set_description(text));
        self.on_hover_text(text).on_disabled_hover_text(text)
    }

    fn named(self, name: &str) -> Self {
        self.ctx.accesskit_node_builder(self.id, |node| node.set_label(name));
        self
    }
}

/// A slider that never changes a value that is outside its range by itself, and takes any that is typed.
pub(super) fn slider<'a, T: Numeric>(value: &'a mut T, range: RangeInclusive<T>, label: &str) -> Slider<'a> {
    Slider::new(value, range).text(label).clamping(SliderClamping::Never).update_while_editing(false)
}

/// A slider whose range is all that is allowed.
pub(super) fn bounded<'a, T: Numeric>(value: &'a mut T, range: RangeInclusive<T>, label: &str) -> Slider<'a> {
    slider(value, range, label).clamping(SliderClamping::Edits)
}

/// A [`bounded`] slider that shows a share in per cent.
pub(super) fn percent<'a>(share: &'a mut f64, most: f64, label: &str) -> Slider<'a> {
    let parse =
        |text: &str| Some(text.trim().trim_end_matches('%').trim().replace(',', ".").parse::<f64>().ok()? / 100.0);
    let format = |share: f64, _| ((share * 1000.0).round() / 10.0).to_string();
    bounded(share, 0.0..=most, label).custom_formatter(format).custom_parser(parse).suffix("%")
}

/// Shows an hour as on a clock, and reads `7:30` as well as `7.5`.
pub(super) fn clock(slider: Slider<'_>) -> Slider<'_> {
    let format =
        |hour: f64, _| format!("{}:{:02}", (hour * 60.0).round() as u32 / 60, (hour * 60.0).round() as u32 % 60);
    let parse = |text: &str| {
        let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
        let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
        Some(number(hours)? + number(minutes)? / 60.0)
    };
    slider.custom_formatter(format).custom_parser(parse)
}

/// A number to type or drag.
pub(super) fn number<T: Numeric>(
    ui: &mut Ui,
    value: &mut T,
    range: RangeInclusive<T>,
    unit: &str,
    name: &str,
) -> Response {
    ui.add(DragValue::new(value).range(range).suffix(unit)).named(name).tip(name)
}

/// A row of buttons, one for each value.
pub(super) fn choice<T: Copy + PartialEq + Display>(ui: &mut Ui, value: &mut T, all: &[T], tooltip: &str) {
    ui.horizontal_wrapped(|ui| {
        all.iter().for_each(|&option| _ = ui.selectable_value(value, option, option.to_string()).tip(tooltip))
    });
}

/// Which of the sections the user has opened or closed, by their titles.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Sections(BTreeMap<String, bool>);

impl Sections {
    pub fn show(&mut self, ui: &mut Ui, title: &str, is_open_at_first: bool, contents: impl FnOnce(&mut Ui)) {
        let is_open = self.0.get(title).copied().unwrap_or(is_open_at_first);
        let header =
            egui::CollapsingHeader::new(RichText::new(title).strong()).default_open(is_open).open(Some(is_open));
        if header.show_unindented(ui, contents).header_response.clicked() {
            self.0.insert(title.to_owned(), !is_open);
            ui.ctx().request_repaint();
        }
        ui.add_space(4.0);
    }
}

/// Tells a screen reader of text that is only painted.
pub(super) fn announce(ui: &Ui, rect: egui::Rect, id: &'static str, text: &str) {
    let response = ui.interact(rect, egui::Id::unique(id), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, text));
}
