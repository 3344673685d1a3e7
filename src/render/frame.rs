//! A 3D frame: its passes, in order.

use std::sync::Arc;

use glam::{Mat4, Vec2};

use super::{
    gpu::{
        pipelines,
        pipelines::Depth,
        recorder::{PassTime, Recorder},
    },
    passes::{
        cull::{Cull, Lists, MAX_RANGE, Orders},
        grass::Grass,
        lighting::Lighting,
        plants::{Plants, Purpose},
        resolve,
        resolve::{Resolve, Targets},
        shadows::{Cover, Shadows},
        terrain::Ground,
    },
    resources::{
        land_maps,
        scene::{Setting, Stage},
        uniforms::{FrameUniform, Lens, NEAR, Region, Shot, ViewBinding, ViewUniform},
    },
    uploader::Backstage,
};
use crate::{
    error::{Error, Result},
    land::ground::GroundColors,
};

/// The camera, then up to four cascades.
const VIEWS: usize = 5;
/// Stands for "no limit" in a shader.
const ENDLESS: f32 = 1e9;

/// How a frame relates to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sampling {
    /// That many samples of this very shot have been drawn, and this one joins their mean. With 0, the frame owes
    /// nothing to any before it.
    Still(u32),
    /// The next frame of a moving picture.
    #[cfg(feature = "app")]
    Moving,
}

/// What the last frame drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Counts {
    /// In all passes, with those that only pad a batch.
    pub triangles: u64,
    pub shadow_triangles: u64,
    pub ground_triangles: u64,
    pub detailed_plants: u32,
    pub impostors: u32,
    /// Whether more was in view than the lists hold, so that the farthest was left out.
    pub overflowed: bool,
}

pub(crate) struct Scenery {
    backstage: Arc<Backstage>,
    frame: wgpu::Buffer,
    camera: ViewBinding,
    cull: Cull,
    lists: Lists,
    full_lists: Option<Lists>,
    plants: Plants,
    ground: Ground,
    grass: Grass,
    shadows: Shadows,
    lighting: Lighting,
    resolve: Resolve,
    targets: Targets,
    /// The orders of each view that the last frame drew.
    report: wgpu::Buffer,
    ground_triangles: u64,
    /// The lens of the picture in the history, without jitter.
    previous: Option<Lens>,
    sample: u32,
}

impl Scenery {
    pub fn new(backstage: &Arc<Backstage>) -> Self {
        let shop = &backstage.shop;
        let frame = shop.gpu.empty_buffer("frame", size_of::<FrameUniform>(), wgpu::BufferUsages::UNIFORM);
        Self {
            backstage: backstage.clone(),
            camera: ViewBinding::new(shop, &frame),
            cull: Cull::new(shop),
            lists: Lists::new(shop, false),
            full_lists: None,
            plants: Plants::new(shop, Purpose::Seen),
            ground: Ground::new(shop),
            grass: Grass::new(shop),
            shadows: Shadows::new(shop, &frame),
            lighting: Lighting::new(shop),
            resolve: Resolve::new(shop),
            targets: Targets::new(&shop.gpu, [1; 2]),
            report: shop.gpu.empty_buffer("report", VIEWS * size_of::<Orders>(), wgpu::BufferUsages::MAP_READ),
            ground_triangles: 0,
            previous: None,
            sample: 0,
            frame,
        }
    }

    /// Samples a pixel that a still gets at this quality.
    pub fn samples(&self) -> u32 {
        self.backstage.shop.budget.samples
    }

    /// What has been drawn, with premultiplied alpha.
    pub fn picture(&self) -> &wgpu::Texture {
        &self.targets.picture
    }

    /// Draws one sample. With `is_timed` it waits for each pass, and returns their times.
    pub fn draw(
        &mut self,
        stage: &Stage,
        shot: &Shot,
        region: Region,
        sampling: Sampling,
        is_timed: bool,
    ) -> Result<Vec<PassTime>> {
        let backstage = self.backstage.clone();
        let (shop, gpu) = (&backstage.shop, &backstage.shop.gpu);
        let (lens, covers, frame) = self.prepare(stage, shot, region, sampling);
        let mut recorder = Recorder::new(gpu, is_timed)?;
        recorder.encoder.clear_buffer(&self.report, 0, None);

        self.shadows.draw_hills(&mut recorder.encoder, stage, &self.camera.group, frame.sun);
        for (index, cover) in covers.iter().enumerate() {
            if self.shadows.take_due(index, cover, stage, shot, frame.sun) {
                self.draw_cascade(&mut recorder.encoder, index, cover, stage, &lens);
            }
        }
        recorder.lap("shadows")?;

        let lists = self.full_lists.as_ref().unwrap_or(&self.lists);
        let view = self.camera_view(stage, lists, shot, &lens, frame.canopy_range);
        self.camera.set(gpu, &view);
        self.cull.run(gpu, &mut recorder.encoder, stage, lists, &self.camera.group, view.slots);
        lists.report(&mut recorder.encoder, &self.report, 0);
        recorder.lap("culling")?;

        let targets = &self.targets;
        let groups = [&self.camera.group, &stage.group];
        let mut pass =
            pipelines::begin(&mut recorder.encoder, &[&targets.surfaces], None, Depth::Clear(&targets.depth));
        pipelines::set_groups(&mut pass, &groups);
        lists.draw(&mut pass, &self.plants);
        drop(pass);
        recorder.lap("plants")?;

        // The ground comes after the plants, which hide most of it and cost less for each pixel.
        let mut pass = pipelines::begin(&mut recorder.encoder, &[&targets.surfaces], None, Depth::Keep(&targets.depth));
        pipelines::set_groups(&mut pass, &groups);
        let blades = if frame.snow < 1.0 { self.grass.draw(shop, &mut pass, stage, &lens) } else { 0 };
        self.ground_triangles =
            blades + self.ground.draw(gpu, &mut pass, stage.forest().map(|forest| &*forest.terrain), &lens);
        drop(pass);
        recorder.lap("ground")?;

        let light_group = self.lighting.group(shop, targets, &self.shadows);
        let mut pass =
            pipelines::begin(&mut recorder.encoder, &[&targets.latest], None, Depth::ReadOnly(&targets.depth));
        pipelines::set_groups(&mut pass, &[&self.camera.group, &stage.group, &light_group]);
        self.lighting.draw_light_and_sky(&mut pass);
        if stage.forest().is_some() {
            self.lighting.draw_water(&mut pass);
        }
        drop(pass);
        recorder.lap("light, sky and water")?;

        let is_moving = !matches!(sampling, Sampling::Still(_));
        self.resolve.draw(gpu, &mut recorder.encoder, &mut self.targets, &self.camera.group, is_moving);
        recorder.lap("antialiasing")?;
        recorder.submit()
    }

    /// Makes the frame's resources fit, and writes its uniform.
    fn prepare(
        &mut self,
        stage: &Stage,
        shot: &Shot,
        region: Region,
        sampling: Sampling,
    ) -> (Lens, Vec<Cover>, FrameUniform) {
        /// Moving pictures go round this many sample positions.
        const CYCLE: u32 = 64;
        let shop = &self.backstage.shop;
        if self.targets.size != region.size {
            (self.targets, self.previous) = (Targets::new(&shop.gpu, region.size), None);
        }
        if shot.is_full_detail != self.full_lists.is_some() {
            self.full_lists = shot.is_full_detail.then(|| Lists::new(shop, true));
        }
        let history_weight;
        (self.sample, history_weight) = match sampling {
            Sampling::Still(drawn) => (drawn, drawn as f32 / (drawn + 1) as f32),
            #[cfg(feature = "app")]
            Sampling::Moving => (self.sample + 1, if shop.gpu.is_software() { 0.7 } else { 0.9 }),
        };
        if sampling == Sampling::Still(0) {
            self.shadows.forget();
        }
        self.sample %= CYCLE;
        let (lens, steady) =
            (Lens::new(shot, &region, resolve::jitter(self.sample)), Lens::new(shot, &region, Vec2::ZERO));
        let previous = self.previous.replace(steady);
        let before = previous.unwrap_or(steady);
        // Undoing the jitter keeps a pixel that hasn't moved on its own history.
        let unjitter = (resolve::jitter(self.sample) * Vec2::new(-2.0, 2.0) / glam::UVec2::from(region.size).as_vec2())
            .extend(0.0);
        let daylight = self.lighting.daylight(shop, shot);
        let covers = Shadows::covers(shop, stage, shot, daylight.sun);
        let colors = GroundColors::of(shot.weather.season);
        // The tree that `canopy_pixels` is about is 20 m high.
        let canopy_range = (lens.focal * shot.detail * 20.0 / shop.budget.canopy_pixels).clamp(900.0, MAX_RANGE);
        let mut frame = FrameUniform {
            history_from_relative: Mat4::from_translation(unjitter)
                * before.clip_from_relative
                * Mat4::from_translation((lens.origin - before.origin).as_vec3()),
            sun_axes: Shadows::sun_axes(daylight.sun),
            ray_corner: lens.ray_corner,
            time: shot.time,
            ray_x: lens.ray_x,
            growth: shot.growth,
            ray_y: lens.ray_y,
            wind: shot.weather.wind as f32,
            origin: lens.origin.as_vec3(),
            snow: colors.snow,
            sun: daylight.sun,
            clouds: shot.weather.clouds as f32,
            sunlight: daylight.sunlight,
            haze: shot.weather.haze as f32,
            skylight: daylight.skylight,
            canopy_range: if shot.is_full_detail { MAX_RANGE } else { canopy_range },
            bounce: colors.bounce,
            disc_radius: if let Setting::Lawn { radius, .. } = stage.setting { radius } else { 0.0 },
            lush: colors.lush,
            history_weight: if previous.is_some() { history_weight } else { 0.0 },
            dry: colors.dry,
            flowers: colors.flowers,
            litter: colors.litter,
            near: NEAR,
            extents: land_maps::extents(stage.forest()),
            size: glam::UVec2::from(region.size).as_vec2(),
            sample: self.sample,
            shows_levels: shot.shows_levels.into(),
            is_clear: shot.is_clear.into(),
            shelter: stage.forest().map_or(0.0, |forest| forest.shelter_at(lens.origin.as_vec3()))
                * (1.0 - colors.snow),
            ..FrameUniform::default()
        };
        for (index, cover) in covers.iter().enumerate() {
            frame.cascades[index] = (cover.centre - lens.origin).as_vec3().extend(cover.cascade.radius);
        }
        shop.gpu.write(&self.frame, &[frame]);
        (lens, covers, frame)
    }

    /// The thresholds of detail, added to a view's search.
    fn with_detail(&self, stage: &Stage, search: ViewUniform) -> ViewUniform {
        let budget = &self.backstage.shop.budget;
        // One tree alone can have the whole frame's triangles.
        let is_alone = stage.forest().is_none();
        ViewUniform {
            card_pixels: budget.card_pixels * if is_alone { 0.15 } else { 1.0 },
            wood_pixels: budget.wood_pixels * if is_alone { 0.1 } else { 1.0 },
            fine_pixels: budget.fine_pixels * if is_alone { 0.3 } else { 1.0 },
            most_parts: if is_alone { 500_000.0 } else { budget.most_parts },
            ..search
        }
    }

    pub(super) fn camera_view(
        &self,
        stage: &Stage,
        lists: &Lists,
        shot: &Shot,
        lens: &Lens,
        range: f32,
    ) -> ViewUniform {
        let budget = &self.backstage.shop.budget;
        let search = self.cull.search(stage, lists, lens.clip_from_relative, lens.origin, lens.origin, range);
        ViewUniform {
            focal: lens.focal * shot.detail,
            range: if stage.forest().is_some() { range } else { ENDLESS },
            undergrowth_range: budget.undergrowth_range * shot.detail.sqrt(),
            impostor_pixels: budget.impostor_pixels,
            is_full_detail: shot.is_full_detail.into(),
            hills_hide: stage.forest().is_some().into(),
            ..self.with_detail(stage, search)
        }
    }

    fn draw_cascade(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        index: usize,
        cover: &Cover,
        stage: &Stage,
        lens: &Lens,
    ) {
        let (shop, binding, detail) = (&self.backstage.shop, &self.shadows.views[index], cover.cascade.detail);
        let search =
            self.cull.search(stage, &self.lists, cover.clip_from_relative, lens.origin, cover.centre, cover.reach);
        let view = ViewUniform {
            focal: detail.unwrap_or(1.0),
            is_sun: 1,
            range: ENDLESS,
            undergrowth_range: if detail.is_some() { shop.budget.undergrowth_range } else { 0.0 },
            impostor_pixels: if detail.is_some() { 1.0 / ENDLESS } else { ENDLESS },
            ..self.with_detail(stage, search)
        };
        binding.set(&shop.gpu, &view);
        self.cull.run(&shop.gpu, encoder, stage, &self.lists, &binding.group, view.slots);
        self.lists.report(encoder, &self.report, 1 + index);
        let mut pass = pipelines::begin(encoder, &[], None, Depth::Clear(&self.shadows.layers[index]));
        pipelines::set_groups(&mut pass, &[&binding.group, &stage.group]);
        self.lists.draw(&mut pass, &self.shadows.plants);
    }

    /// As [`Scenery::counts`], but it is an error if a frame in full detail left anything out.
    pub fn complete_counts(&self) -> Result<Counts> {
        match self.counts()? {
            counts if counts.overflowed && self.full_lists.is_some() => {
                Err(Error::limit("more is in view than can be drawn in full detail").help("use fewer trees"))
            }
            counts => Ok(counts),
        }
    }

    /// Waits for the last frame, and says what it drew.
    pub fn counts(&self) -> Result<Counts> {
        let orders: Vec<Orders> = bytemuck::pod_collect_to_vec(&self.backstage.shop.gpu.read(&self.report)?);
        let shadow_triangles = orders[1..].iter().map(Orders::triangles).sum();
        Ok(Counts {
            triangles: orders[0].triangles() + shadow_triangles + self.ground_triangles,
            shadow_triangles,
            ground_triangles: self.ground_triangles,
            detailed_plants: orders[0].detailed_plants(),
            impostors: orders[0].impostors(),
            overflowed: orders[0].overflowed != 0,
        })
    }
}
