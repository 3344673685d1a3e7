// The terrain's maps. Each has two layers: the land that is planted, and the mountains around it.

// Twin of `TerrainUniform` in src/render/resources/uniforms.rs.
struct Terrain {
    // Metres along X and Z of the two layers.
    near_extent: vec2f,
    far_extent: vec2f,
    // The season's colours; see `GroundColors` in src/land/ground.rs.
    lush: vec3f,
    flowers: f32,
    dry: vec3f,
    snow: f32,
    litter: vec3f,
    // The cosine of the slope from which on the ground is bare rock.
    cliff: f32,
    // The heights at which trees end and lasting snow begins.
    tree_line: f32,
    snow_line: f32,
    // 0 in a forest.
    lawn_radius: f32,
}

@group(1) @binding(0) var heights: texture_2d_array<f32>;
// The normal's x and z, the moisture up to 0.8 and a river's bed above that, and how much forest stands overhead.
@group(1) @binding(1) var land_map: texture_2d_array<f32>;
// The square root of the crowns' colour, and their height as a share of CANOPY_HEIGHT.
@group(1) @binding(2) var canopy_map: texture_2d_array<f32>;
@group(1) @binding(3) var ground_patterns: texture_2d_array<f32>;
@group(1) @binding(4) var clamped: sampler;
@group(1) @binding(5) var tiled: sampler;
@group(1) @binding(6) var<uniform> terrain: Terrain;

// The layers of `ground_patterns`. The first has fallen leaves, turf, cells and soft blotches; see src/land/ground.rs. The
// next two have a slope, a shade and a height; see src/land/stone.rs. src/land/floor.rs describes the last two.
const SOIL_PATTERN = 0;
const BEDROCK_PATTERN = 1;
const STONES_PATTERN = 2;
const MULCH_PATTERN = 3;
const MICRORELIEF_PATTERN = 4;
// Texels along each side of a layer.
const PATTERN_TEXELS = 512.0;
// Metres across one repeat of MULCH_PATTERN.
const MULCH_SIZE = 0.77;
// The mean of each of its channels. Twin of the constant in src/land/floor.rs.
const MULCH_MEAN = 0.3;

fn pattern(uv: vec2f, level: f32) -> vec4f {
    return textureSampleLevel(ground_patterns, tiled, uv, SOIL_PATTERN, level);
}

// Twin of `CANOPY_HEIGHT` in src/render_scene/land_maps.rs.
const CANOPY_HEIGHT = 40.0;

struct MapPlace {
    // From 0 to 1 between the first and last samples.
    part: vec2f,
    layer: u32,
}

fn map_extent(layer: u32) -> vec2f {
    return select(terrain.near_extent, terrain.far_extent, layer == 1u);
}

fn map_place(point: vec2f) -> MapPlace {
    let layer = u32(any(abs(point) * 2.0 > terrain.near_extent));
    return MapPlace(saturate(point / map_extent(layer) + 0.5), layer);
}

fn map_value(map: texture_2d_array<f32>, place: MapPlace) -> vec4f {
    let size = vec2f(textureDimensions(map));
    return textureSampleLevel(map, clamped, (place.part * (size - 1.0) + 0.5) / size, place.layer, 0.0);
}

fn nearest_map_value(map: texture_2d_array<f32>, place: MapPlace) -> vec4f {
    return textureLoad(map, vec2i(place.part * (vec2f(textureDimensions(map)) - 1.0) + 0.5), place.layer, 0);
}

// Twin of `HeightField::at` in src/render_scene/height_field.rs.
fn grid_height(place: MapPlace) -> f32 {
    let last = vec2f(textureDimensions(heights)) - 1.0;
    let corner = min(floor(place.part * last), last - 1.0);
    let part = place.part * last - corner;
    let at = vec2u(corner);
    let near = vec2f(textureLoad(heights, at, place.layer, 0).r, textureLoad(heights, at + vec2u(1u, 0u), place.layer, 0).r);
    let far = vec2f(textureLoad(heights, at + vec2u(0u, 1u), place.layer, 0).r, textureLoad(heights, at + 1u, place.layer, 0).r);
    let column = mix(near, far, part.y);
    return mix(column.x, column.y, part.x);
}

// Past the last map the land falls away, or its rim would be drawn out into level ridges. Twin of `Land::height` in
// src/render_scene/land.rs.
fn land_height(point: vec2f) -> f32 {
    const RIM_FALLOFF = 900.0;
    return grid_height(map_place(point)) / (1.0 + length(max(abs(point) - 0.5 * terrain.far_extent, vec2f(0.0))) / RIM_FALLOFF);
}

// The square root of the colour of what has fallen from the trees, and the share of needles in it.
fn litter_at(place: MapPlace) -> vec4f {
    return map_value(canopy_map, MapPlace(place.part, 2u));
}

struct Land {
    normal: vec3f,
    moisture: f32,
    // How much forest stands overhead.
    cover: f32,
    // 1 in a river's bed.
    bed: f32,
}

fn land_at(place: MapPlace) -> Land {
    let texel = map_value(land_map, place);
    let lean = texel.xy * 2.0 - 1.0;
    return Land(vec3f(lean.x, sqrt(saturate(1.0 - dot(lean, lean))), lean.y), min(1.25 * texel.z, 1.0), texel.w, saturate(5.0 * texel.z - 4.0));
}

// How much of the sky the ground sees through the forest above it.
fn floor_sky_visibility(cover: f32) -> f32 {
    return 1.0 - 0.9 * cover;
}
