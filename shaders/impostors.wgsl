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
    // Where it is in each of the two nearest pictures, from -1 to 1.
    @location(0) places: vec4f,
    // Those pictures' cells.
    @location(1) @interpolate(flat) cells: vec4f,
    // The tree's turn, the radius of the sphere around it, and the second picture's share.
    @location(2) @interpolate(flat) pose: vec4f,
    // The layer, the tint, and how far it has faded in.
    @location(3) @interpolate(flat) looks: vec3f,
    @location(4) shelter: f32,
}

fn place_in(cell: vec2f, offset: vec3f, bounds: vec3f) -> vec2f {
    let seen = outline(cell_direction(cell), bounds);
    return vec2f(dot(offset, seen.right), dot(offset, seen.up)) / seen.half_size;
}

@vertex
fn quad(@builtin(vertex_index) index: u32, instance: Instance) -> Quad {
    let bounds = instance.detail.xyz;
    let centre = instance.place.xyz + UP * bounds.y * instance.place.w;
    let turn = instance.pose.xy;
    let toward_eye = turned(select(-normalize(centre), frame.sun, view.is_sun != 0u), turn * vec2f(1.0, -1.0));
    let seen = outline(toward_eye, bounds);
    let corner = (vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0) * seen.half_size;
    let offset = seen.right * corner.x + seen.up * corner.y;
    // A quad can only shear, so it takes the mean of the trunk's curve in the wind.
    let lean = instance.pose.zw * (offset.y + bounds.y) * 0.75;
    let point = centre + (turned(offset, turn) + vec3f(lean.x, 0.0, lean.y)) * instance.place.w;

    let among = view_cell(toward_eye);
    let nearest = round(among);
    let away = abs(among - nearest);
    let second = nearest + sign(among - nearest) * select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), away.x > away.y);
    let share = saturate((max(away.x, away.y) - 0.5) / VIEW_BLEND + 0.5);
    let places = vec4f(place_in(nearest, offset, bounds), place_in(second, offset, bounds));
    let looks = unpack4x8unorm(instance.parts.w);
    return Quad(
        view.clip_from_relative * vec4f(point, 1.0),
        places,
        vec4f(nearest, second),
        vec4f(turn, length(bounds.xz) * instance.place.w, share),
        vec3f(f32(instance.parts.x), looks.x, looks.z),
        shelter(offset.y + bounds.y, bounds.y + bounds.z, looks.y),
    );
}

fn texel(cell: vec2f, place: vec2f, layer: f32) -> u32 {
    let at = vec2u((cell + saturate(place * 0.5 + 0.5) * 0.9999) * f32(textureDimensions(atlas).x) / IMPOSTOR_VIEWS);
    return select(0u, textureLoad(atlas, at, u32(layer), 0).x, max(abs(place.x), abs(place.y)) < 1.0);
}

@fragment
fn gbuffer(in: Quad) -> @location(0) vec2u {
    let noise = dither(in.clip.xy, 0.0);
    let is_second = fract(noise * 5.0) < in.pose.w;
    let bits = texel(select(in.cells.xy, in.cells.zw, is_second), select(in.places.xy, in.places.zw, is_second), in.looks.x);
    if bits == 0u || noise >= in.looks.z {
        discard;
    }
    var surface = unpack_baked(bits);
    let albedo = tinted(surface.albedo, in.looks.y, select(WOOD_TINTING, 1.0, surface.material == LEAF));
    surface.albedo = select(albedo, IMPOSTOR_COLOR, frame.shows_levels != 0u);
    surface.normal = turned(surface.normal, in.pose.xy);
    surface.openness *= in.shelter;
    surface.nearer *= in.pose.z;
    return pack_surface(surface);
}

// The sun doesn't move between frames, so one picture serves and the shadow holds still.
@fragment
fn shadow(in: Quad) -> @builtin(frag_depth) f32 {
    let bits = texel(in.cells.xy, in.places.xy, in.looks.x);
    if bits == 0u {
        discard;
    }
    return saturate(in.clip.z + unpack_baked(bits).nearer * in.pose.z * (view.clip_from_relative * vec4f(frame.sun, 0.0)).z);
}
