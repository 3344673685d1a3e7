//! Writes a forest's plants as a CSV table, for engines that have their own terrain and instancing.

use std::{io, path::Path};

use serde::Serialize;

use crate::{
    diagnostics::Result,
    export::mesh::names::prototype_name,
    forest::{Forest, ForestTree},
    output::OutputSet,
};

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
        for plant in forest.listed_plants(with_undergrowth) {
            let ForestTree { id, position: [x, y, z], height, diameter, is_dead, turn, scale, .. } = plant;
            let [species, prototype] = &names[plant.prototype];
            let age = (id > 0).then_some(plant.age);
            table.serialize(Row { species, prototype, x, y, z, turn, scale, age, height, diameter, is_dead, id })?;
        }
        table.flush()
    };
    outputs.write(path, write)
}
