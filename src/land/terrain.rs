//! A scene's finished terrain: its heights, water, moisture and tree cover. Heights here are measured from the level of
//! the lakes, which differs from the scene's coordinates only with an exact heightmap.

use glam::{Vec2, Vec3};

use super::{Fbm, Grid, Heightmap, Rivers, island, valley};
use crate::{
    diagnostics::{Progress, Result},
    math::{random::Purpose, smoothstep},
    platform::FilesRead,
    scene::{Camera, Landform, TerrainSettings},
};

/// A height that no land reaches. It stands for a tree line or a snow line that the scene doesn't have.
pub(crate) const NO_LINE: f32 = 1e6;

/// The land of a scene. Points on it are (x, z) in metres from its centre.
#[derive(Debug, PartialEq)]
pub(crate) struct Terrain {
    pub shape: Landform,
    /// The heightmap's file, if there is one.
    pub files: FilesRead,
    /// The sides of the rectangle that trees may stand on, in metres.
    pub extent: Vec2,
    /// The longer of those sides.
    pub size: f32,
    /// The height of the lakes in the scene's coordinates, which cameras and exports use. It is 0 unless the scene has
    /// an exact heightmap.
    pub datum: f32,
    /// The scene's heightmap if its `fit` is exact, in the scene's coordinates.
    pub exact_heightmap: Option<Heightmap>,
    /// The heights of a square that contains the trees' rectangle.
    pub near: Grid,
    /// The heights out to the horizon, with as many samples as `near`.
    pub far: Grid,
    /// The soil's moisture, from 0 on dry ridges to 1 by streams and shores.
    pub moisture: Grid,
    /// The tree cover, from 0 in clearings to 1 in closed forest.
    pub tree_cover: Grid,
    /// The radius of the circle about the origin outside which nothing is planted, if there is one.
    pub plot_radius: Option<f32>,
    pub rivers: Option<Rivers>,
    /// The greatest height in `near`, and at least 1.
    pub highest: f32,
    /// The heights at which trees end and lasting snow begins.
    pub tree_line: f32,
    pub snow_line: f32,
}

impl Terrain {
    pub(crate) fn new(settings: &TerrainSettings, size: f32, seed: u64, progress: &Progress) -> Result<Self> {
        let noise = |key: u64, wavelength: f32| Fbm::new(seed, Purpose::Terrain, key, wavelength);
        let files = settings.heightmap.iter().collect();

        let heightmap = settings.heightmap.as_deref().map(|path| Heightmap::read(path, settings, size)).transpose()?;
        let extent = heightmap.as_ref().map_or(Vec2::splat(size), |heightmap| heightmap.extent);
        let size = extent.max_element();
        let level = heightmap.as_ref().map_or(0.0, |heightmap| heightmap.water_level(settings.lakes()));
        let skirt = if heightmap.is_some() { island::skirt(settings, size) } else { 0.0 };
        let exact = heightmap.as_ref().filter(|_| settings.has_exact_heightmap());
        let pixels = exact.map_or(0.0, |heightmap| heightmap.samples.max_element() as f32 * (1.0 + 2.0 * skirt / size));
        // The grid has about 2.5 m between samples, and a sample for each pixel of a heightmap, up to 2049² samples.
        let side = ((size / 3.0).max(pixels) as usize).next_power_of_two().clamp(256, 2048) + 1;
        let datum = exact.map_or(0.0, |_| level);
        let (mut near, drained, far) = match settings.shape {
            Landform::Island => {
                let (near, far) = rayon::join(
                    || match &heightmap {
                        Some(heightmap) => island::heightmap_heights(heightmap, level, skirt, side, progress),
                        None => island::near_heights(settings, size, side, noise, progress),
                    },
                    || island::far_heights(size + 2.0 * skirt, side, noise, progress),
                );
                let (near, drained) = near?;
                (near, drained, far?)
            }
            Landform::Valley => {
                let (near, far) = rayon::join(
                    || valley::near_heights(settings, size, side, noise, progress),
                    || valley::far_heights(settings, size, side, noise, progress),
                );
                let (mut near, drained) = near?;
                let far = far?;
                valley::blend_rim(&mut near, &far);
                (near, drained, far)
            }
        };
        let rivers = (settings.rivers > 0.0).then(|| Rivers::cut(&mut near, drained.side, settings.rivers as f32));
        let [tree_line, snow_line] = [settings.tree_line, settings.snow_line]
            .map(|line| line.map_or(NO_LINE, |line| (line as f32 - datum).max(1.0)));

        let highest = near.values.iter().copied().fold(1.0, f32::max);
        let mut moisture = moisture(&near, drained, highest, &noise(5, 260.0));
        rivers.iter().for_each(|rivers| moisten_river_banks(&mut moisture, rivers));
        let glades = noise(6, 210.0);
        let open = 1.5 * settings.clearings as f32 - 0.72;
        let plot_radius = settings.plot.map(|diameter| diameter as f32 / 2.0);
        let tree_cover = Grid::from_fn(side.min(1025), near.extent, |point| {
            let height = near.at(point);
            let in_plot = plot_radius.map_or(1.0, |radius| smoothstep(radius + 4.0, radius, point.length()));
            let mut ashore = in_plot * smoothstep(0.7, 2.2, height);
            if height > 0.7 * tree_line {
                // Toward the tree line the woods thin out, with a ragged edge.
                ashore *= smoothstep(1.0, 0.84, height / tree_line + 0.12 * glades.at(point, 2).abs());
            }
            let has_glades = settings.clearings > 0.0 && ashore > 0.0;
            ashore * if has_glades { smoothstep(open - 0.06, open + 0.1, glades.at(point, 3)) } else { 1.0 }
        });
        let exact_heightmap = heightmap.filter(|_| settings.has_exact_heightmap());
        Ok(Self {
            shape: settings.shape,
            files,
            extent,
            size,
            datum,
            exact_heightmap,
            near,
            far,
            moisture,
            tree_cover,
            plot_radius,
            rivers,
            highest,
            tree_line,
            snow_line,
        })
    }

    /// Converts a camera from the scene's coordinates to the terrain's, in which the lakes are at height 0.
    pub fn camera_from_scene(&self, mut camera: Camera) -> Camera {
        camera.position.y -= f64::from(self.datum);
        camera
    }

    /// The reverse of [`Self::camera_from_scene`].
    pub fn camera_to_scene(&self, mut camera: Camera) -> Camera {
        camera.position.y += f64::from(self.datum);
        camera
    }

    pub fn height(&self, point: Vec2) -> f32 {
        if self.near.contains(point) { self.near.at(point) } else { self.far.at(point) }
    }

    pub fn normal(&self, point: Vec2) -> Vec3 {
        if self.near.contains(point) { self.near.normal(point) } else { self.far.normal(point) }
    }

    /// The height of the ground or of the water on it.
    pub fn surface(&self, point: Vec2) -> f32 {
        (self.height(point) + self.river_depth(point).max(0.0)).max(0.0)
    }

    /// The depth of a river at `point`. On land it is negative, by about the ground's height above the water.
    pub fn river_depth(&self, point: Vec2) -> f32 {
        self.rivers.as_ref().map_or(f32::MIN, |rivers| rivers.depths.at(point))
    }

    /// The slope in degrees above which the ground is bare rock. Mountain woods cling to steeper ground.
    pub fn cliff_degrees(&self) -> f32 {
        match self.shape {
            Landform::Island => 38.0,
            Landform::Valley => 44.0,
        }
    }

    /// The approximate x at which a valley's river meets its lake. `None` for an island.
    pub fn mouth(&self) -> Option<f32> {
        (self.shape == Landform::Valley).then_some(valley::MOUTH * self.size)
    }

    /// How far a camera may go from the centre along each axis. From farther out, one would see that the distant forest
    /// is only a colour.
    #[cfg(feature = "app")]
    pub fn camera_range(&self) -> Vec3 {
        match self.shape {
            Landform::Island => Vec3::splat(self.near.extent / 2.0 + 0.3 * island::STRAIT_WIDTH).with_y(6000.0),
            Landform::Valley => Vec3::splat(0.36 * self.size).with_y(self.highest + 200.0),
        }
    }
}

/// The soil's moisture, from the flow accumulation in `drained`, the height and some noise.
fn moisture(heights: &Grid, mut drained: Grid, highest: f32, patches: &Fbm) -> Grid {
    let cell_area = drained.cell_size().powi(2);
    // The logarithm of the drained area, as in the topographic wetness index.
    drained.values.iter_mut().for_each(|cells| *cells = smoothstep(4.0, 10.0, (*cells * cell_area.min(60.0)).ln()));
    for _ in 0..3 {
        drained.blur(0.8);
    }
    Grid::from_fn(drained.side, drained.extent, |point| {
        let height = heights.at(point);
        let inland = 0.3 + 0.6 * drained.at(point) - 0.25 * height / highest + 0.18 * patches.at(point, 2);
        (inland + 0.55 * smoothstep(7.0, 0.5, height)).clamp(0.0, 1.0)
    })
}

/// Makes the rivers' banks wetter and the other gullies drier, since the rivers take their water.
fn moisten_river_banks(moisture: &mut Grid, rivers: &Rivers) {
    let mut nearness =
        Grid::from_fn(moisture.side, moisture.extent, |point| smoothstep(-2.0, -1.0, rivers.depths.at(point)));
    for _ in 0..4 {
        nearness.blur(0.8);
    }
    moisture.update(|point, own| {
        let shore = smoothstep(0.8, 1.0, own);
        (own * (0.75 + 0.25 * shore) + 0.9 * nearness.at(point)).min(1.0)
    });
}
