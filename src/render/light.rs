//! The passes that light the G-buffer, and add the sky, the air and the water.

use super::{
    gpu::{commands::Commands, memory::Texture},
    passes::{
        air_light::AirLightPass,
        clouds::CloudPass,
        hill_shadows::HillShadowPass,
        lighting::{LightingInputs, LightingPass},
        probes::ProbePass,
        water::WaterPass,
    },
    resources::{context::RenderContext, gpu_scene::FrameContext, sky::Sky, targets::RenderTargets},
    surfaces::SurfacePasses,
};
use crate::diagnostics::Result;

pub(super) struct LightPasses {
    hill_shadows: HillShadowPass,
    probes: ProbePass,
    clouds: CloudPass,
    air_light: AirLightPass,
    lighting: LightingPass,
    water: WaterPass,
    shadow_test: wgpu::Sampler,
}

impl LightPasses {
    pub fn new(context: &RenderContext) -> Self {
        Self {
            hill_shadows: HillShadowPass::new(context),
            probes: ProbePass::new(context),
            clouds: CloudPass::new(context),
            air_light: AirLightPass::new(context),
            lighting: LightingPass::new(context),
            water: WaterPass::new(context),
            shadow_test: context.gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                label: Some("shadow test"),
                address_mode_u: wgpu::AddressMode::Repeat,
                address_mode_v: wgpu::AddressMode::Repeat,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..Default::default()
            }),
        }
    }

    /// Renews what the hills hide of the sun and the light probes, if the frame needs that.
    pub fn draw_occlusion(
        &mut self,
        commands: &mut Commands,
        frame: &FrameContext,
        sky: &Sky,
        view_group: &wgpu::BindGroup,
    ) {
        self.hill_shadows.draw(commands, frame, view_group);
        self.probes.draw(commands, frame, sky, view_group);
    }

    /// Fills `targets.latest`. Returns the triangles of the water. `scratch` is an HDR texture that is at least as large.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        frame: &FrameContext,
        sky: &Sky,
        surfaces: &SurfacePasses,
        targets: &RenderTargets,
        scratch: &Texture,
    ) -> Result<u64> {
        let light_group = frame.context.light_layout.bind(
            commands.gpu,
            &[&sky.maps, &surfaces.shadows.texture, &self.shadow_test, &self.hill_shadows.map, &self.probes.texture],
        );
        let groups = [surfaces.view_group(), &frame.scene.land_group, &light_group];
        let clouds = self.clouds.draw(commands, frame, groups);
        let air_light = self.air_light.draw(commands, frame, groups);
        commands.end_stage("clouds and air")?;

        let inputs = LightingInputs { groups, targets, air_light };
        self.lighting.draw(commands, frame, &inputs, clouds.seen);
        let triangles = if frame.scene.data.is_forest() {
            self.water.draw(commands, frame, &inputs, clouds.environment, scratch)
        } else {
            0
        };
        commands.end_stage("light, sky and water").map(|()| triangles)
    }
}
