//! The camera's passes, from linear HDR light to a picture.

use super::{
    gpu::{
        commands::Commands,
        memory::{Buffer, Texture},
    },
    passes::{
        bloom::BloomPass,
        exposure::ExposurePass,
        tone_map::{Encoding, ToneMapInputs, ToneMapPass},
    },
    resources::{context::RenderContext, response::ResponseUniform},
};
use crate::diagnostics::{Error, ErrorKind, Result};

/// A frame in linear light. A value of 1 in it is a luminance of `incident / exposure` cd/m².
pub(crate) struct LinearFrame<'a> {
    pub texture: &'a Texture,
    /// One `f32`.
    pub exposure: &'a Buffer,
    pub incident: f32,
}

fn nothing_drawn() -> Error {
    Error::new(ErrorKind::Gpu, "no frame has been drawn yet")
}

pub(crate) struct PostProcessing {
    /// The light of the last picture, and the incident light in cd/m² that it is divided by.
    last: Option<(Texture, f32)>,
    response: Buffer,
    supersample: u32,
    exposure: ExposurePass,
    bloom: BloomPass,
    tone_map: ToneMapPass,
}

impl PostProcessing {
    pub fn new(context: &RenderContext) -> Self {
        Self {
            response: context.gpu.empty_buffer("response", size_of::<ResponseUniform>(), wgpu::BufferUsages::UNIFORM),
            last: None,
            supersample: 1,
            exposure: ExposurePass::new(context),
            bloom: BloomPass::new(context),
            tone_map: ToneMapPass::new(context),
        }
    }

    pub fn exposure(&self) -> &Buffer {
        &self.exposure.exposure
    }

    /// The last picture, in sRGB with premultiplied alpha.
    pub fn picture(&self) -> Result<&Texture> {
        self.tone_map.result(Encoding::Display).ok_or_else(nothing_drawn)
    }

    /// The same in linear light.
    pub fn linear_picture(&mut self, context: &RenderContext) -> Result<LinearFrame<'_>> {
        let (light, incident) = self.last.clone().ok_or_else(nothing_drawn)?;
        let mut commands = Commands::new(&context.gpu, "linear picture");
        self.encode(&mut commands, context, &light, Encoding::Linear);
        commands.finish("post-processing")?;
        let texture = self.tone_map.result(Encoding::Linear).ok_or_else(nothing_drawn)?;
        Ok(LinearFrame { texture, exposure: self.exposure(), incident })
    }

    /// Makes the picture of `light`. A part of a picture keeps the exposure and the bloom of the last whole one.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        context: &RenderContext,
        light: &Texture,
        response: &ResponseUniform,
        is_whole: bool,
        incident: f32,
    ) {
        // The first frame has no exposure to adapt from.
        let is_first = self.last.replace((light.clone(), incident)).is_none();
        context.gpu.write(
            &self.response,
            &[ResponseUniform { adaptation: response.adaptation.max(is_first.into()), ..*response }],
        );
        self.supersample = response.supersample;
        if is_whole {
            self.exposure.adapt(commands, &self.response, light);
            self.bloom.draw(commands, context, light);
        }
        self.encode(commands, context, light, Encoding::Display);
    }

    /// Runs the last pass alone, with the response of the last frame.
    fn encode(&mut self, commands: &mut Commands, context: &RenderContext, light: &Texture, encoding: Encoding) {
        let inputs = ToneMapInputs {
            response: &self.response,
            light,
            bloom: self.bloom.result(),
            exposure: &self.exposure.exposure,
        };
        self.tone_map.draw(commands, context, &inputs, encoding, light.extent().map(|side| side / self.supersample));
    }
}
