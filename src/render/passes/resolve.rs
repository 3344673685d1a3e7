//! Temporal antialiasing: the last pass mixes each sample into those before it.

use glam::Vec2;

use crate::render::{
    gpu::{
        Gpu, bindings,
        bindings::{Binding, BindingKind, FILTERED, Layout, UNFILTERED},
        commands::{Commands, Depth, set_groups},
        device::whole_view,
        pipelines::{PICTURE, PipelineDesc},
    },
    resources::{
        context::RenderContext,
        shader_sources::Shader,
        targets::{HISTORY, RenderTargets},
    },
};

/// Where in its pixel a sample lies, from the middle. Any run of Roberts's R2 sequence is evenly spread.
pub(crate) fn jitter(sample: u32) -> Vec2 {
    (0.5 + Vec2::new(0.754_877_7, 0.569_840_3) * sample as f32).fract() - 0.5
}

pub(crate) struct ResolvePass {
    layout: Layout,
    still: wgpu::RenderPipeline,
    moving: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl ResolvePass {
    pub fn new(context: &RenderContext) -> Self {
        let (gpu, module) = (&context.gpu, context.module(Shader::Resolve));
        let slots = [
            BindingKind::Texture(FILTERED),
            BindingKind::Texture(FILTERED),
            BindingKind::Texture(UNFILTERED),
            BindingKind::Sampler,
        ];
        let layout = bindings::layout(gpu, "resolve", wgpu::ShaderStages::NONE, &slots);
        let pipeline = |fragment| {
            let layouts = vec![&context.view_layout, &layout];
            PipelineDesc {
                layouts,
                targets: &[HISTORY, PICTURE],
                depth: None,
                ..context.pipeline(&module, "corner", fragment)
            }
            .build(gpu)
        };
        Self {
            still: pipeline("still"),
            moving: pipeline("moving"),
            sampler: gpu.sampler(wgpu::AddressMode::ClampToEdge),
            layout,
        }
    }

    pub fn draw(
        &self,
        gpu: &Gpu,
        commands: &mut Commands,
        targets: &mut RenderTargets,
        view_group: &wgpu::BindGroup,
        is_moving: bool,
    ) {
        let [latest, history, depth] = [&targets.latest, &targets.history[0], &targets.depth].map(Binding::View);
        let group = bindings::bind(gpu, &self.layout, &[latest, history, depth, Binding::Sampler(&self.sampler)]);
        let mut pass =
            commands.render_pass("resolve", &[&targets.history[1], &whole_view(&targets.picture)], None, Depth::None);
        pass.set_pipeline(if is_moving { &self.moving } else { &self.still });
        set_groups(&mut pass, &[view_group, &group]);
        pass.draw(0..3, 0..1);
        targets.history.swap(0, 1);
    }
}
