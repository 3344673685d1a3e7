//! Lists a forest's plants with their species, places and sizes, for the library's users and for the CSV file.

use super::Forest;

/// One tree of a [`Forest`], living or dead.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestTree<'a> {
    /// Its number, counted from 1. The forest's CSV file and a picture's passes have the same.
    pub id: u32,
    /// The name of its species.
    pub species: &'a str,
    /// The foot of its trunk, in metres.
    pub position: [f32; 3],
    /// In metres.
    pub height: f32,
    /// The trunk's diameter at breast height, in metres.
    pub diameter: f32,
    /// In years. In a forest that has not aged, it is estimated from the height.
    pub age: u16,
    /// Whether it is a snag.
    pub is_dead: bool,
    pub(crate) prototype: usize,
    /// Degrees about +Y, anticlockwise from above.
    pub(crate) turn: f32,
    pub(crate) scale: f32,
}

impl Forest {
    /// The standing trees, in the order of their ids. Undergrowth is left out.
    pub fn trees(&self) -> impl Iterator<Item = ForestTree<'_>> {
        self.listed_plants(false)
    }

    /// Undergrowth has the id 0.
    pub(crate) fn listed_plants(&self, with_undergrowth: bool) -> impl Iterator<Item = ForestTree<'_>> {
        let in_tile =
            |tile| self.instance_grid.plants_in(tile).enumerate().map(move |(index, plant)| (tile, index, plant));
        let plants = (0..self.instance_grid.tiles.len()).flat_map(in_tile);
        let mut count = 0;
        plants.filter(move |(.., plant)| plant.is_tree || with_undergrowth).map(move |(tile, index, plant)| {
            let record = self.record(tile, index, plant.instance);
            let prototype = usize::from(plant.instance.prototype);
            count += u32::from(plant.is_tree);
            ForestTree {
                id: if plant.is_tree { count } else { 0 },
                species: &self.library.species_of(prototype).name,
                position: plant.position.with_y(plant.position.y + self.terrain.datum).into(),
                height: record.height(),
                diameter: record.diameter(),
                age: record.age,
                is_dead: record.is_dead,
                prototype,
                turn: plant.instance.radians().to_degrees(),
                scale: plant.instance.scale_factor(),
            }
        })
    }
}
