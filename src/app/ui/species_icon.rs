//! The thumbnails of the forest's species. Each is splatted on the CPU from a prototype that the forest has grown anyway, so
//! it costs no frame and has the scene's own colours and season.

use std::{
    collections::BTreeMap,
    sync::{Arc, Weak},
};

use egui::{Color32, ColorImage, TextureHandle, TextureOptions, Ui};
use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{WHOLE, widgets::Described};
use crate::{
    forest::{Forest, SpeciesLibrary},
    math::Color,
    plant::Tree,
    scene::Species,
};

const PIXELS: usize = 80;
const POINTS: f32 = 38.0;
const SKY: Color32 = Color32::from_rgb(0xcf, 0xdc, 0xe6);
/// A larger tree is drawn with a sample of its cards.
const MAX_CARDS: usize = 5000;

#[derive(Default)]
pub(super) struct SpeciesIcons {
    library: Weak<SpeciesLibrary>,
    /// By a species' name, and whether it is undergrowth.
    icons: BTreeMap<(String, bool), TextureHandle>,
}

impl SpeciesIcons {
    /// Draws the icons again if the forest has other prototypes.
    pub fn follow(&mut self, ui: &Ui, forest: Option<&Forest>) {
        let Some(forest) = forest.filter(|forest| !self.library.ptr_eq(&Arc::downgrade(&forest.library))) else {
            return;
        };
        let library = &forest.library;
        self.library = Arc::downgrade(library);
        let icon = |(index, species): (usize, &Species)| {
            let own = (0..library.prototypes.len()).filter(|&prototype| library.species_index(prototype) == index);
            let trees = own.map(|prototype| &library.prototypes[prototype]);
            let fullest = trees.max_by_key(|tree| tree.cards.len())?;
            Some((
                (species.name(), species.undergrowth),
                ui.ctx().load_texture("species", splat(fullest), TextureOptions::LINEAR),
            ))
        };
        self.icons = forest.settings.species.iter().enumerate().filter_map(icon).collect();
    }

    pub fn show(&self, ui: &mut Ui, species: &Species) {
        let (rect, response) = ui.allocate_exact_size(egui::Vec2::splat(POINTS), egui::Sense::hover());
        ui.painter().rect_filled(rect, 0.0, SKY);
        if let Some(icon) = self.icons.get(&(species.name(), species.undergrowth)) {
            ui.painter().image(icon.id(), rect, WHOLE, Color32::WHITE);
        }
        response.tip(&species.name());
    }
}

/// The tree from the side, with each card and each stretch of wood as a disc.
fn splat(tree: &Tree) -> ColorImage {
    let size = tree.max - tree.min.with_y(0.0);
    let scale = 0.92 * PIXELS as f32 / size.x.max(size.y).max(1e-6);
    let middle = Vec2::new(tree.min.x.midpoint(tree.max.x), size.y / 2.0);
    let mut image = ColorImage::filled([PIXELS; 2], SKY);
    let mut depths = vec![f32::MIN; PIXELS * PIXELS];
    let mut disc = |centre: Vec3, radius: f32, color: Color, sky_visibility: f32| {
        let at = (centre.xy() - middle) * Vec2::new(scale, -scale) + PIXELS as f32 / 2.0;
        let radius = (radius * scale).max(0.6);
        let [red, green, blue] = color.times(Vec3::splat(0.5 + 2.2 * sky_visibility)).0;
        let span = |at: f32| (at - radius) as usize..((at + radius) as usize + 1).min(PIXELS);
        for (x, y) in span(at.y).flat_map(|y| span(at.x).map(move |x| (x, y))) {
            if at.distance(Vec2::new(x as f32, y as f32) + 0.5) <= radius && centre.z > depths[y * PIXELS + x] {
                depths[y * PIXELS + x] = centre.z;
                image[(x, y)] = Color32::from_rgb(red, green, blue);
            }
        }
    };
    for tube in tree.tubes.iter().filter(|tube| tube.rings[0].radius * scale > 0.06) {
        let [from, to] = tube.rings;
        let steps = (from.centre.distance(to.centre) * scale).ceil().max(1.0);
        (0..steps as usize)
            .for_each(|step| disc(from.centre.lerp(to.centre, step as f32 / steps), from.radius, tube.color, 0.1));
    }
    let stride = tree.cards.len().div_ceil(MAX_CARDS).max(1);
    for card in tree.cards.iter().step_by(stride) {
        let texture = tree.texture(card).map_or(Vec3::ONE, |texture| texture.mean());
        disc(
            card.centre,
            (0.2 * card.plant_area() * stride as f32).sqrt(),
            card.color.times(texture),
            card.sky_visibility,
        );
    }
    image
}
