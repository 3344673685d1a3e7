//! A scene's species, and the brush that paints where one grows.

use egui::{Align, Color32, Layout, Painter, RichText, Shape, Stroke, Ui};
use glam::{Vec2, Vec3};

use super::{
    PanelContext, colors, grammar,
    overlay::Projector,
    species_icon::SpeciesIcons,
    widgets::{Described, bounded, percent},
};
use crate::{
    app::{
        command::Command,
        model::{brush::Brush, forest_editing::PlantMode},
        state::State,
    },
    forest::Forest,
    scene::{Disc, Species},
};

/// `all` is the panel's copy of the scene's species.
pub(super) fn show(ui: &mut Ui, all: &mut Vec<Species>, icons: &mut SpeciesIcons, context: &mut PanelContext) {
    icons.follow(ui, context.state.background.forest.as_ref());
    context.edit(&context.state.view.brush, Command::SetBrush, |brush| rows(ui, all, icons, brush));
    if let Some(pick) = grammar::list(ui, context.state, "Add a species…", "Plant another grammar in this forest") {
        context.send(Command::Pick(pick));
        context.send(Command::Plant(PlantMode::InTheMix));
    }
}

fn rows(ui: &mut Ui, all: &mut Vec<Species>, icons: &SpeciesIcons, brush: &mut Option<Brush>) {
    let total: f64 = all.iter().filter(|species| !species.undergrowth).map(|species| species.share).sum();
    let mut removed = None;
    for is_undergrowth in [false, true] {
        if is_undergrowth && all.iter().any(|species| species.undergrowth) {
            ui.weak("Undergrowth");
        }
        for (index, species) in all.iter_mut().enumerate().filter(|(_, species)| species.undergrowth == is_undergrowth)
        {
            // The weight of the other trees. With none, this species is all that the forest has.
            let others = if is_undergrowth { f64::INFINITY } else { total - species.share };
            let name = species.name();
            ui.horizontal(|ui| {
                icons.show(ui, species);
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing = egui::vec2(4.0, 2.0);
                    removed = removed.or(heading(ui, &name, index, others > 0.0, brush).then_some(index));
                    ui.horizontal(|ui| share(ui, species, others).named(&format!("Share of {name}")));
                });
            });
            if let Some(brush) = brush.as_mut().filter(|brush| brush.species == index) {
                ui.indent("brush", |ui| brush_settings(ui, brush, species));
            }
        }
    }
    if let Some(index) = removed {
        all.remove(index);
        *brush = None;
    }
}

/// A species' name and buttons. Returns whether it is to be removed.
fn heading(ui: &mut Ui, name: &str, index: usize, can_go: bool, brush: &mut Option<Brush>) -> bool {
    let is_painting = brush.as_ref().is_some_and(|brush| brush.species == index);
    let buttons = |ui: &mut Ui| {
        let remove = ui.add_enabled(can_go, egui::Button::new("×").small()).named(&format!("Remove {name}"));
        let paint = ui.selectable_label(is_painting, "Paint").named(&format!("Paint {name}"));
        if paint.tip("Paint where it grows").clicked() {
            let old = brush.take().unwrap_or_else(|| Brush::new(index));
            *brush = (!is_painting).then_some(Brush { species: index, ..old });
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(name).strong()).truncate())
        });
        remove.tip("Take it out of the forest").clicked()
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner
}

/// A scene stores weights. A tree's is shown as its share of all the trees, and set so that the others keep theirs.
fn share(ui: &mut Ui, species: &mut Species, others: f64) -> egui::Response {
    const MAX_SHARE: f64 = 0.99;
    if species.undergrowth {
        let plants =
            bounded(&mut species.share, 0.0..=10.0, "a tree").logarithmic(true).smallest_positive(0.01).max_decimals(2);
        return ui.add(plants).tip("How many of these plants there are for each tree");
    }
    let mut share = species.share / (species.share + others).max(f64::MIN_POSITIVE);
    let response = ui.add_enabled(others > 0.0, percent(&mut share, MAX_SHARE, "of trees"));
    if response.changed() {
        species.share = ((others * share / (1.0 - share) * 1e3).round() / 1e3).min(1e6);
    }
    response.tip("Its share of the trees that are planted, as far as it finds sites that suit it")
}

fn brush_settings(ui: &mut Ui, brush: &mut Brush, species: &mut Species) {
    let radius = bounded(&mut brush.radius, 2.0..=*Disc::RADII.end(), "radius").logarithmic(true).max_decimals(0);
    ui.add(radius.suffix(" m")).tip("The size of the brush");
    ui.horizontal(|ui| {
        ui.checkbox(&mut brush.erases, "Erase").tip("Take away what has been painted");
        let clear = ui.add_enabled(!species.painted.is_empty(), egui::Button::new("Clear all"));
        if clear.tip("Take away all that has been painted of this species").clicked() {
            species.painted.clear();
        }
    });
    ui.weak("Drag over the land. The right button looks around.");
}

fn outline(projector: Projector, forest: &Forest, disc: &Disc) -> Option<Vec<egui::Pos2>> {
    let around = (0..28).map(|step| Vec2::from_angle(step as f32 * std::f32::consts::TAU / 28.0));
    let on_the_ground = |point: Vec2| Vec3::new(point.x, forest.terrain.surface(point), point.y);
    around.map(|way| Some(projector.at(on_the_ground(disc.centre().as_vec2() + way * disc.radius as f32))?.0)).collect()
}

/// Draws the discs of the brush's species and, faintly, those of the others. `pointer` is a position on the ground.
pub(super) fn show_discs(painter: &Painter, projector: Projector, state: &State, pointer: Option<Vec2>) {
    let (Some(brush), Some(forest)) = (&state.view.brush, &state.background.forest) else { return };
    let ring = |disc: &Disc, stroke: Stroke| {
        painter.extend(outline(projector, forest, disc).map(|points| Shape::closed_line(points, stroke)))
    };
    for (index, species) in state.model.scene.settings.species.iter().enumerate() {
        let color = if index == brush.species { colors::HIGHLIGHT } else { Color32::from_white_alpha(70) };
        species.painted.iter().for_each(|disc| ring(disc, Stroke::new(1.0, color)));
    }
    let ink = if brush.erases { colors::ALERT } else { colors::CHOSEN };
    brush.stroke.iter().for_each(|disc| ring(disc, Stroke::new(1.5, ink)));
    pointer
        .into_iter()
        .for_each(|at| ring(&Disc::from([at.x.into(), at.y.into(), brush.radius]), Stroke::new(2.5, ink)));
}
