//! What holds for every shader.

use wgpu::naga::{self, Expression, Statement};

use super::{
    gpu::{
        pipelines::VertexInput,
        shaders::Shader::{self, *},
    },
    passes::{
        canvas::CanvasUniform,
        cull::{TALLY_BYTES, VISIBLE_TILE_BYTES},
        grass::GrassBatch,
        litter::LitterBatch,
        pebbles::PebbleBatch,
        terrain::Patch,
    },
    resources::{
        atlas::{AtlasEntry, MARGINS_BYTES},
        batches::{CardInstance, Impostor, MeshletInstance, Plant, WoodInstance},
        debris_selection::DebrisInstance,
        draw_lists::{DrawArgs, IndirectArgs, PART_GROUP_BYTES},
        response::ResponseUniform,
        uniforms::{Bounds, CascadeUniform, FrameUniform, TerrainUniform, ViewUniform},
    },
    trace::{CaptureItem, PATH_BYTES, Record, SHADOW_RAY_BYTES, TileUniform},
};
use crate::render_scene::{
    debris::DebrisVertex,
    instances::{InstanceRecord, TileRecord},
    land::RiverVertex,
    material::Material,
    prototypes::{CardRecord, PrototypeRecord, TubeRecord},
    sprig_meshes::SprigModelRecord,
    sprigs::CardType,
};

fn parse(shader: Shader) -> naga::Module {
    let source = shader.source();
    naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

#[test]
fn every_shader_is_valid() {
    for &shader in Shader::ALL {
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
        let checked = validator.validate(&parse(shader));
        assert!(checked.is_ok(), "{}", checked.unwrap_err().emit_to_string(&shader.source()));
    }
}

fn members(module: &naga::Module, name: &str) -> (Vec<naga::StructMember>, usize) {
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap().1;
    let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is no struct") };
    (members.clone(), *span as usize)
}

fn assert_twins<T>(shader: Shader, name: &str, fields: &[(&str, usize)]) {
    let (members, size) = members(&parse(shader), name);
    let offsets: Vec<_> =
        members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
    let fields: Vec<_> = fields.iter().copied().filter(|field| !field.0.ends_with("padding")).collect();
    assert_eq!((offsets, size), (fields, size_of::<T>()), "{name}");
}

#[test]
fn shared_structs_have_the_same_layout() {
    assert_twins::<FrameUniform>(Lighting, "Frame", FrameUniform::FIELDS);
    assert_twins::<ViewUniform>(CullPlants, "View", ViewUniform::FIELDS);
    assert_twins::<CascadeUniform>(Lighting, "Cascade", CascadeUniform::FIELDS);
    assert_twins::<Bounds>(CullPlants, "Bounds", Bounds::FIELDS);
    assert_twins::<PrototypeRecord>(CullPlants, "Prototype", PrototypeRecord::FIELDS);
    assert_twins::<Plant>(CullPlants, "Plant", Plant::FIELDS);
    assert_twins::<Impostor>(CullPlants, "Impostor", Impostor::FIELDS);
    assert_twins::<DrawArgs>(PrefixSum, "DrawArgs", DrawArgs::FIELDS);
    assert_twins::<IndirectArgs>(PrefixSum, "IndirectArgs", IndirectArgs::FIELDS);
    assert_twins::<AtlasEntry>(CullPlants, "AtlasEntry", AtlasEntry::FIELDS);
    assert_twins::<InstanceRecord>(CullPlants, "InstanceRecord", &[("offset", 0), ("kind", 4), ("variation", 8)]);
    assert_twins::<TileRecord>(
        CullTiles,
        "Tile",
        &[("first", 0), ("counts", 4), ("low", 8), ("high", 12), ("first_id", 16)],
    );
    assert_twins::<TerrainUniform>(Lighting, "Terrain", TerrainUniform::FIELDS);
    assert_twins::<Material>(Lighting, "Material", Material::FIELDS);
    assert_twins::<ResponseUniform>(ToneMap, "Response", ResponseUniform::FIELDS);
    assert_twins::<GrassBatch>(Grass, "GrassBatch", GrassBatch::FIELDS);
    assert_twins::<LitterBatch>(Litter, "LitterBatch", LitterBatch::FIELDS);
    assert_twins::<CardType>(Meshlets, "CardType", CardType::FIELDS);
    assert_twins::<SprigModelRecord>(Meshlets, "SprigModel", SprigModelRecord::FIELDS);
    assert_twins::<MeshletInstance>(Meshlets, "MeshletInstance", MeshletInstance::FIELDS);
    assert_twins::<PebbleBatch>(Pebbles, "PebbleBatch", PebbleBatch::FIELDS);
    assert_twins::<DebrisInstance>(Debris, "DebrisInstance", DebrisInstance::FIELDS);

    assert_twins::<TileUniform>(TraceRays, "TraceTile", TileUniform::FIELDS);
    assert_twins::<CanvasUniform>(Canvas, "Canvas", CanvasUniform::FIELDS);
    for (shader, name, bytes) in [
        (CullParts, "TubeRecord", size_of::<TubeRecord>()),
        (CullParts, "CardRecord", size_of::<CardRecord>()),
        (CullPlants, "PartGroup", PART_GROUP_BYTES),
        (CullPlants, "Tally", TALLY_BYTES),
        (CullPlants, "VisibleTile", VISIBLE_TILE_BYTES),
        (Impostors, "Margins", MARGINS_BYTES),
        (TraceCapture, "Record", size_of::<Record>()),
        (TraceCapture, "CaptureItem", size_of::<CaptureItem>()),
        (TraceRays, "Path", PATH_BYTES),
        (TraceRays, "ShadowRay", SHADOW_RAY_BYTES),
    ] {
        assert_eq!(members(&parse(shader), name).1, bytes, "{name}");
    }
}

/// An instance is a `Plant` and one more struct: in the buffer that culling writes, in Rust, and as attributes.
fn assert_instance<T: VertexInput>(name: &str, second: &str, fields: &[(&str, usize)]) {
    let module = parse(CullParts);
    let ((halves, size), (plant, _), (own, _)) =
        (members(&module, name), members(&module, "Plant"), members(&module, second));
    let offsets: Vec<_> = own
        .iter()
        .map(|member| (member.name.as_deref().unwrap(), (halves[1].offset + member.offset) as usize))
        .collect();
    assert_eq!((&offsets[..], size), (&fields[1..=own.len()], size_of::<T>()), "{name}");
    let in_shader = plant.iter().map(|member| member.offset as usize).chain(offsets.iter().map(|field| field.1));
    assert!(in_shader.eq(T::ATTRIBUTES.iter().map(|attribute| attribute.offset as usize)), "{name}");
}

#[test]
fn instances_are_read_as_culling_writes_them() {
    assert_instance::<WoodInstance>("WoodInstance", "WoodBatch", WoodInstance::FIELDS);
    assert_instance::<CardInstance>("CardInstance", "CardBatch", CardInstance::FIELDS);
}

/// A vertex is only read as attributes, so it is packed more tightly than the shader's struct.
fn assert_vertex<T: VertexInput>(shader: Shader, name: &str, fields: &[(&str, usize)]) {
    let (members, _) = members(&parse(shader), name);
    let names = members.iter().map(|member| member.name.as_deref().unwrap());
    assert_eq!(names.zip(T::ATTRIBUTES.iter().map(|attribute| attribute.offset as usize)).collect::<Vec<_>>(), fields);
}

#[test]
fn vertices_are_read_as_they_are_built() {
    assert_vertex::<DebrisVertex>(Debris, "DebrisVertex", DebrisVertex::FIELDS);
    assert_vertex::<Patch>(Terrain, "Patch", Patch::FIELDS);
    assert_vertex::<RiverVertex>(Water, "RiverVertex", RiverVertex::FIELDS);
}

/// Whether a value is made of nothing but constants and uniforms; and if so, whether there is a uniform among them.
fn reads_only_uniforms(
    module: &naga::Module,
    function: &naga::Function,
    value: naga::Handle<Expression>,
) -> Option<bool> {
    let of = |value| reads_only_uniforms(module, function, value);
    match function.expressions[value] {
        Expression::Literal(_) | Expression::Constant(_) | Expression::Override(_) => Some(false),
        Expression::GlobalVariable(name) => {
            (module.global_variables[name].space == naga::AddressSpace::Uniform).then_some(true)
        }
        Expression::Load { pointer: inner }
        | Expression::AccessIndex { base: inner, .. }
        | Expression::Unary { expr: inner, .. } => of(inner),
        Expression::Binary { left, right, .. } => Some(of(left)? | of(right)?),
        _ => None,
    }
}

fn branches_on_a_uniform(module: &naga::Module, function: &naga::Function, block: &naga::Block) -> bool {
    let within = |block| branches_on_a_uniform(module, function, block);
    block.iter().any(|statement| match statement {
        Statement::If { condition, accept, reject } => {
            reads_only_uniforms(module, function, *condition) == Some(true) || within(accept) || within(reject)
        }
        Statement::Loop { body, .. } | Statement::Block(body) => within(body),
        _ => false,
    })
}

/// The lavapipe of Mesa 22 compiles such a shader again whenever it is bound, and never frees the result. The left side of
/// `&&` and `||` is a branch too.
#[test]
fn no_branch_depends_on_uniforms_alone() {
    for &shader in Shader::ALL {
        let module = &parse(shader);
        let helpers = module.functions.iter().map(|(_, function)| function);
        for function in helpers.chain(module.entry_points.iter().map(|entry| &entry.function)) {
            assert!(!branches_on_a_uniform(module, function, &function.body), "{:?} in {shader:?}", function.name);
        }
    }
}
