//! Validates a scene's settings, whether they came from a file, the command line or the window.

use std::{collections::BTreeSet, ops::RangeInclusive};

use super::{CameraKey, Disc, Floor, Landform, SceneSettings, Species, TerrainSettings, settings::CameraSettings};
use crate::{
    diagnostics::{Error, Result, with_commas},
    formats::{MAX_TOTAL_PIXELS, MAX_TOTAL_TRIANGLES},
    grammar::{Grammar, MAX_YEARS, triangle_count},
};

pub(crate) const MAX_TREES: u32 = 10_000_000;
/// An instance stores its prototype's index in one byte.
pub(crate) const MAX_PROTOTYPES: u32 = 256;

/// An error or a warning about one key. `Scene::read` turns its path into a position in the file.
pub(super) struct KeyError {
    /// Keys and indices from the top of the file, joined by dots.
    pub path: String,
    pub error: Error,
}

impl CameraKey {
    /// The limit on a scene's keyframes, which is five hours of recording.
    pub(crate) const MAX_COUNT: usize = 20_000;
}

impl Disc {
    /// Fails if `species` have too many discs together.
    pub(crate) fn check_count(species: &[Species]) -> Result<()> {
        match species.iter().map(|species| species.painted.len()).sum::<usize>() > Self::MAX_COUNT {
            true => {
                Err(Error::limit(format!("a scene can have at most {} painted discs", with_commas(Self::MAX_COUNT))))
            }
            false => Ok(()),
        }
    }
}

impl SceneSettings {
    /// Reads each species' grammar with the colours that the scene gives it, and checks the limits on all their organs together. An image or a mesh that several
    /// species name is read once, and counts once.
    pub(crate) fn read_grammars(&self) -> Result<Vec<Grammar>> {
        let mut grammars = Vec::<Grammar>::new();
        for species in &self.species {
            grammars.push(species.read()?);
            let barks = grammars.iter().flat_map(|grammar| &grammar.appearance.bark_textures).flat_map(|own| own.all());
            let textures: BTreeSet<_> =
                grammars.iter().flat_map(|grammar| &grammar.appearance.textures).chain(barks).collect();
            let pixels = textures.iter().map(|texture| texture.rows().len()).sum();
            let triangles = triangle_count(grammars.iter().flat_map(|grammar| &grammar.appearance.organs));
            for (count, limit, what) in
                [(pixels, MAX_TOTAL_PIXELS, "pixels"), (triangles, MAX_TOTAL_TRIANGLES, "triangles")]
            {
                if count > limit {
                    let message = format!(
                        "with those of `{}`, the scene's organs have more than the limit of {} {what}",
                        species.name(),
                        with_commas(limit)
                    );
                    return Err(Error::limit(message));
                }
            }
        }
        super::species_colors::apply(&self.species, &mut grammars);
        Ok(grammars)
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.check().map_err(|key_error| key_error.error)
    }

    /// Warnings for the keys that have no effect, given the others. `is_written(table, key)` tells whether the file has
    /// a key.
    pub(super) fn ineffective_keys(&self, is_written: impl Fn(&str, &str) -> bool) -> Vec<KeyError> {
        let terrain = &self.terrain;
        let defaults = TerrainSettings::default();
        let camera = &self.camera;
        let has_heightmap = terrain.heightmap.is_some();
        // Version 1 saved `hills` and `erosion` with every heightmap, so there only a changed value gets a warning.
        let is_stated = |key: &str, differs: bool| differs || self.version > 1 && is_written("terrain", key);
        let keys = [
            (
                "terrain.hills",
                has_heightmap && is_stated("hills", terrain.hills != defaults.hills),
                "with a `heightmap`, which gives the hills",
            ),
            (
                "terrain.erosion",
                has_heightmap && is_stated("erosion", terrain.erosion != defaults.erosion),
                "with a `heightmap`, which is not eroded",
            ),
            (
                "terrain.lift",
                terrain.lift > Some(0.0) && (has_heightmap || terrain.shape == Landform::Valley),
                "but on an island's own hills",
            ),
            ("terrain.fit", terrain.fit.is_some() && !has_heightmap, "without a `heightmap`"),
            ("camera.yaw", camera.position.is_none() && camera.yaw != 0.0, "without a `position`"),
            ("camera.pitch", camera.position.is_none() && camera.pitch != 0.0, "without a `position`"),
        ];
        let key_error = |(path, _, reason): (&str, bool, &str)| KeyError {
            path: path.into(),
            error: Error::input(format!("`{}` has no effect {reason}", path.rsplit('.').next().unwrap_or(path))),
        };
        keys.into_iter().filter(|&(_, is_ineffective, _)| is_ineffective).map(key_error).collect()
    }

    /// Fails at the first key whose value is not allowed.
    pub(super) fn check(&self) -> Result<(), KeyError> {
        if self.trees > MAX_TREES {
            return fail(
                "trees",
                Error::limit(format!(
                    "{} trees are more than the limit of {}",
                    with_commas(self.trees),
                    with_commas(MAX_TREES)
                )),
            );
        }
        let weather = &self.weather;
        within("years", self.years.unwrap_or(0.0), 0.0..=MAX_YEARS.into())?;
        check_terrain(&self.terrain)?;
        within("floor.rocks", self.floor.rocks, 0.0..=Floor::MAX_AMOUNT)?;
        within("floor.deadwood", self.floor.deadwood, 0.0..=Floor::MAX_AMOUNT)?;
        within("sun.hour", self.sun.hour, 0.0..=24.0)?;
        within("weather.wind", weather.wind, 0.0..=2.0)?;
        within("weather.clouds", weather.clouds, 0.0..=1.0)?;
        within("weather.haze", weather.haze, 0.0..=20.0)?;
        within("weather.mist", weather.mist, 0.0..=10.0)?;
        within("weather.mist_height", weather.mist_height, 1.0..=1000.0)?;
        within("light.white_balance", self.light.white_balance, 2000.0..=15_000.0)?;
        within("light.bloom", self.light.bloom, 0.0..=0.5)?;
        within("light.exposure", self.light.exposure, -3.0..=3.0)?;
        within("light.flecks", self.light.flecks, 0.0..=2.0)?;
        check_camera(&self.camera)?;
        for (index, species) in self.species.iter().enumerate() {
            check_species(index, species)?;
        }
        if self.species.len() > MAX_PROTOTYPES as usize {
            return fail("species", Error::limit(format!("a scene can have at most {MAX_PROTOTYPES} species")));
        }
        if let Err(error) = Disc::check_count(&self.species) {
            return fail("species", error);
        }
        if self.trees > 0 && !self.species.iter().any(|species| !species.undergrowth && species.share > 0.0) {
            let error = Error::input("this scene has trees, but no species of tree with a share above 0");
            return fail("species", error.help("add `[[species]]` and under it `grammar = \"oak\"`"));
        }
        Ok(())
    }
}

fn check_terrain(terrain: &TerrainSettings) -> Result<(), KeyError> {
    within("terrain.size", terrain.size.unwrap_or(1000.0), 50.0..=32_000.0)?;
    within("terrain.relief", terrain.relief, 0.0..=3000.0)?;
    within("terrain.hills", terrain.hills, 50.0..=20_000.0)?;
    within("terrain.erosion", terrain.erosion, 0.0..=4.0)?;
    within("terrain.lakes", terrain.lakes(), 0.0..=0.9)?;
    within("terrain.lift", terrain.lift.unwrap_or(0.0), 0.0..=100.0)?;
    within("terrain.clearings", terrain.clearings, 0.0..=0.8)?;
    within("terrain.plot", terrain.plot.unwrap_or(10.0), 10.0..=32_000.0)?;
    within("terrain.rivers", terrain.rivers, 0.0..=4.0)?;
    within("terrain.tree_line", terrain.tree_line.unwrap_or(10.0), 10.0..=10_000.0)?;
    within("terrain.snow_line", terrain.snow_line.unwrap_or(10.0), 10.0..=10_000.0)?;
    if terrain.shape == Landform::Valley && terrain.heightmap.is_some() {
        return fail(
            "terrain.heightmap",
            Error::input("a heightmap makes an island, not a valley").help("take out `heightmap` or `shape`"),
        );
    }
    Ok(())
}

fn check_camera(camera: &CameraSettings) -> Result<(), KeyError> {
    within("camera.fov", camera.fov, 5.0..=120.0)?;
    for value in camera.position.into_iter().flatten().chain([camera.yaw, camera.pitch]) {
        within("camera", value, -1e6..=1e6)?;
    }
    if camera.keys.len() > CameraKey::MAX_COUNT {
        return fail(
            "camera.keys",
            Error::limit(format!("a scene can have at most {} camera keys", with_commas(CameraKey::MAX_COUNT))),
        );
    }
    let mut earlier = f64::MIN;
    for (index, key) in camera.keys.iter().enumerate() {
        for value in key.position.into_iter().chain([key.time, key.yaw, key.pitch]) {
            within(&format!("camera.keys.{index}.position"), value, -1e6..=1e6)?;
        }
        let path = |name: &str| format!("camera.keys.{index}.{name}");
        key.look_at.into_iter().flatten().try_for_each(|value| within(&path("look_at"), value, -1e6..=1e6))?;
        within(&path("height"), key.height.unwrap_or(0.0), 0.0..=1e4)?;
        within(&path("fov"), key.fov.unwrap_or(camera.fov), 5.0..=120.0)?;
        within(&path("hour"), key.hour.unwrap_or(0.0), 0.0..=24.0)?;
        if key.time <= std::mem::replace(&mut earlier, key.time) {
            return fail(
                &format!("camera.keys.{index}.time"),
                Error::input("each camera key must come later than the one before"),
            );
        }
    }
    Ok(())
}

fn check_species(index: usize, species: &Species) -> Result<(), KeyError> {
    let path = |key: &str| format!("species.{index}.{key}");
    if species.grammar.as_os_str().is_empty() && species.text.is_none() {
        return fail(
            &path("grammar"),
            Error::input("this species has no grammar").help("add a line such as `grammar = \"oak\"`"),
        );
    }
    within(&path("share"), species.share, 0.0..=1e6)?;
    within(&path("height"), species.height.unwrap_or(1.0), 0.05..=200.0)?;
    within(&path("variants"), species.variants.into(), 1.0..=32.0)?;
    within(&path("clumping"), species.clumping, 0.0..=4.0)?;
    within(&path("taper"), species.taper.unwrap_or(0.0), 0.0..=2.0)?;
    within(&path("angle"), species.angle.unwrap_or(0.0), -1e9..=1e9)?;
    within(&path("width"), species.width.unwrap_or(0.0), 0.0..=1e18)?;
    if let Some(length) = species.length.filter(|length| !(length.is_finite() && *length > 0.0)) {
        return fail(&path("length"), Error::input(format!("`length` must be more than 0, not {length}")));
    }
    for (index, disc) in species.painted.iter().enumerate() {
        let is_valid = disc.centre().abs().cmple(glam::DVec2::splat(1e6)).all() && Disc::RADII.contains(&disc.radius);
        if !is_valid {
            let (least, most) = Disc::RADII.into_inner();
            let message = format!("a painted disc is `[x, z, radius]` in metres, with a radius from {least} to {most}");
            return fail(&path(&format!("painted.{index}")), Error::input(message));
        }
    }
    for (key, range, most) in [
        ("altitude", species.altitude, 1.0),
        ("slope", species.slope, 90.0),
        ("moisture", species.moisture, 1.0),
        ("light", species.light, 1.0),
        ("age", species.age, MAX_YEARS.into()),
    ] {
        let [low, high] = range.unwrap_or_default();
        within(&path(key), low, 0.0..=most)?;
        within(&path(key), high, low..=most)?;
    }
    Ok(())
}

/// Fails unless the value of the key at `path` is in `range`. NaN fails too.
fn within(path: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), KeyError> {
    if range.contains(&value) {
        return Ok(());
    }
    let key = path.rsplit('.').next().unwrap_or(path);
    fail(path, Error::input(format!("`{key}` must be from {} to {}, not {value}", range.start(), range.end())))
}

fn fail(path: &str, error: Error) -> Result<(), KeyError> {
    Err(KeyError { path: path.to_owned(), error })
}
