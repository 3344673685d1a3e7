//! Which WGSL files make up each shader.

use crate::render::gpu::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shader {
    Cull,
    Wood,
    Leaves,
    Impostors,
    Terrain,
    Grass,
    HillShadows,
    Lighting,
    Water,
    Resolve,
    Canvas,
}

macro_rules! wgsl {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),+)
    };
}

impl Shader {
    #[cfg(test)]
    pub const ALL: [Self; 11] = {
        use Shader::*;
        [Cull, Wood, Leaves, Impostors, Terrain, Grass, HillShadows, Lighting, Water, Resolve, Canvas]
    };

    pub fn source(self) -> String {
        const WORLD: &str = wgsl!("common/math", "common/frame", "common/surface", "common/land");
        const LIGHT: &str = wgsl!("common/soil", "common/sky", "common/light");
        match self {
            Self::Cull => [WORLD, wgsl!("common/plant", "cull")].concat(),
            Self::Wood => [WORLD, wgsl!("common/plant", "common/parts", "wood")].concat(),
            Self::Leaves => [WORLD, wgsl!("common/plant", "common/parts", "leaves")].concat(),
            Self::Impostors => [WORLD, wgsl!("common/plant", "impostors")].concat(),
            Self::Terrain => [WORLD, wgsl!("common/plant", "common/soil", "terrain")].concat(),
            Self::Grass => [WORLD, wgsl!("common/soil", "grass")].concat(),
            Self::HillShadows => [WORLD, wgsl!("hill_shadows")].concat(),
            Self::Lighting => [WORLD, LIGHT, wgsl!("lighting")].concat(),
            Self::Water => [WORLD, LIGHT, wgsl!("water")].concat(),
            Self::Resolve => wgsl!("common/frame", "resolve").into(),
            Self::Canvas => wgsl!("canvas").into(),
        }
    }

    pub fn compile(self, gpu: &Gpu) -> wgpu::ShaderModule {
        gpu.note_slow_call();
        let source = wgpu::ShaderSource::Wgsl(self.source().into());
        gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(&format!("{self:?}")), source })
    }
}

/// Declares a struct that a shader also declares. A test holds the two to the same names and offsets.
macro_rules! shared_struct {
    ($(#[$meta:meta])* struct $name:ident { $($field:ident: $type:ty,)+ }) => {
        $(#[$meta])*
        #[repr(C)]
        #[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name {
            $(pub $field: $type,)+
        }

        #[cfg(test)]
        impl $name {
            pub const FIELDS: &[(&str, usize)] = &[$((stringify!($field), std::mem::offset_of!($name, $field))),+];
        }
    };
}
pub(crate) use shared_struct;
