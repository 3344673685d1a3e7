//! Writes a forest's plants as a CSV table, for engines that have their own terrain and instancing.

use std::{io, path::Path};

use serde::Serialize;

use crate::{diagnostics::Result, export::mesh::names::prototype_name, forest::Forest, output::OutputSet};

#[derive(Serialize)]
struct Row<'a> {
    species: &'a str,
    /// The name of its mesh in the exported forest.
    prototype: &'a str,
    x: f32,
    y: f32,
    z: f32,
    /// Degrees about +Y, anticlockwise from above.
    turn: f32,
    scale: f32,
    /// In years. Undergrowth has no age.
    age: Option<u16>,
    /// In metres, as is the diameter, which is measured at breast height.
    height: f32,
    diameter: f32,
    is_dead: bool,
    /// As in a picture's passes: trees are numbered from 1, and undergrowth has 0.
    id: u32,
}

/// Guards against CSV injection: a spreadsheet would evaluate a cell that starts like a formula, unless an apostrophe
/// comes first.
fn as_text(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.to_owned() }
}

pub(in crate::export) fn save(forest: &Forest, with_undergrowth: bool, path: &Path, outputs: &OutputSet) -> Result<()> {
    let names = |prototype| {
        [&forest.library.species_of(prototype).name, &prototype_name(forest, prototype)].map(|name| as_text(name))
    };
    let names: Vec<[String; 2]> = (0..forest.library.prototypes.len()).map(names).collect();
    let write = |out: &mut dyn io::Write| {
        let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        table.write_record([
            "species",
            "prototype",
            "x",
            "y",
            "z",
            "turn",
            "scale",
            "age",
            "height",
            "diameter",
            "is_dead",
            "id",
        ])?;
        let in_tile =
            |tile| forest.instance_grid.plants_in(tile).enumerate().map(move |(index, plant)| (tile, index, plant));
        let plants = (0..forest.instance_grid.tiles.len()).flat_map(in_tile);
        let mut trees = 0;
        for (tile, index, plant) in plants.filter(|(.., plant)| plant.is_tree || with_undergrowth) {
            let record = forest.record(tile, index, plant.instance);
            let [species, prototype] = &names[usize::from(plant.instance.prototype)];
            let [x, y, z] = plant.position.to_array();
            trees += u32::from(plant.is_tree);
            table.serialize(Row {
                species,
                prototype,
                x,
                y: y + forest.terrain.datum,
                z,
                turn: plant.instance.radians().to_degrees(),
                scale: plant.instance.scale_factor(),
                age: plant.is_tree.then_some(record.age),
                height: record.height(),
                diameter: record.diameter(),
                is_dead: record.is_dead,
                id: if plant.is_tree { trees } else { 0 },
            })?;
        }
        table.flush()
    };
    outputs.write(path, write)
}
