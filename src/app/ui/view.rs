//! Clicks and strokes on the view, and what is drawn over it. Orbiting and looking come straight from the window.

use egui::{Pos2, Rect, Ui};
use glam::Vec2;

use super::{
    PanelContext,
    gestures::{Gesture, Gestures},
    hint,
    map::Map,
    overlay::{Overlay, Projector},
    ruler, species,
};
use crate::{app::command::Command, jobs::Mode};

#[derive(Default)]
pub(in crate::app) struct ViewPanel {
    gestures: Gestures,
    overlay: Overlay,
    map: Map,
}

/// The pixel at a point of the interface, counted from the centre of the view's `rect`.
fn pixel(ui: &Ui, rect: Rect, at: Pos2) -> Vec2 {
    Vec2::new(at.x - rect.center().x, at.y - rect.center().y) * ui.pixels_per_point()
}

impl ViewPanel {
    /// Turns clicks and brush strokes on the view into commands.
    pub fn take_gestures(&mut self, ui: &Ui, rect: Rect, context: &mut PanelContext) {
        let state = context.state;
        if !state.view.shows_panel || context.viewport.projection(state).is_none() {
            return;
        }
        // A pane's edge can be dragged from a little outside it.
        for gesture in self.gestures.take(ui, rect.shrink(5.0)) {
            context.send(match gesture {
                Gesture::Press { at, .. } | Gesture::Drag { to: at, .. } if state.is_painting() => {
                    Command::Paint(pixel(ui, rect, at))
                }
                Gesture::Release { at, is_click } if is_click || state.is_painting() => {
                    Command::Click(pixel(ui, rect, at))
                }
                _ => continue,
            });
            ui.ctx().request_repaint();
        }
    }

    /// Draws over the view's image, which must have been painted already.
    pub fn show(&mut self, ui: &Ui, rect: Rect, context: &mut PanelContext) {
        let PanelContext { state, viewport, inspector, .. } = *context;
        let Some(projection) = viewport.projection(state).filter(|_| state.view.shows_panel) else { return };
        let painter = ui.painter_at(rect);
        let pixels_per_point = ui.pixels_per_point();
        let projector = Projector { projection, view: rect, pixels_per_point };
        match (state.view.mode, &viewport.tree_preview) {
            _ if state.view.photo.is_on && state.view.mode != Some(Mode::Drawing) => {}
            (Some(Mode::Forest), _) => self.map.show(ui, rect, context),
            (Some(Mode::Tree), Some(preview)) => _ = ruler::show(&painter, projector, &preview.tree),
            _ => {}
        }
        hint::show(ui, rect, context);
        match inspector.trace.as_ref() {
            Some(trace) if inspector.is_current => self.overlay.show(&painter, projector, trace, state),
            _ => self.overlay = Overlay::default(),
        }
        if state.is_painting() {
            let pointer = ui.ctx().pointer_hover_pos().filter(|&at| rect.contains(at));
            species::show_discs(
                &painter,
                projector,
                state,
                pointer.and_then(|at| state.ground_at(pixel(ui, rect, at))),
            );
        }
    }
}
