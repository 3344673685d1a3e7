//! Which WGSL files make up each shader.

use super::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shader {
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
        concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl"))),+)
    };
}

impl Shader {
    fn source(self) -> String {
        const WORLD: &str = wgsl!("common/frame", "common/surface", "common/land");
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
        pub(super) struct $name {
            $(pub $field: $type,)+
        }

        #[cfg(test)]
        impl $name {
            pub const FIELDS: &[(&str, usize)] = &[$((stringify!($field), std::mem::offset_of!($name, $field))),+];
        }
    };
}
pub(super) use shared_struct;

#[cfg(test)]
mod tests {
    use wgpu::naga;

    use super::{Shader::*, *};
    use crate::render::{canvas, cull, parts, uniforms};

    fn parse(shader: Shader) -> naga::Module {
        let source = shader.source();
        naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
    }

    #[test]
    fn every_shader_is_valid() {
        for shader in [Cull, Wood, Leaves, Impostors, Terrain, Grass, HillShadows, Lighting, Water, Resolve, Canvas] {
            let mut validator =
                naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
            let checked = validator.validate(&parse(shader));
            assert!(checked.is_ok(), "{}", checked.unwrap_err().emit_to_string(&shader.source()));
        }
    }

    fn assert_twins<T>(shader: Shader, name: &str, fields: &[(&str, usize)]) {
        let module = parse(shader);
        let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap().1;
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is no struct") };
        let offsets: Vec<_> =
            members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        assert_eq!(offsets, fields, "{name}");
        assert_eq!(*span as usize, size_of::<T>(), "{name}");
    }

    #[test]
    fn shared_structs_have_the_same_layout() {
        assert_twins::<uniforms::FrameUniform>(Cull, "Frame", uniforms::FrameUniform::FIELDS);
        assert_twins::<uniforms::ViewUniform>(Cull, "View", uniforms::ViewUniform::FIELDS);
        assert_twins::<parts::PrototypeRecord>(Cull, "Prototype", parts::PrototypeRecord::FIELDS);
        assert_twins::<cull::Instance>(Cull, "Instance", cull::Instance::FIELDS);
        assert_twins::<cull::Orders>(Cull, "Orders", cull::Orders::FIELDS);
        assert_twins::<crate::forest::Placement>(Cull, "Placement", &[("offset", 0), ("height", 4), ("looks", 8)]);
        assert_twins::<crate::forest::Tile>(Cull, "Tile", &[("first", 0), ("counts", 4), ("low", 8), ("high", 12)]);
        assert_twins::<canvas::CanvasUniform>(Canvas, "Canvas", canvas::CanvasUniform::FIELDS);
    }
}
