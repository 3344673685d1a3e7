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
    /// All that its file can say. The values are checked when a forest is grown from them.
    pub settings: SceneSettings,
    pub(crate) warnings: Vec<Warning>,
    /// The file that it was read from, whose comments saving keeps.
    pub(crate) file: TextFile,
}

/// The top level of a scene file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SceneSettings {
    pub(crate) version: u32,
    /// The seed of the land, the trees and where they stand.
    #[serde(with = "seed")]
    pub seed: u64,
    /// The exact number of trees at the start. Unless the terrain has a size, the land grows to keep the density.
    pub trees: u32,
    /// Whether a species that chance has left out gets one tree. `None` means true.
    pub every_species: Option<bool>,
    /// How long the forest ages, up to 1,000 years.
    pub years: Option<f64>,
    /// How many of the `years` have passed, in one frame of a film. It is not a key.
    #[serde(skip)]
    pub(crate) year_shown: Option<f64>,
    /// The land.
    pub terrain: TerrainSettings,
    /// The rocks and dead wood on it.
    #[serde(skip_serializing_if = "Floor::is_bare")]
    pub floor: Floor,
    /// The time of day.
    pub sun: Sun,
    /// The season, the wind and the sky.
    pub weather: Weather,
    /// The camera's response to light.
    pub light: Light,
    /// Where pictures and films are taken from.
    pub camera: CameraSettings,
    /// The trees and the undergrowth.
    pub species: Vec<Species>,
}

// A stored scene that leaves out a key relies on its default, so the defaults can't change within a version.
// `migration.rs` has those of older versions.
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
    /// The overall shape of the land.
    #[non_exhaustive]
    pub enum Landform as "shape of terrain" {
        /// Hills in a wide lake.
        Island = "island",
        /// A valley that rises from a lake.
        Valley = "valley",
    }
}

/// The `[terrain]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TerrainSettings {
    /// An island or a valley.
    #[serde(skip_serializing_if = "is_island")]
    pub shape: Landform,
    /// The side in metres. `None` gives each tree 100 m².
    pub size: Option<f64>,
    /// About how many metres ridges stand above valleys.
    pub relief: f64,
    /// Metres from one hill to the next.
    pub hills: f64,
    /// How deeply water has cut, from 0 to 4.
    pub erosion: f64,
    /// The share of the inland that is under water. `None` means 0.08, or 0 with a heightmap.
    pub lakes: Option<f64>,
    /// Metres by which an island's dry land is raised. `None` suits the relief.
    pub lift: Option<f64>,
    /// About the share of the land that is open.
    pub clearings: f64,
    /// The diameter in metres of a circle in the middle, outside which nothing is planted.
    pub plot: Option<f64>,
    /// How many streams there are, from 0 to 4.
    #[serde(skip_serializing_if = "is_zero")]
    pub rivers: f64,
    /// The height in metres at which trees end.
    pub tree_line: Option<f64>,
    /// About the height in metres from which snow lies all year.
    pub snow_line: Option<f64>,
    /// A greyscale PNG file in place of an island's hills.
    pub heightmap: Option<PathBuf>,
    /// How the heightmap becomes land. `None` means exactly.
    pub fit: Option<Fit>,
}

impl TerrainSettings {
    /// Whether there is a heightmap that keeps its own proportions and heights.
    pub(crate) fn has_exact_heightmap(&self) -> bool {
        self.heightmap.is_some() && self.fit != Some(Fit::Square)
    }

    pub(crate) fn lakes(&self) -> f64 {
        self.lakes.unwrap_or(if self.has_exact_heightmap() { 0.0 } else { 0.08 })
    }
}

named_enum! {
    /// How a heightmap becomes land.
    pub enum Fit as "fit of a heightmap" {
        /// With its own proportions and heights.
        Exact = "exact",
        /// Stretched to a square, with heights measured from the water.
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
            plot: None,
            heightmap: None,
            fit: None,
        }
    }
}

/// The `[floor]` table: the amounts of debris. 1 is as much as in a wood that nobody tidies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Floor {
    /// Boulders and outcrops, from 0 to 4.
    pub rocks: f64,
    /// Stumps, logs and fallen branches, from 0 to 4.
    pub deadwood: f64,
}

impl Floor {
    pub(crate) const MAX_AMOUNT: f64 = 4.0;

    pub(crate) fn is_bare(&self) -> bool {
        *self == Self::default()
    }
}

/// The `[sun]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sun {
    /// The time of day, from 0 to 24. The sun is up from 6 to 18.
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
    pub(crate) fn direction(self) -> glam::Vec3 {
        let angle = ((self.hour - 12.0) * 15.0).to_radians();
        let latitude = 42_f64.to_radians();
        glam::dvec3(-angle.sin(), angle.cos() * latitude.cos(), angle.cos() * latitude.sin()).as_vec3()
    }
}

/// The `[weather]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Weather {
    /// The time of year.
    pub season: Season,
    /// From 0 for still air to 2 for a gale.
    pub wind: f64,
    /// From 0 for a clear sky to 1 for an overcast one.
    pub clouds: f64,
    /// From 0 to 20. At 1, one sees about 40 km.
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

/// The `[light]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Light {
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

/// The `[camera]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CameraSettings {
    /// In metres. `None` finds a good view.
    pub position: Option<[f64; 3]>,
    /// Degrees: 0 looks along −Z, and 90 along +X.
    pub yaw: f64,
    /// Degrees above the horizon.
    pub pitch: f64,
    /// Degrees from the top of the picture to its bottom.
    pub fov: f64,
    /// The keyframes of a film's flight, in the order of their times.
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
    pub(crate) fn explicit(&self) -> Option<Camera> {
        self.position.map(|position| Camera::new(position, self.yaw, self.pitch))
    }

    #[cfg(feature = "app")]
    pub(crate) fn set_explicit(&mut self, camera: Camera) {
        self.position = Some(camera.position.into());
        self.yaw = camera.yaw;
        self.pitch = camera.pitch;
    }
}

/// One keyframe of a camera's flight: a `[[camera.keys]]` table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CameraKey {
    /// In seconds.
    pub time: f64,
    /// In metres.
    pub position: [f64; 3],
    /// Metres above the ground, in place of the position's y.
    pub height: Option<f64>,
    /// Degrees: 0 looks along −Z, and 90 along +X.
    #[serde(default)]
    pub yaw: f64,
    /// Degrees above the horizon.
    #[serde(default)]
    pub pitch: f64,
    /// A point to look at, in place of the yaw and the pitch.
    pub look_at: Option<[f64; 3]>,
    /// Degrees from the top of the picture to its bottom.
    pub fov: Option<f64>,
    /// The time of day, from 0 to 24.
    pub hour: Option<f64>,
}

impl SceneSettings {
    /// The files of the heightmap and the species' grammars, with their present sizes and times.
    pub(crate) fn files(&self) -> FilesRead {
        self.species.iter().filter_map(Species::path).chain(self.terrain.heightmap.clone()).collect()
    }

    pub(crate) fn years_passed(&self) -> f32 {
        self.year_shown.or(self.years).unwrap_or(0.0) as f32
    }

    /// Gives each value to the species that have a `#define` of its name. Returns a warning for each that none has.
    #[cfg(feature = "app")]
    pub(crate) fn define(&mut self, defines: &BTreeMap<String, f64>) -> Result<Vec<Warning>> {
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
    /// An island with these species, and the default of every other setting.
    ///
    /// ```
    /// use lindenwood::{Forest, Progress, Scene, Species};
    ///
    /// let mut scene = Scene::new([Species::builtin("birch")]);
    /// scene.settings.trees = 30;
    /// scene.settings.species[0].variants = 1;
    /// assert_eq!(Forest::new(&scene, &Progress::default())?.trees().count(), 30);
    /// # Ok::<(), lindenwood::Error>(())
    /// ```
    pub fn new(species: impl IntoIterator<Item = Species>) -> Self {
        let settings = SceneSettings { version: VERSION, species: Vec::from_iter(species), ..SceneSettings::default() };
        Self { settings, warnings: Vec::new(), file: TextFile::new("forest.toml", "") }
    }

    /// Likely slips that were noticed while reading it, such as unknown keys.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
