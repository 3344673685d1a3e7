//! The ground and what lies on it, as the camera sees them.

use std::ops::Range;

use super::{
    gpu::{commands::RenderPass, memory::StreamBuffer},
    passes::{debris::DebrisPass, grass::GrassPass, litter::LitterPass, pebbles::PebblePass, terrain::TerrainPass},
    resources::{
        camera_rays::side_planes,
        context::{RenderContext, Target},
        debris_selection::Search,
        gpu_scene::FrameContext,
    },
};
use crate::land::ground::GroundColors;

pub(super) struct GroundPasses {
    terrain: TerrainPass,
    grass: GrassPass,
    litter: Option<LitterPass>,
    pebbles: PebblePass,
    debris: DebrisPass,
}

impl GroundPasses {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        Self {
            terrain: TerrainPass::new(context, target),
            grass: GrassPass::new(context, target),
            litter: (context.quality.litter_density > 0.0).then(|| LitterPass::new(context, target)),
            pebbles: PebblePass::new(context, target),
            debris: DebrisPass::new(context, target),
        }
    }

    /// Draws the land within some `metres` of the camera, and returns its triangles. A frame's first call starts at 0,
    /// and also draws all that lies on the land.
    pub fn draw(
        &mut self,
        pass: &mut RenderPass,
        frame: &FrameContext,
        stream: &mut StreamBuffer,
        metres: Range<f32>,
    ) -> u64 {
        let is_first = metres.start == 0.0;
        let cover = if is_first { self.draw_cover(pass, frame, stream) } else { 0 };
        if !frame.scene.data.is_forest() {
            return cover + self.terrain.draw_lawn(pass);
        }
        if is_first {
            self.terrain.choose(frame);
        }
        cover + self.terrain.draw(pass, frame, stream, metres)
    }

    /// Draws the grass, the litter, the pebbles and the debris.
    fn draw_cover(&mut self, pass: &mut RenderPass, frame: &FrameContext, stream: &mut StreamBuffer) -> u64 {
        let FrameContext { scene, params, quality, rays, .. } = *frame;
        let mut triangles = 0;
        if GroundColors::of(scene.data.environment.weather.season).snow < 1.0 {
            triangles += self.grass.draw(pass, frame, stream);
            triangles += self.litter.as_ref().map_or(0, |litter| litter.draw(pass, frame, stream));
            triangles += self.pebbles.draw(pass, frame, stream);
        }
        let search = Search {
            origin: rays.origin,
            planes: side_planes(rays.clip_from_relative),
            reach: quality.debris_range,
            focal: rays.focal * params.detail,
            has_perspective: !rays.is_orthographic,
        };
        triangles + self.debris.draw(pass, frame, stream, &search)
    }
}
