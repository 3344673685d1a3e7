//! The bar of photo mode: the lens, the exposure, and saving.

use egui::{DragValue, Slider, Ui};

use super::PanelContext;
use crate::{
    app::{background::photo_renderer::PHOTO_SAMPLES, command::Command, host::file_io::ExportRequest},
    jobs::Output,
    render::{Lens, MAX_SAMPLES, MAX_SIDE},
};

#[derive(Default)]
pub(super) struct PhotoBar {
    /// The size to save at, if the user has typed one. Until then it is the view's.
    size: Option<[u32; 2]>,
}

impl PhotoBar {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let state = context.state;
        let mut photo = state.view.photo;
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut photo.has_depth_of_field, "Depth of field");
            ui.add_enabled_ui(photo.has_depth_of_field, |ui| {
                let focus = Slider::new(&mut photo.lens.focus_distance, Lens::FOCUS_DISTANCES[0]..=1000.0);
                ui.add(focus.logarithmic(true).suffix(" m").text("focus"))
                    .on_hover_text("In a forest, click on what should be sharp");
                let aperture = Slider::new(&mut photo.lens.f_number, 0.2..=22.0);
                ui.add(aperture.logarithmic(true).prefix("f/").text("aperture"))
                    .on_hover_text("A lower number blurs more");
            });
            let mut exposure = state.model.scene.settings.light.exposure;
            if ui.add(Slider::new(&mut exposure, -3.0..=3.0).suffix(" stops").text("exposure")).changed() {
                let mut settings = state.model.scene.settings.clone();
                settings.light.exposure = exposure;
                context.send(Command::SetScene(settings.into()));
            }
        });
        let mut chosen = None;
        let mut size = self.size.unwrap_or(state.view.size);
        ui.horizontal_wrapped(|ui| {
            for (label, extension) in [("Save PNG…", "png"), ("Save EXR…", "exr")] {
                chosen = chosen.or(ui.button(label).clicked().then_some(extension));
            }
            let [width, height] = &mut size;
            let is_typed =
                ui.add(DragValue::new(width).range(1..=MAX_SIDE)).on_hover_text("The width in pixels").changed();
            ui.label("×");
            if ui.add(DragValue::new(height).range(1..=MAX_SIDE)).on_hover_text("The height in pixels").changed()
                || is_typed
            {
                self.size = Some(size);
            }
            ui.add(DragValue::new(&mut photo.samples).range(1..=MAX_SAMPLES).suffix(" paths a pixel"));
            ui.separator();
            ui.label(match context.viewport.photo_samples() {
                None => "The view is traced once it rests".to_owned(),
                Some(0.0) => "Preparing to trace…".to_owned(),
                Some(samples) => format!("The view has {samples:.1} of {PHOTO_SAMPLES} paths a pixel"),
            });
        });
        if photo != state.view.photo {
            context.send(Command::SetPhoto(photo));
        }
        if let Some(extension) = chosen {
            let request = ExportRequest {
                output: Output::Picture,
                extension,
                size,
                scale: 1.0,
                supersample: 1,
                is_transparent: false,
            };
            context.send(Command::Export(request.into()));
        }
    }
}
