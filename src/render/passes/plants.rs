//! Drawing plants, with a pipeline for each list.

use super::{impostors, leaves, wood};
use crate::render::resources::{
    context::{RenderContext, Target},
    draw_lists::{DrawLists, List, PerList},
};

pub(crate) struct PlantPipelines {
    pub pipelines: PerList<Option<wgpu::RenderPipeline>>,
}

impl PlantPipelines {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let wood = wood::pipelines(context, target);
        let cards = leaves::pipeline(context, target);
        let impostors = (target != Target::Baked).then(|| impostors::pipeline(context, target));
        Self {
            pipelines: PerList([wood.fine_tubes, Some(wood.coarse_tubes), Some(wood.joints), Some(cards), impostors]),
        }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, lists: &DrawLists) {
        for list in List::ALL {
            if let Some(pipeline) = &self.pipelines[list] {
                pass.set_pipeline(pipeline);
                lists.draw(pass, list);
            }
        }
    }
}
