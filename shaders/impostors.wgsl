// A distant tree as one quad that shows pictures of it, taken from many directions.
//
// Each pixel reads one unfiltered texel of one picture, chosen by dithering. Over a few pixels or samples that equals
// blending between the pictures, and it keeps the tree's coverage and its spread of normals at any distance, which
// averaged texels would not. So impostors are lit, and thin out, just as the trees do.

@group(1) @binding(10) var atlas: texture_2d_array<u32>;

// The share of the way between two pictures' directions over which they are mixed. More would blur the tree.
const VIEW_BLEND = 0.4;

struct Quad {
    @builtin(position) clip: vec4f,
    // Where it is in the nearest picture and in the next nearest, from -1 to 1.
    @location(0) place: vec2f,
    @location(1) second_place: vec2f,
    @location(2) shelter: f32,
    @location(3) @interpolate(flat) cell: vec2f,
    @location(4) @interpolate(flat) second_cell: vec2f,
    @location(5) @interpolate(flat) second_share: f32,
    @location(6) @interpolate(flat) turn: vec2f,
    // That of the sphere around the tree.
    @location(7) @interpolate(flat) radius: f32,
    @location(8) @interpolate(flat) layer: u32,
    @location(9) @interpolate(flat) tint: f32,
    // How far it has faded in.
    @location(10) @interpolate(flat) fade: f32,
}

fn place_in(cell: vec2f, offset: vec3f, bounds: Bounds) -> vec2f {
    let seen = outline(cell_direction(cell), bounds);
    return vec2f(dot(offset, seen.right), dot(offset, seen.up)) / seen.half_size;
}

@vertex
fn quad(@builtin(vertex_index) index: u32, plant: Plant, impostor: Impostor) -> Quad {
    let bounds = Bounds(impostor.radius, impostor.middle, impostor.half_height);
    let centre = plant.foot + UP * bounds.middle * plant.scale;
    let turn = plant.turn;
    let toward_eye = turned(select(-normalize_or_zero(centre), frame.sun, view.is_sun != 0u), turn * vec2f(1.0, -1.0));
    let seen = outline(toward_eye, bounds);
    let corner = (vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0) * seen.half_size;
    let offset = seen.right * corner.x + seen.up * corner.y;
    // A quad can only shear, so it takes the mean of the trunk's curve in the wind.
    let lean = plant.lean * (offset.y + bounds.middle) * 0.75;
    let point = centre + (turned(offset, turn) + vec3f(lean.x, 0.0, lean.y)) * plant.scale;

    let among = view_cell(toward_eye);
    let nearest = round(among);
    let away = abs(among - nearest);
    let second = nearest + sign(among - nearest) * select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), away.x > away.y);
    let share = saturate((max(away.x, away.y) - 0.5) / VIEW_BLEND + 0.5);
    let looks = unpack_looks(plant);
    return Quad(
        view.clip_from_relative * vec4f(point, 1.0),
        place_in(nearest, offset, bounds),
        place_in(second, offset, bounds),
        shelter(offset.y + bounds.middle, plant.height, looks.cover),
        nearest,
        second,
        share,
        turn,
        sphere_radius(bounds) * plant.scale,
        impostor.layer,
        looks.tint,
        looks.fade,
    );
}

fn texel(cell: vec2f, place: vec2f, layer: u32) -> u32 {
    let at = vec2u((cell + saturate(place * 0.5 + 0.5) * 0.9999) * f32(textureDimensions(atlas).x) / IMPOSTOR_VIEWS);
    return select(0u, textureLoad(atlas, at, layer, 0).x, max(abs(place.x), abs(place.y)) < 1.0);
}

@fragment
fn gbuffer(in: Quad) -> @location(0) vec2u {
    let noise = dither(in.clip.xy, 0.0);
    let is_second = fract(noise * 5.0) < in.second_share;
    let bits = texel(select(in.cell, in.second_cell, is_second), select(in.place, in.second_place, is_second), in.layer);
    if bits == 0u || noise >= in.fade {
        discard;
    }
    var surface = unpack_baked(bits);
    let albedo = tinted(surface.albedo, in.tint, select(WOOD_TINTING, 1.0, surface.material == LEAF));
    surface.albedo = select(albedo, IMPOSTOR_COLOR, frame.shows_levels != 0u);
    surface.normal = turned(surface.normal, in.turn);
    surface.openness *= in.shelter;
    surface.nearer *= in.radius;
    return pack_surface(surface);
}

// The sun doesn't move between frames, so one picture serves and the shadow holds still.
@fragment
fn shadow(in: Quad) -> @builtin(frag_depth) f32 {
    let bits = texel(in.cell, in.place, in.layer);
    if bits == 0u {
        discard;
    }
    return saturate(in.clip.z + unpack_baked(bits).nearer * in.radius * (view.clip_from_relative * vec4f(frame.sun, 0.0)).z);
}
