//! Drawing a sketch.
//!
//! A sketch is uploaded once. The canvas keeps its picture, so an animation's tick draws only the new strokes, and a
//! drawing too large for one frame is finished over the next ones.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2};

use crate::{
    diagnostics::{Error, ErrorKind, Result},
    platform::shared_struct,
    render::{
        gpu::{
            Gpu,
            bindings::{BindingKind, Layout},
            commands::{Commands, Depth, RenderPass},
            memory::{Buffer, Texture, TextureDesc},
            pipelines::{PICTURE, PipelineCache, PipelineDesc, RenderPipeline},
            profiler::{FrameTicket, Profiling},
            shaders::Shader,
        },
        resources::{gpu_sketch::GpuSketch, view_params::Region},
    },
    render_scene::sketch::{GRID_LIMIT, Grid, RUN, RUNS_A_BUFFER, RenderSketch, Shape},
    sketch::SketchView,
    turtle::PagePose,
};

shared_struct! {
    /// Twin of `Canvas` in `shaders/canvas.wesl`.
    struct CanvasUniform {
        centre: IVec2,
        centre_rest: Vec2,
        half_size: Vec2,
        pixels_per_step: f32,
        display_scale: f32,
    }
}

impl Grid {
    fn uniform(self, view: SketchView, region: &Region, display_scale: f32) -> CanvasUniform {
        let centre = (view.plane_from_screen(region.offset().as_dvec2()) - self.middle) * self.steps_per_unit;
        let whole = centre.round().clamp(DVec2::splat(-GRID_LIMIT), DVec2::splat(GRID_LIMIT));
        CanvasUniform {
            centre: whole.as_ivec2(),
            centre_rest: (centre - whole).as_vec2(),
            half_size: glam::UVec2::from(region.size).as_vec2() / 2.0,
            pixels_per_step: (view.scale / self.steps_per_unit) as f32,
            display_scale,
        }
    }
}

/// What a 2D frame is asked to show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Page {
    pub view: SketchView,
    pub region: Region,
    /// Pixels for a point of the user interface.
    pub display_scale: f32,
    /// How many symbols have been read.
    pub step: usize,
    pub turtle: Option<PagePose>,
    pub is_transparent: bool,
}

pub(crate) struct CanvasFrame {
    /// Whether the page lacks no more shapes.
    pub is_complete: bool,
    pub ticket: FrameTicket,
}

/// What is on the canvas's sheet.
struct Drawn {
    uniform: CanvasUniform,
    is_transparent: bool,
    shapes: usize,
}

struct UniformBinding {
    uniform: Buffer,
    group: wgpu::BindGroup,
}

pub(crate) struct Canvas {
    gpu: Gpu,
    pub pipelines: PipelineCache,
    pipeline: RenderPipeline,
    /// For the sketch, and for the turtle in screen space.
    bindings: [UniformBinding; 2],
    turtle: Buffer,
    sheet: Texture,
    /// The sheet with the turtle on it.
    picture: Texture,
    resident: Option<GpuSketch>,
    drawn: Option<Drawn>,
    /// All that frames have sent to the device.
    pub uploaded_bytes: usize,
}

impl Canvas {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = Layout::new(gpu, "canvas", &[BindingKind::Uniform]);
        let pipelines = PipelineCache::new(gpu, Vec::new());
        let mut desc = PipelineDesc { blends: true, ..PipelineDesc::new(Shader::Canvas, "corner", "ink", &[&layout]) }
            .with_buffer::<Shape>();
        desc.primitive.topology = wgpu::PrimitiveTopology::TriangleStrip;
        let binding = |label| {
            let uniform = gpu.empty_buffer(label, size_of::<CanvasUniform>(), wgpu::BufferUsages::UNIFORM);
            UniformBinding { group: layout.bind(gpu, &[&uniform]), uniform }
        };
        Self {
            gpu: gpu.clone(),
            pipeline: pipelines.render(desc),
            pipelines,
            bindings: ["canvas", "turtle"].map(binding),
            turtle: gpu.empty_buffer("turtle", 16 * size_of::<Shape>(), wgpu::BufferUsages::VERTEX),
            sheet: gpu.target("sheet", [1; 2], PICTURE),
            picture: gpu.target("picture", [1; 2], PICTURE),
            resident: None,
            drawn: None,
            uploaded_bytes: 0,
        }
    }

    /// What has been drawn, with premultiplied alpha.
    pub fn picture(&self) -> &Texture {
        &self.picture
    }

    /// Does one frame's share of uploading `sketch`, in place of the last. Returns whether it can be drawn.
    pub fn load(&mut self, sketch: &Arc<RenderSketch>) -> Result<bool> {
        if self.resident.take_if(|resident| !Arc::ptr_eq(&resident.data, sketch)).is_some() {
            self.drawn = None;
        }
        let is_resident = self.resident.get_or_insert_with(|| GpuSketch::new(&self.gpu, sketch)).load(&self.gpu);
        self.gpu.check().map(|()| is_resident)
    }

    /// Draws about `most` shapes of the loaded sketch that the page still lacks.
    pub fn draw(&mut self, page: &Page, most: usize, profiling: Profiling) -> Result<CanvasFrame> {
        let Some(GpuSketch { data: sketch, buffers, .. }) = &self.resident else {
            return Err(Error::new(ErrorKind::Gpu, "no drawing is loaded"));
        };
        let (sketch, buffers) = (sketch.clone(), buffers.clone());
        let (gpu, size) = (self.gpu.clone(), page.region.size);
        if self.sheet.extent() != size {
            let picture = TextureDesc::target("picture", size, PICTURE);
            self.sheet = gpu.target("sheet", size, PICTURE);
            self.picture =
                gpu.texture(&TextureDesc { usage: picture.usage | wgpu::TextureUsages::COPY_DST, ..picture });
            self.drawn = None;
        }
        let uniform = sketch.grid.uniform(page.view, &page.region, page.display_scale);
        let wanted = sketch.symbols.partition_point(|&symbol| (symbol as usize) < page.step);
        let is_kept = |drawn: &Drawn| {
            drawn.uniform == uniform && drawn.is_transparent == page.is_transparent && drawn.shapes <= wanted
        };
        let kept = self.drawn.take().filter(is_kept).map(|drawn| drawn.shapes);
        let [r, g, b] = sketch.background.0.map(|byte| f64::from(byte) / 255.0);
        let paper = if page.is_transparent { wgpu::Color::TRANSPARENT } else { wgpu::Color { r, g, b, a: 1.0 } };

        let mut commands = Commands::profiled(&gpu, "drawing", profiling)?;
        let mut pass =
            commands.render_pass("canvas", &[&self.sheet.view], kept.is_none().then_some(paper), Depth::None);
        self.use_binding(&mut pass, 0, uniform);
        let (mut next, mut drawn) = (kept.unwrap_or(0), 0);
        while next < wanted && drawn < most {
            let (index, end) = (next / RUN, wanted.min((next / RUN + 1) * RUN));
            let (run, centre) = (&sketch.runs[index], uniform.centre.as_vec2() + uniform.centre_rest);
            let reach = (uniform.half_size + (run.pixels + 2.0) * page.display_scale) / uniform.pixels_per_step;
            if (centre + reach).cmpge(run.min).all() && (centre - reach).cmple(run.max).all() {
                let first = index / RUNS_A_BUFFER * RUNS_A_BUFFER * RUN;
                pass.set_vertex_buffer(0, buffers[index / RUNS_A_BUFFER].slice(..));
                pass.draw(0..4, (next - first) as u32..(end - first) as u32);
                drawn += end - next;
            }
            next = end;
        }
        drop(pass);
        self.drawn = Some(Drawn { uniform, is_transparent: page.is_transparent, shapes: next });

        commands.encoder.copy_texture_to_texture(
            self.sheet.as_image_copy(),
            self.picture.as_image_copy(),
            self.sheet.size(),
        );
        if let Some(pose) = page.turtle {
            self.draw_turtle(&mut commands, page, pose);
        }
        commands.finish("drawing").map(|ticket| CanvasFrame { is_complete: next == wanted, ticket })
    }

    fn use_binding(&mut self, pass: &mut RenderPass, index: usize, uniform: CanvasUniform) {
        self.gpu.write(&self.bindings[index].uniform, &[uniform]);
        self.uploaded_bytes += size_of::<CanvasUniform>();
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings[index].group, &[]);
    }

    /// An arrowhead of a fixed size on screen.
    fn draw_turtle(&mut self, commands: &mut Commands, page: &Page, pose: PagePose) {
        const ARROW: [Vec2; 4] =
            [Vec2::new(13.0, 0.0), Vec2::new(-8.0, 8.0), Vec2::new(-3.0, 0.0), Vec2::new(-8.0, -8.0)];
        const ORANGE: [u8; 4] = [0xf2, 0x7a, 0x1a, 0xff];
        let screen = Grid { middle: DVec2::ZERO, steps_per_unit: 256.0 };
        let place = page.view.screen_from_plane(pose.position.truncate()).as_vec2() * Vec2::new(1.0, -1.0);
        let heading = pose.heading.truncate().as_vec2().normalize_or(Vec2::Y);
        let [tip, left, notch, right] = ARROW.map(|corner| place + heading.rotate(corner) * page.display_scale);
        let shapes: Vec<Shape> =
            screen.fill(&[tip, left, notch, right], &[[tip, left, notch], [tip, notch, right]], ORANGE).collect();
        self.gpu.write(&self.turtle, &shapes);
        self.uploaded_bytes += size_of_val(&shapes[..]);
        let mut pass = commands.render_pass("turtle", &[&self.picture.view], None, Depth::None);
        self.use_binding(
            &mut pass,
            1,
            screen.uniform(SketchView { centre: DVec2::ZERO, scale: 1.0 }, &page.region, page.display_scale),
        );
        pass.set_vertex_buffer(0, self.turtle.slice(..));
        pass.draw(0..4, 0..shapes.len() as u32);
    }
}

#[cfg(test)]
mod gpu_tests {
    use super::*;
    use crate::{
        diagnostics::Progress,
        grammar::{Grammar, Options},
        render::picture::Picture,
        sketch::{Sketch, Style},
        turtle::Skeleton,
    };

    /// The mean row of the ink in the middle column.
    fn ink_row(picture: &Picture) -> f64 {
        let column: Vec<f64> = picture.pixels.iter().skip(32).step_by(64).map(|pixel| f64::from(pixel[3])).collect();
        column.iter().zip(0..).map(|(ink, row)| ink * f64::from(row)).sum::<f64>() / column.iter().sum::<f64>()
    }

    #[test]
    fn a_line_is_steady_at_a_million_times() {
        let (gpu, options) = (Gpu::headless(&Default::default()).unwrap(), Options::default());
        let skeleton =
            Skeleton::new(&Grammar::parse("axiom: -(63)F(1000)").unwrap().derive(&options).unwrap()).unwrap();
        let sketch = Sketch::new(&skeleton, Style::Normal, [64; 2]).unwrap();
        let sketch = Arc::new(RenderSketch::new(&sketch, &Progress::default()).unwrap());
        let ends = [skeleton.segments[0].start, skeleton.segments[0].end]
            .map(|end| sketch.grid.point(end.truncate()).as_dvec2());
        let on_line = sketch.grid.middle + ends[0].lerp(ends[1], 0.3) / sketch.grid.steps_per_unit;
        let (mut canvas, scale) = (Canvas::new(&gpu), 1e6 * sketch.frame.fitted_view(DVec2::splat(1000.0)).scale);
        assert!(canvas.load(&sketch).unwrap());
        for nudge in 0..12 {
            let view = SketchView { centre: on_line + DVec2::Y * f64::from(nudge) / scale, scale };
            let page = Page {
                view,
                region: Region::whole([64; 2]),
                display_scale: 1.0,
                step: usize::MAX,
                turtle: None,
                is_transparent: true,
            };
            assert!(canvas.draw(&page, usize::MAX, Profiling::Off).unwrap().is_complete);
            let row = ink_row(&Picture::read(&gpu, canvas.picture()).unwrap());
            assert!((row - 31.25 - f64::from(nudge)).abs() < 0.1, "{nudge}: {row}");
        }
        assert_eq!(canvas.uploaded_bytes, 12 * size_of::<CanvasUniform>(), "panning uploads no geometry");
    }
}
