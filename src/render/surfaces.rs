//! The passes that draw geometry: into the shadow maps, and into the G-buffer.

use std::{collections::BTreeMap, ops::Range};

use glam::UVec2;
use wgpu::BufferUsages;

use super::{
    gpu::{
        Gpu,
        commands::{Commands, Depth},
        memory::{Buffer, StreamBuffer},
        readback::Readback,
    },
    ground::GroundPasses,
    passes::{
        cull::{CullPass, SearchArea},
        hi_z::HiZPass,
        plants::PlantPipelines,
        shadows::{MOST_SUN_VIEWS, ShadowPass},
    },
    resources::{
        context::{RenderContext, Target, ViewBinding},
        depth_slices::{DepthSlices, MAX_SLICES},
        draw_lists::{DrawLists, IndirectArgs, List, ListSizes},
        gpu_scene::FrameContext,
        targets::RenderTargets,
        uniforms::{ENDLESS, ViewUniform},
    },
};
use crate::diagnostics::{Error, Result};

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Counts {
    /// In all passes, with those that only pad a batch.
    pub triangles: u64,
    pub shadow_triangles: u64,
    pub ground_triangles: u64,
    pub detailed_plants: u32,
    pub impostors: u32,
    /// The depth slices that had a plant to draw.
    pub slices: usize,
    /// Whether more was in view than the lists hold, so that the farthest was left out.
    pub overflowed: bool,
}

/// A frame's [`Counts`], on their way from the device.
pub(crate) struct CountsTicket {
    args: Readback,
    /// Of what the CPU chose.
    known: Counts,
    is_full_detail: bool,
}

impl CountsTicket {
    pub fn take(&self) -> Result<Option<Counts>> {
        let Some(args) = self.args.take::<IndirectArgs>()? else { return Ok(None) };
        let (camera, sun) = args.split_at(MAX_SLICES);
        let triangles = |views: &[IndirectArgs]| views.iter().map(IndirectArgs::triangles).sum::<u64>();
        let Counts { shadow_triangles, ground_triangles, .. } = self.known;
        let counts = Counts {
            triangles: triangles(&args) + shadow_triangles + ground_triangles,
            shadow_triangles: triangles(sun) + shadow_triangles,
            ground_triangles,
            detailed_plants: camera.iter().map(|slice| slice.detailed_plants).sum(),
            impostors: camera.iter().map(IndirectArgs::impostors).sum(),
            slices: camera.iter().filter(|slice| slice.triangles() > 0).count(),
            overflowed: camera.iter().any(|slice| slice.overflowed != 0),
        };
        log::debug!("{counts:?}");
        Ok(Some(counts))
    }

    /// Blocks until they have arrived. It is an error if a frame in full detail left anything out.
    pub fn wait(&self, gpu: &Gpu) -> Result<Counts> {
        match gpu.wait_for(|| self.take())? {
            counts if counts.overflowed && self.is_full_detail => {
                Err(Error::limit("more is in view than can be drawn in full detail").help("use fewer trees"))
            }
            counts => Ok(counts),
        }
    }
}

pub(crate) struct SurfacePasses {
    /// The camera's view. Each depth slice writes it in turn, and submits before the next does.
    camera: ViewBinding,
    hi_z: HiZPass,
    cull: CullPass,
    lists: DrawLists,
    full_lists: Option<DrawLists>,
    /// For each target of the camera that has been drawn into.
    pipelines: BTreeMap<Target, (PlantPipelines, GroundPasses)>,
    pub shadows: ShadowPass,
    stream: StreamBuffer,
    /// The indirect arguments of each view of the last frame: the camera's, and then the sun's.
    report: Buffer,
    known_counts: Counts,
    /// Whether parts are culled by the view and by depth. It is off only to show that this changes nothing.
    pub culls_parts: bool,
}

fn pipelines(context: &RenderContext, target: Target) -> (PlantPipelines, GroundPasses) {
    (PlantPipelines::new(context, target), GroundPasses::new(context, target))
}

impl SurfacePasses {
    pub fn new(context: &RenderContext, frame_uniform: &Buffer) -> Self {
        let report_bytes = (MAX_SLICES + MOST_SUN_VIEWS) * size_of::<IndirectArgs>();
        Self {
            camera: ViewBinding::new(context, frame_uniform),
            hi_z: HiZPass::new(context),
            cull: CullPass::new(context),
            lists: DrawLists::new(context, ListSizes::simplified(&context.quality.for_picture(1))),
            full_lists: None,
            pipelines: [(Target::GBuffer, pipelines(context, Target::GBuffer))].into(),
            shadows: ShadowPass::new(context, frame_uniform),
            stream: StreamBuffer::default(),
            report: context.gpu.empty_buffer("report", report_bytes, BufferUsages::COPY_SRC),
            known_counts: Counts::default(),
            culls_parts: true,
        }
    }

    /// Group 0 for the camera.
    pub fn view_group(&self) -> &wgpu::BindGroup {
        &self.camera.group
    }

    /// Makes the lists and the hi-Z maps fit the frame.
    pub fn begin_frame(&mut self, frame: &FrameContext, frame_uniform: &Buffer, targets: &RenderTargets) {
        let context = frame.context;
        if self.hi_z.resize(&context.gpu, targets.size()) {
            self.camera = ViewBinding::with_hi_z(context, frame_uniform, self.hi_z.map());
        }
        let sizes = ListSizes::simplified(frame.quality);
        if self.lists.sizes != sizes {
            self.lists = DrawLists::new(context, sizes);
        }
        let full_sizes = frame.params.is_full_detail.then(|| ListSizes::full_detail(frame.quality));
        if full_sizes != self.full_lists.as_ref().map(|lists| lists.sizes) {
            self.full_lists = full_sizes.map(|sizes| DrawLists::new(context, sizes));
        }
        self.pipelines.entry(targets.kind).or_insert_with(|| pipelines(context, targets.kind));
        self.stream.reset();
        self.known_counts = Counts::default();
    }

    pub fn draw_shadows(&mut self, commands: &mut Commands, frame: &FrameContext) -> Result<()> {
        commands.encoder.clear_buffer(&self.report, 0, None);
        self.known_counts.shadow_triangles =
            self.shadows.draw(commands, frame, &self.cull, &self.lists, &mut self.stream, &self.report)?;
        Ok(())
    }

    /// Fills the G-buffer. Ground comes after its plants, which hide most of it and cost less for each pixel.
    pub fn draw_gbuffer(
        &mut self,
        commands: &mut Commands,
        frame: &FrameContext,
        targets: &RenderTargets,
    ) -> Result<()> {
        // Full detail is the reference, so it leaves out nothing that is in view.
        let slices =
            if frame.params.is_full_detail || !self.culls_parts { DepthSlices::one() } else { DepthSlices::new(frame) };
        for (index, slice) in slices.near.iter().enumerate() {
            self.draw_plants(commands, frame, targets, index, slice.clone())?;
        }
        self.draw_ground(commands, frame, targets, 0.0..slices.distant.as_ref().map_or(ENDLESS, |slice| slice.start))?;
        if let Some(slice) = slices.distant {
            self.draw_plants(commands, frame, targets, slices.near.len(), slice.clone())?;
            self.draw_ground(commands, frame, targets, slice)?;
        }
        Ok(())
    }

    fn draw_plants(
        &self,
        commands: &mut Commands,
        frame: &FrameContext,
        targets: &RenderTargets,
        index: usize,
        slice: Range<f32>,
    ) -> Result<()> {
        let lists = self.full_lists.as_ref().unwrap_or(&self.lists);
        if index > 0 {
            self.hi_z.draw(commands, &targets.depth);
        }
        self.cull.run(commands, frame, lists, &self.camera, &self.camera_view(frame, lists, slice));
        lists.report(&mut commands.encoder, &self.report, index);
        commands.end_stage("culling")?;

        for submission in 0..lists.sizes.submissions {
            let mut pass = match index == 0 && submission == 0 {
                true => commands.render_pass(
                    "plants",
                    &targets.surfaces(),
                    Some(wgpu::Color::TRANSPARENT),
                    Depth::Clear(&targets.depth.view),
                ),
                false => commands.render_pass("plants", &targets.surfaces(), None, Depth::Keep(&targets.depth.view)),
            };
            pass.set_groups(&[&self.camera.group, &frame.scene.land_group]);
            self.pipelines[&targets.kind].0.draw(&mut pass, frame.scene, lists, &List::IN_ORDER, submission);
            drop(pass);
            commands.end_stage("plants")?;
        }
        Ok(())
    }

    fn draw_ground(
        &mut self,
        commands: &mut Commands,
        frame: &FrameContext,
        targets: &RenderTargets,
        metres: Range<f32>,
    ) -> Result<()> {
        if let Some((_, ground)) =
            self.pipelines.get_mut(&targets.kind).filter(|_| frame.scene.data.backdrop().is_none())
        {
            let mut pass = commands.render_pass(
                "grass, debris and terrain",
                &targets.surfaces(),
                None,
                Depth::Keep(&targets.depth.view),
            );
            pass.set_groups(&[&self.camera.group, &frame.scene.land_group]);
            self.known_counts.ground_triangles += ground.draw(&mut pass, frame, &mut self.stream, metres);
        }
        commands.end_stage("ground")
    }

    fn camera_view(&self, frame: &FrameContext, lists: &DrawLists, slice: Range<f32>) -> ViewUniform {
        /// The pixels for a metre from which on an orthographic view has undergrowth.
        const UNDERGROWTH_PIXELS: f32 = 6.0;
        let FrameContext { scene, params, quality, rays, uniform, .. } = *frame;
        let is_forest = scene.data.is_forest();
        let area = SearchArea {
            clip_from_relative: rays.clip_from_relative,
            centre: rays.origin,
            reach: uniform.canopy_range.min(slice.end),
        };
        let search = self.cull.search(frame, lists, &area);
        let focal = rays.focal * params.detail;
        let undergrowth_range = match rays.is_orthographic {
            true if rays.focal > UNDERGROWTH_PIXELS => ENDLESS,
            true => 0.0,
            false => quality.undergrowth_range * params.detail.sqrt(),
        };
        // Culling takes a plant to be as near as a quarter of its extent before its middle.
        let extent = scene.data.prototypes.greatest_extent();
        let has_only_impostors = slice.start >= undergrowth_range
            && focal * extent < quality.impostor_pixels * (slice.start - extent / 4.0)
            && scene.atlas.is_sharp();
        ViewUniform {
            slice_start: slice.start,
            slice_end: slice.end,
            culls_parts: search.culls_parts & u32::from(self.culls_parts),
            is_occluded: (slice.start > 0.0).into(),
            time: params.time,
            focal,
            is_parallel: rays.is_orthographic.into(),
            backward: -rays.forward,
            range: if is_forest { uniform.canopy_range } else { ENDLESS },
            undergrowth_range,
            impostor_pixels: if has_only_impostors { ENDLESS } else { quality.impostor_pixels },
            is_full_detail: params.is_full_detail.into(),
            meshlet_capacity: if has_only_impostors { UVec2::ZERO } else { lists.sizes.capacity.of_meshlets() },
            leaf_pixels: quality.leaf_pixels * if params.is_full_detail { 0.6 } else { 1.0 },
            bark_pixels: quality.bark_pixels,
            enlarged_leaf_pixels: quality.enlarged_leaf_pixels,
            hills_hide: (is_forest && !rays.is_orthographic).into(),
            ..search
        }
    }

    pub fn count_ground_triangles(&mut self, triangles: u64) {
        self.known_counts.ground_triangles += triangles;
    }

    pub fn counts(&self, gpu: &Gpu) -> CountsTicket {
        CountsTicket {
            args: Readback::of_buffer(gpu, self.report.slice(..)),
            known: self.known_counts,
            is_full_detail: self.full_lists.is_some(),
        }
    }
}
