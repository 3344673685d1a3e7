//! Changing the scene from within the forest: its species, and where they grow.

use glam::{Vec2, Vec3Swizzles};

use crate::{
    app::{state::State, view::projection::Perspective},
    diagnostics::Result,
    grammar::Options,
    jobs::{Input, Mode},
    scene::{Disc, Scene, Species},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum PlantMode {
    /// Beside the forest's other species.
    InTheMix,
    /// In place of all its trees.
    Alone,
}

impl State {
    pub fn forest_projection(&self) -> Perspective {
        let camera = self.background.forest.as_ref().map_or(self.view.fly_camera.camera, |forest| {
            forest.terrain.camera_from_scene(self.view.fly_camera.camera)
        });
        let fov = self.keyed_view().and_then(|keyed| keyed.fov).unwrap_or(self.model.scene.settings.camera.fov);
        Perspective::new(camera, fov as f32, self.view.size[1])
    }

    /// The x and z of the ground under a pixel, counted from the centre of the view. Trees are ignored.
    pub fn ground_at(&self, pixel: Vec2) -> Option<Vec2> {
        Some(self.background.forest.as_ref()?.raycast_ground(self.forest_projection().ray(pixel))?.xz())
    }

    pub fn is_painting(&self) -> bool {
        self.view.brush.is_some() && self.view.mode == Some(Mode::Forest) && self.view.shows_panel
    }

    pub fn extend_stroke(&mut self, pixel: Vec2) {
        if let (Some(point), Some(brush)) = (self.ground_at(pixel), &mut self.view.brush) {
            brush.extend_to(point);
        }
    }

    /// Moves the brush's stroke into the scene. Painting replaces the discs of other species in the same layer (trees
    /// or undergrowth). Erasing removes only the brush's own species.
    pub fn end_stroke(&mut self) -> Result<()> {
        let Some(brush) = &mut self.view.brush else { return Ok(()) };
        let stroke = std::mem::take(&mut brush.stroke);
        let mut all = self.model.scene.settings.species.clone();
        let Some(layer) = all.get(brush.species).map(|species| species.undergrowth) else { return Ok(()) };
        for (index, species) in all.iter_mut().enumerate().filter(|(_, species)| species.undergrowth == layer) {
            let is_own = index == brush.species;
            let covers = |new: &Disc, old: &Disc| match (brush.erases, is_own) {
                (true, false) => false,
                (false, true) => new.centre().distance(old.centre()) + old.radius < 1.1 * new.radius,
                _ => new.centre().distance(old.centre()) < new.radius,
            };
            species.painted.retain(|old| !stroke.iter().any(|new| covers(new, old)));
            species.painted.extend(stroke.iter().filter(|_| is_own && !brush.erases));
        }
        Disc::check_count(&all).map_err(|error| error.help("use a larger brush"))?;
        self.model.scene.settings.species = all;
        Ok(())
    }

    /// Opens the grammar of the tree under a pixel, counted from the centre of the view, with that tree's age and seed.
    pub fn open_tree_at(&mut self, pixel: Vec2) -> Result<()> {
        let Some(forest) = &self.background.forest else { return Ok(()) };
        let Some(tree) = forest.raycast_tree(self.forest_projection().ray(pixel)) else { return Ok(()) };
        let species = forest.settings.species[tree.species].clone();
        let usual = species.options().overrides();
        let age = tree.age.map(|age| u64::from(age.max(1)));
        self.model.current = self.model.list(Input::of_species(&species)?, usual.clone());
        self.model.default_grammar = None;
        // Sliders that have been moved and not yet planted stay where they are.
        let has_own_sliders = self.model.has_unsaved_sliders(self.model.document());
        let document = self.model.document_mut();
        if !has_own_sliders {
            document.overrides = usual;
            document.input.read.defines = species.defines.clone();
        }
        let iterations = age.or(document.overrides.iterations);
        let seed = Some(tree.seed);
        document.overrides = Options { iterations, seed, site: tree.site, ..document.overrides.clone() };
        document.clicked_tree = Options { iterations: age, seed, ..Options::default() };
        document.input.read.entry.clone_from(&species.entry);

        self.view.has_used.opening = true;
        self.view.growth.finish();
        self.set_mode(Mode::Tree);
        self.view.opens_grown = true;
        let age = age.map_or(String::new(), |age| format!(" of {age} years"));
        self.report(Ok(format!("This {}{age} is {:.1} m high in the forest", species.name(), tree.height)));
        Ok(())
    }

    /// Puts the current grammar into the forest, in place of the species of its name if there is one. The camera
    /// goes to one of its plants when the forest has grown.
    pub fn plant(&mut self, planting: PlantMode) {
        let document = self.model.document();
        let mut new = document.input.species(&document.overrides);
        new.first_seed = document.overrides.seed.map(u64::cast_signed);
        // The age and the seed of one clicked tree must not become those of its whole species.
        let has_its_age = new.iterations.is_some() && document.clicked_tree.iterations == new.iterations;
        let has_its_seed = new.first_seed.is_some() && document.clicked_tree.seed == document.overrides.seed;
        let all = &mut self.model.scene.settings.species;
        let name = new.name();
        if planting == PlantMode::Alone {
            // The undergrowth stays, but for the young of the trees that go.
            let trees: Vec<_> = all.iter().filter(|old| !old.undergrowth).map(Species::name).collect();
            all.retain(|old| old.undergrowth && !trees.contains(&old.name()) && old.name() != name);
            all.insert(0, Species { share: 100.0, ..new.clone() });
        }
        let mut namesakes = all.iter_mut().filter(|old| old.name() == name);
        match namesakes.next() {
            Some(old) => {
                // Further entries of the same grammar, such as its saplings, take the new text and keep their settings.
                for other in namesakes.filter(|other| other.grammar == old.grammar && other.text == old.text) {
                    (other.grammar, other.text) = (new.grammar.clone(), new.text.clone());
                }
                new.iterations = if has_its_age { old.iterations } else { new.iterations };
                new.first_seed = if has_its_seed { old.first_seed } else { new.first_seed };
                *old = with_scene_keys_of(old, new);
            }
            None => {
                let new_species = new_species(all, new);
                all.push(new_species);
            }
        }

        self.background.files_revision += 1;
        self.set_mode(Mode::Forest);
        self.view.species_to_visit = Some(name);
    }
}

/// A species with the grammar of `new`. It keeps the keys of `old` that belong to the scene, such as its share and habitat.
fn with_scene_keys_of(old: &Species, new: Species) -> Species {
    let Species {
        share,
        height,
        variants,
        bark_color,
        leaf_color,
        undergrowth,
        clumping,
        age,
        seeding,
        altitude,
        slope,
        moisture,
        light,
        ..
    } = *old;
    let painted = old.painted.clone();
    Species {
        share,
        height,
        variants,
        bark_color,
        leaf_color,
        undergrowth,
        clumping,
        age,
        seeding,
        altitude,
        slope,
        moisture,
        light,
        painted,
        ..new
    }
}

/// Gives a species that is new to the scene its share. Undergrowth of the built-in valley takes its habitat from there.
/// Any other species gets a quarter of the trees, so that it is seen at once. That includes a tree whose young the valley
/// also has as undergrowth.
fn new_species(all: &[Species], new: Species) -> Species {
    let valley = Scene::valley().settings.species;
    match valley.iter().find(|known| known.name() == new.name()).filter(|known| known.undergrowth) {
        Some(known) => with_scene_keys_of(known, new),
        None => {
            let trees: f64 = all.iter().filter(|old| !old.undergrowth).map(|old| old.share).sum();
            Species { share: (trees / 3.0).round().max(1.0), clumping: 0.4, ..new }
        }
    }
}
