//! A scene's settings and their defaults. The fields are the keys of a scene file, and `docs/scenes.md` says what each
//! means.

use std::{collections::BTreeMap, path::PathBuf};

use serde::{Deserialize, Serialize};

use super::{Camera, Species};
use crate::{
    diagnostics::{Error, Result, Warning, named_enum},
    formats::{TextFile, unused_define},
    grammar::{DEFAULT_SEED, Season},
    platform::FilesRead,
};

/// The version of the scene format that this program writes.
pub(super) const VERSION: u32 = 2;

/// A description of a forest: its seed, land, species, light and camera.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub(crate) settings: SceneSettings,
    pub(crate) warnings: Vec<Warning>,
    /// The file that it was read from, whose comments saving keeps.
    pub(crate) file: TextFile,
}

/// The top level of a scene file.
///
/// A stored scene that leaves out a key relies on its default, so the defaults can't change within a version.
/// `migration.rs` has those of older versions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SceneSettings {
    pub version: u32,
    #[serde(with = "seed")]
    pub seed: u64,
    pub trees: u32,
    /// `None` means true.
    pub every_species: Option<bool>,
    pub years: Option<f64>,
    /// How many of the `years` have passed, in one frame of a film. It is not a key.
    #[serde(skip)]
    pub year_shown: Option<f64>,
    pub terrain: TerrainSettings,
    #[serde(skip_serializing_if = "Floor::is_bare")]
    pub floor: Floor,
    pub sun: Sun,
    pub weather: Weather,
    pub light: Light,
    pub camera: CameraSettings,
    pub species: Vec<Species>,
}

impl Default for SceneSettings {
    fn default() -> Self {
        Self {
            version: 0,
            seed: DEFAULT_SEED,
            trees: 20_000,
            every_species: None,
            years: None,
            year_shown: None,
            terrain: TerrainSettings::default(),
            floor: Floor::default(),
            sun: Sun::default(),
            weather: Weather::default(),
            light: Light::default(),
            camera: CameraSettings::default(),
            species: Vec::new(),
        }
    }
}

/// TOML's integers are signed, so the upper half of the seeds is written as negative numbers.
mod seed {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(seed: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i64(seed.cast_signed())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        i64::deserialize(deserializer).map(i64::cast_unsigned)
    }
}

named_enum! {
    pub(crate) enum Landform as "shape of terrain" {
        Island = "island",
        Valley = "valley",
    }
}

/// The `[terrain]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TerrainSettings {
    #[serde(skip_serializing_if = "is_island")]
    pub shape: Landform,
    pub size: Option<f64>,
    pub relief: f64,
    pub hills: f64,
    pub erosion: f64,
    pub lakes: Option<f64>,
    pub lift: Option<f64>,
    pub clearings: f64,
    #[serde(skip_serializing_if = "is_zero")]
    pub rivers: f64,
    pub tree_line: Option<f64>,
    pub snow_line: Option<f64>,
    pub heightmap: Option<PathBuf>,
    pub fit: Option<Fit>,
}

impl TerrainSettings {
    /// Whether there is a heightmap that keeps its own proportions and heights.
    pub fn has_exact_heightmap(&self) -> bool {
        self.heightmap.is_some() && self.fit != Some(Fit::Square)
    }

    pub fn lakes(&self) -> f64 {
        self.lakes.unwrap_or(if self.has_exact_heightmap() { 0.0 } else { 0.08 })
    }
}

named_enum! {
    /// How a heightmap becomes land.
    pub(crate) enum Fit as "fit of a heightmap" {
        Exact = "exact",
        Square = "square",
    }
}

fn is_island(shape: &Landform) -> bool {
    *shape == Landform::Island
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Default for TerrainSettings {
    fn default() -> Self {
        Self {
            shape: Landform::Island,
            rivers: 0.0,
            tree_line: None,
            snow_line: None,
            size: None,
            relief: 150.0,
            hills: 600.0,
            erosion: 1.0,
            lakes: None,
            lift: None,
            clearings: 0.2,
            heightmap: None,
            fit: None,
        }
    }
}

/// The `[floor]` table: the amounts of debris. 1 is as much as in a wood that nobody tidies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Floor {
    pub rocks: f64,
    pub deadwood: f64,
}

impl Floor {
    pub const MAX_AMOUNT: f64 = 4.0;

    pub fn is_bare(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Sun {
    pub hour: f64,
}

impl Default for Sun {
    fn default() -> Self {
        Self { hour: 16.0 }
    }
}

impl Sun {
    /// The unit vector toward the sun. It rises in the east (+X) at 6, stands in the south (+Z) at noon and sets at 18,
    /// whatever the season: an equinox at 42° north.
    pub fn direction(self) -> glam::Vec3 {
        let angle = ((self.hour - 12.0) * 15.0).to_radians();
        let latitude = 42_f64.to_radians();
        glam::dvec3(-angle.sin(), angle.cos() * latitude.cos(), angle.cos() * latitude.sin()).as_vec3()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Weather {
    pub season: Season,
    pub wind: f64,
    pub clouds: f64,
    pub haze: f64,
    /// The density of the mist at its bottom. At 1, one sees about 200 m there.
    pub mist: f64,
    /// Metres from the lowest ground nearby to the top of the mist.
    pub mist_height: f64,
}

impl Default for Weather {
    fn default() -> Self {
        Self { season: Season::Summer, wind: 0.4, clouds: 0.4, haze: 1.0, mist: 0.0, mist_height: 30.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Light {
    /// Exposure compensation in stops, added to the auto-exposure.
    pub exposure: f64,
    /// The width of the gaps in the canopy that let sun flecks through.
    pub flecks: f64,
    /// The colour temperature in kelvin of the light that is shown as white.
    pub white_balance: f64,
    /// The share of the light that the lens scatters.
    pub bloom: f64,
}

impl Default for Light {
    fn default() -> Self {
        Self { exposure: 0.0, flecks: 1.0, white_balance: 6000.0, bloom: 0.05 }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CameraSettings {
    pub position: Option<[f64; 3]>,
    pub yaw: f64,
    pub pitch: f64,
    pub fov: f64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keys: Vec<CameraKey>,
}

impl Default for CameraSettings {
    fn default() -> Self {
        Self { position: None, yaw: 0.0, pitch: 0.0, fov: 50.0, keys: Vec::new() }
    }
}

impl CameraSettings {
    /// The camera that the scene gives, if it has a `position`.
    pub fn explicit(&self) -> Option<Camera> {
        self.position.map(|position| Camera::new(position, self.yaw, self.pitch))
    }

    /// The camera at `time`, on a Catmull–Rom spline through the keyframes. `None` if there are none.
    #[cfg(feature = "app")]
    pub fn at(&self, time: f64) -> Option<Camera> {
        let keys = &self.keys;
        let last = keys.len().checked_sub(1)?;
        let next = keys.partition_point(|key| key.time <= time).clamp(last.min(1), last);
        let [a, b, c, d] =
            [next.saturating_sub(2), next.saturating_sub(1), next, (next + 1).min(last)].map(|index| &keys[index]);
        let span = (c.time - b.time).max(f64::MIN_POSITIVE);
        let t = ((time - b.time) / span).clamp(0.0, 1.0);
        let curve = |value: &dyn Fn(&CameraKey) -> f64| {
            let slope = |from, to| (value(to) - value(from)) / (to.time - from.time).max(f64::MIN_POSITIVE) * span;
            let rise = value(c) - value(b);
            let out = slope(a, c);
            let back = slope(b, d);
            value(b) + t * (out + t * (3.0 * rise - 2.0 * out - back + t * (out + back - 2.0 * rise)))
        };
        let position = [0, 1, 2].map(|axis| curve(&|key| key.position[axis]));
        Some(Camera::new(position, curve(&|key| key.yaw), curve(&|key| key.pitch)))
    }

    #[cfg(feature = "app")]
    pub fn set_explicit(&mut self, camera: Camera) {
        self.position = Some(camera.position.into());
        self.yaw = camera.yaw;
        self.pitch = camera.pitch;
    }
}

/// One keyframe of a camera's flight: a `[[camera.keys]]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CameraKey {
    pub time: f64,
    pub position: [f64; 3],
    #[serde(default)]
    pub yaw: f64,
    #[serde(default)]
    pub pitch: f64,
}

impl SceneSettings {
    /// The files of the heightmap and the species' grammars, with their present sizes and times.
    pub fn files(&self) -> FilesRead {
        self.species.iter().filter_map(Species::path).chain(self.terrain.heightmap.clone()).collect()
    }

    pub fn years_passed(&self) -> f32 {
        self.year_shown.or(self.years).unwrap_or(0.0) as f32
    }

    /// Gives each value to the species that have a `#define` of its name. Returns a warning for each that none has.
    #[cfg(feature = "app")]
    pub fn define(&mut self, defines: &BTreeMap<String, f64>) -> Result<Vec<Warning>> {
        if defines.is_empty() {
            return Ok(Vec::new());
        }
        let grammars = self.read_grammars()?;
        for (species, grammar) in self.species.iter_mut().zip(&grammars) {
            for (name, &value) in defines {
                match unused_define(name, &[grammar]) {
                    None => species.defines.insert(name.clone(), value),
                    Some(_) => species.defines.remove(name),
                };
            }
        }
        let grammars: Vec<_> = grammars.iter().collect();
        Ok(defines.keys().filter_map(|name| unused_define(name, &grammars)).map(Error::into_warning).collect())
    }
}

impl Scene {
    /// Likely slips that were noticed while reading it, such as unknown keys.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Sets the seed of the land, the trees and where they stand.
    pub fn set_seed(&mut self, seed: u64) {
        self.settings.seed = seed;
    }

    /// Sets the exact number of trees. Unless the scene fixes its size, the land grows to keep the density.
    pub fn set_trees(&mut self, trees: u32) {
        self.settings.trees = trees;
    }

    /// Lets the forest age by so many years, up to 1,000. The number of trees is then that at the start.
    pub fn set_years(&mut self, years: f64) {
        self.settings.years = Some(years);
    }

    /// Sets the time of day, from 0 to 24. The sun is up from 6 to 18.
    pub fn set_hour(&mut self, hour: f64) {
        self.settings.sun.hour = hour;
    }

    /// Sets the time of year.
    pub fn set_season(&mut self, season: Season) {
        self.settings.weather.season = season;
    }
}
