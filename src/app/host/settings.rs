//! What the window remembers between runs: its zoom, its theme, the panels' layout, the export dialog's choices and the
//! hints that have done their job. eframe adds the window's size and place.

use std::ops::RangeInclusive;

use crate::app::{session::Session, ui::PanelLayout};

const LAYOUT_KEY: &str = "layout";
const EXPORT_KEY: &str = "export";
const HINTS_KEY: &str = "used_controls";
/// The zoom factors that egui's shortcuts reach.
const ZOOM_FACTORS: RangeInclusive<f32> = 0.2..=5.0;

pub(super) fn restore(creation: &eframe::CreationContext, Session { panels, state, .. }: &mut Session) {
    // eframe has restored all of egui's memory, since the window's size depends on the zoom. The rest of it, such as how
    // far a text was scrolled, belongs to the last run's files.
    creation.egui_ctx.memory_mut(|memory| {
        let zoom_factor = Some(memory.options.zoom_factor).filter(|factor| ZOOM_FACTORS.contains(factor));
        *memory = egui::Memory::default();
        memory.options.zoom_factor = zoom_factor.unwrap_or(1.0);
    });
    let Some(storage) = creation.storage else { return };
    if let Some(layout) = eframe::get_value(storage, LAYOUT_KEY).filter(PanelLayout::is_valid) {
        panels.layout = layout;
    }
    creation.egui_ctx.set_theme(panels.layout.theme);
    panels.export.choices = eframe::get_value(storage, EXPORT_KEY).unwrap_or_default();
    state.view.has_used = eframe::get_value(storage, HINTS_KEY).unwrap_or_default();
}

pub(super) fn save(storage: &mut dyn eframe::Storage, Session { panels, state, .. }: &Session) {
    eframe::set_value(storage, LAYOUT_KEY, &panels.layout);
    eframe::set_value(storage, EXPORT_KEY, &panels.export.choices);
    eframe::set_value(storage, HINTS_KEY, &state.view.has_used);
}
