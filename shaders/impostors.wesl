// A distant tree as one quad, or one triangle, that shows pictures of it, taken from many directions.
//
// Each pixel reads one unfiltered texel of one picture, chosen by dithering. Over a few pixels or samples that equals
// blending between the pictures, and it keeps the tree's coverage and its spread of normals at any distance, which
// averaged texels would not. So impostors are lit, and thin out, just as the trees do.

import package::common::frame::{Bounds, foreshortening, frame, toward_eye, view};
import package::common::labels::{class_of_foliage, class_of_wood, label_from_motion, motion_or_label, plant_label};
import package::common::math::{NOWHERE, UP, normalize_or_zero, turned};
import package::common::noise::{dither, hash4, scattered};
import package::common::occlusion::{is_hidden, screen_bounds};
import package::common::plant::{
    Impostor, Margins, WOOD_TINTING, cell_direction, outline, prototype_vector, shelter, sphere_radius, stretch, tint,
    tinting, unpack_looks, view_cell, world_vector,
};
import package::common::quality::IMPOSTOR_VIEWS;
import package::common::surface::{GBufferTexel, IMPOSTOR_COLOR, Surface, motion_vector, pack_surface, unpack_baked};

@group(2) @binding(4) var atlas: texture_2d_array<u32>;
// For each layer, those of its pictures in rows.
@group(2) @binding(5) var<storage> margins: array<Margins>;
// They are not instances: four vertices would leave most of a processor's lanes idle, and a GPU's too.
@group(3) @binding(0) var<storage> impostors: array<Impostor>;

// The share of the way between two pictures' directions over which they are mixed. More would blur the tree.
const VIEW_BLEND = 0.8;
// Below so many square pixels, a second triangle costs more than the empty corners of one.
const SMALL = 200.0;

struct Quad {
    @builtin(position) clip: vec4f,
    // Where it is in the nearest picture and in the next nearest, from -1 to 1.
    @location(0) place: vec2f,
    @location(1) second_place: vec2f,
    @location(2) motion: vec2f,
    // The share of the sky that its neighbours leave it.
    @location(3) shelter: f32,
    // Those two pictures' columns and rows in the atlas.
    @location(4) @interpolate(flat) cell: vec2f,
    @location(5) @interpolate(flat) second_cell: vec2f,
    @location(6) @interpolate(flat) second_share: f32,
    // Texels along a picture's side.
    @location(7) @interpolate(flat) cell_size: f32,
    @location(8) @interpolate(flat) layer: u32,
    @location(9) @interpolate(flat) foliage: u32,
    @location(10) @interpolate(flat) looks: u32,
    @location(11) @interpolate(flat) turn: vec2f,
    // The radius of the sphere around the tree, and the `slant` of the two pictures: in metres, or for the sun in depth.
    @location(12) @interpolate(flat) radius: f32,
    @location(13) @interpolate(flat) slants: vec2f,
}

// From the side, a picture is simply stretched over the quad, which keeps the trunk upright and in one place whichever
// way the picture was taken. From `overhead`, it is the turn of the crown that must be kept, so the picture is projected.
fn place_in(cell: vec2f, corner: vec2f, offset: vec3f, bounds: Bounds, overhead: f32) -> vec2f {
    let seen = outline(cell_direction(cell), bounds);
    return mix(corner, vec2f(dot(offset, seen.right), dot(offset, seen.up)) / seen.half_size, overhead);
}

// Seen from above, the top of a slender tree is nearer than its middle. This is by how much, for an ellipsoid.
fn slant(direction: vec3f, bounds: Bounds) -> f32 {
    let level = length(direction.xz);
    let slenderness = max(bounds.half_height * bounds.half_height - 0.6 * bounds.radius * bounds.radius, 0.0);
    return slenderness * direction.y * level / length(vec2f(level * bounds.half_height, direction.y * bounds.radius));
}

fn margins_of(layer: u32, cell: vec2f) -> Margins {
    return margins[u32((f32(layer) * IMPOSTOR_VIEWS + cell.y) * IMPOSTOR_VIEWS + cell.x)];
}

// From -1 to 1 in a picture. Each pair is for its bottom and its top.
struct Trapezium {
    ends: vec2f,
    middles: vec2f,
    half_widths: vec2f,
}

// The least around both pictures. Most of a square would be empty.
fn trimmed(first: Margins, second: Margins) -> Trapezium {
    let ends = (min(first.ends, second.ends) - 1.0) * vec2f(1.0, -1.0);
    let left = min(first.sides[0] + first.slopes[0] * ends, second.sides[0] + second.slopes[0] * ends) - 1.0;
    let right = 1.0 - min(first.sides[1] + first.slopes[1] * ends, second.sides[1] + second.slopes[1] * ends);
    return Trapezium(ends, 0.5 * (left + right), 0.5 * (right - left));
}

// The least triangle around it that stands on its wider end. The other end has no width.
fn tapered(own: Trapezium) -> Trapezium {
    let is_upright = own.half_widths[0] > own.half_widths[1];
    let narrow = max(min(own.half_widths[0], own.half_widths[1]), 0.0);
    let base = max(max(own.half_widths[0], own.half_widths[1]), max(2.0 * narrow, 1e-3));
    let longer = narrow / (base - narrow);
    let parts = select(vec2f(-longer, 1.0), vec2f(0.0, 1.0 + longer), is_upright);
    return Trapezium(mix(own.ends.xx, own.ends.yy, parts), mix(own.middles.xx, own.middles.yy, parts), select(vec2f(0.0, base), vec2f(base, 0.0), is_upright));
}

fn corner_of(own: Trapezium, index: u32) -> vec2f {
    let end = select(vec3f(own.middles[0], own.half_widths[0], own.ends[0]), vec3f(own.middles[1], own.half_widths[1], own.ends[1]), index > 1u);
    return vec2f(end[0] + select(-end[1], end[1], (index & 1u) == 1u), end[2]);
}

@vertex
fn quad(@builtin(vertex_index) vertex: u32) -> Quad {
    let impostor = impostors[vertex / 4u];
    let plant = impostor.plant;
    let index = vertex % 4u;
    let bounds = impostor.bounds;
    let centre = plant.foot + UP * bounds.middle * plant.scales.y;
    let direction = normalize_or_zero(prototype_vector(plant, toward_eye(centre)));
    let among = view_cell(direction);
    let nearest = round(among);
    let away = abs(among - nearest);
    // The sun doesn't move between frames, so one picture serves and the shadow holds still.
    let share = saturate((max(away.x, away.y) - 0.5) / VIEW_BLEND + 0.5) * f32(view.is_sun == 0u);
    let second = nearest + sign(among - nearest) * select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), away.x > away.y) * f32(share > 0.0);

    let seen = outline(direction, bounds);
    let overhead = smoothstep(0.85, 0.98, direction.y);
    let shape = trimmed(margins_of(impostor.entry.layer, nearest), margins_of(impostor.entry.layer, second));
    let size = 2.0 * seen.half_size * plant.scales * view.focal / foreshortening(centre);
    let is_small = size.x * size.y < SMALL && view.is_sun == 0u;
    let corner = select(select(corner_of(shape, index), corner_of(tapered(shape), index), is_small), vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0, overhead > 0.0);
    let offset = seen.right * corner.x * seen.half_size.x + seen.up * corner.y * seen.half_size.y;
    // It lies along the trunk, so that it meets its neighbours and their shadows where the tree would.
    let upright = offset + direction * corner.y * slant(direction, bounds);
    // A quad can only shear, so it takes the mean of the trunk's curve in the wind.
    let lever = (upright.y + bounds.middle) * 0.75 * plant.scales.x;
    let point = centre + world_vector(plant, upright) + vec3f(plant.lean.x, 0.0, plant.lean.y) * lever;
    let swayed = (plant.previous_lean - plant.lean) * lever;

    let cover = unpack_looks(plant.looks).cover;
    // A metre of the prototype toward the viewer, as `Quad` measures it.
    let metre = length(direction * stretch(plant)) * select(1.0, (view.clip_from_relative * vec4f(view.backward, 0.0)).z, view.is_sun != 0u);
    // Its corners may lie past those of the picture, but show nothing there.
    let up = seen.up * seen.half_size.y + direction * slant(direction, bounds);
    let swaying = vec3f(plant.lean.x, 0.0, plant.lean.y) * plant.height * plant.scales.x;
    // The shelter at its ends is carried on in a straight line, so that it is the same on either shape.
    let sheltered = vec2f(shelter(bounds.middle + up.y * shape.ends[0], plant.height, cover), shelter(bounds.middle + up.y * shape.ends[1], plant.height, cover));
    let rise = (corner.y - shape.ends[0]) / max(shape.ends[1] - shape.ends[0], 1e-3);
    let whole = screen_bounds(centre, mat3x3f(world_vector(plant, seen.right * seen.half_size.x), world_vector(plant, up), swaying));
    return Quad(
        select(view.clip_from_relative * vec4f(point, 1.0), NOWHERE, is_hidden(whole)),
        place_in(nearest, corner, offset, bounds, overhead),
        place_in(second, corner, offset, bounds, overhead),
        motion_or_label(motion_vector(vec3f(swayed.x, 0.0, swayed.y)), plant_label(plant.id, 0u)),
        mix(sheltered[0], sheltered[1], rise),
        nearest,
        second,
        share,
        impostor.entry.cell,
        impostor.entry.layer,
        impostor.foliage,
        plant.looks,
        plant.turn,
        sphere_radius(bounds) * metre,
        vec2f(slant(cell_direction(nearest), bounds), slant(cell_direction(second), bounds)) * metre,
    );
}

// `aside` is in texels.
fn read_texel(in: Quad, is_second: bool, aside: vec2f) -> u32 {
    let place = select(in.place, in.second_place, is_second) + 2.0 * aside / in.cell_size;
    let at = (select(in.cell, in.second_cell, is_second) + 0.5 + 0.49999 * clamp(place, vec2f(-1.0), vec2f(1.0))) * in.cell_size;
    return select(0u, textureLoad(atlas, vec2i(at), in.layer, 0).x, max(abs(place.x), abs(place.y)) < 1.0);
}

fn before_quad(in: Quad, baked: Surface, is_second: bool) -> f32 {
    return baked.nearer * in.radius - in.place.y * select(in.slants[0], in.slants[1], is_second);
}

fn gbuffer_texel(in: Quad) -> GBufferTexel {
    let looks = unpack_looks(in.looks);
    let noise = dither(in.clip.xy, 0.0);
    let is_second = fract(noise * 5.0) < in.second_share;
    let bits = read_texel(in, is_second, 0.8 * scattered(fract(noise * 3.0)));
    if bits == 0u || noise >= looks.fade {
        discard;
    }
    var surface = unpack_baked(bits, in.foliage);
    let strength = tinting(surface.albedo.b, select(WOOD_TINTING, 1.0, surface.is_in_crown));
    surface.albedo = select(surface.albedo * mix(vec3f(1.0), tint(looks.tint), strength), IMPOSTOR_COLOR, frame.shows_lods != 0u);
    surface.sky_visibility *= in.shelter;
    surface.normal = turned(surface.normal, in.turn);
    surface.nearer = before_quad(in, surface, is_second);
    // Its trunk is the wood near its axis.
    let part = select(class_of_wood(abs(in.place.x) < 0.15), class_of_foliage(surface.material), surface.is_in_crown);
    return pack_surface(surface, motion_or_label(in.motion, label_from_motion(in.motion) | part));
}

@fragment
fn gbuffer(in: Quad) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Quad) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}

@fragment
fn shadow(in: Quad) -> @builtin(frag_depth) f32 {
    let own = read_texel(in, false, vec2f(0.0));
    // A texel to the side fills a gap, and a share of the foliage's texels opens one.
    let bits = select(own, read_texel(in, false, vec2f(1.5 * min(view.gap_widening, 0.0))), own == 0u);
    let surface = unpack_baked(bits, in.foliage);
    if bits == 0u || (surface.is_in_crown && hash4(bits).x < 0.36 * view.gap_widening) {
        discard;
    }
    return saturate(in.clip.z + before_quad(in, surface, false));
}
