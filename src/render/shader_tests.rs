//! What holds for every shader.

use wgpu::naga;

use super::{
    passes::{canvas, cull},
    resources::{
        parts,
        shaders::Shader::{self, *},
        uniforms,
    },
};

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
    assert_twins::<cull::IndirectArgs>(Cull, "IndirectArgs", cull::IndirectArgs::FIELDS);
    assert_twins::<crate::forest::Placement>(Cull, "Placement", &[("offset", 0), ("height", 4), ("looks", 8)]);
    assert_twins::<crate::forest::Tile>(Cull, "Tile", &[("first", 0), ("counts", 4), ("low", 8), ("high", 12)]);
    assert_twins::<canvas::CanvasUniform>(Canvas, "Canvas", canvas::CanvasUniform::FIELDS);
}
