//! The bar of photo mode: the lens and the exposure.

use egui::Ui;

use super::{
    PanelContext,
    widgets::{Described, bounded},
};
use crate::{
    app::{background::photo_renderer::PHOTO_SAMPLES, command::Command},
    render::Lens,
};

/// Returns whether the user has asked to save the picture.
pub(super) fn show(ui: &mut Ui, context: &mut PanelContext) -> bool {
    let state = context.state;
    let mut photo = state.view.photo;
    let mut exposure = state.model.scene.settings.light.exposure;
    let save = ui.horizontal_wrapped(|ui| {
        let save = ui.button("Save…").tip("Trace this view into a file, at any size");
        ui.label(match context.viewport.photo_samples() {
            None => "The view is traced once it rests".to_owned(),
            Some(0.0) => "Preparing to trace…".to_owned(),
            Some(samples) => format!("{samples:.1} of {PHOTO_SAMPLES} paths a pixel"),
        });
        save.clicked()
    });
    ui.horizontal_wrapped(|ui| {
        // A slider doesn't wrap by itself.
        let add = |ui: &mut Ui, slider: egui::Slider| {
            if ui.available_size_before_wrap().x < 250.0 {
                ui.end_row();
            }
            ui.add(slider)
        };
        add(ui, bounded(&mut exposure, -3.0..=3.0, "exposure").suffix(" stops"))
            .tip("Each stop doubles the brightness");
        ui.checkbox(&mut photo.has_depth_of_field, "Depth of field").tip("Blur what is out of focus");
        if photo.has_depth_of_field {
            let focus = bounded(&mut photo.lens.focus_distance, Lens::FOCUS_DISTANCES[0]..=1000.0, "focus");
            add(ui, focus.logarithmic(true).suffix(" m")).tip("In a forest, click on what should be sharp");
            add(ui, bounded(&mut photo.lens.f_number, 0.2..=22.0, "aperture").logarithmic(true).prefix("f/"))
                .tip("A lower number blurs more");
        }
    });
    if photo != state.view.photo {
        context.send(Command::SetPhoto(photo));
    }
    if exposure != state.model.scene.settings.light.exposure {
        let mut settings = state.model.scene.settings.clone();
        settings.light.exposure = exposure;
        context.send(Command::SetScene(settings.into()));
    }
    save.inner
}
