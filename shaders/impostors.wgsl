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
    // From the tree's middle, in its own space.
    @location(0) offset: vec3f,
    // The radius, middle and half height, and the scale.
    @location(1) @interpolate(flat) bounds: vec4f,
    // Where the eye lies among the pictures, and the tree's turn.
    @location(2) @interpolate(flat) cell: vec4f,
    // The layer, the tint, the forest overhead, and how far it has faded in.
    @location(3) @interpolate(flat) looks: vec4f,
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
    let looks = vec4f(f32(instance.parts.x), unpack4x8unorm(instance.parts.w).xyz);
    return Quad(view.clip_from_relative * vec4f(point, 1.0), offset, vec4f(bounds, instance.place.w), vec4f(view_cell(toward_eye), turn), looks);
}

// `choice` picks among the nearest pictures.
fn texel(in: Quad, choice: vec2f) -> u32 {
    let cell = floor(in.cell.xy + 0.5 + (choice - 0.5) * VIEW_BLEND);
    let seen = outline(cell_direction(cell), in.bounds.xyz);
    let flat = vec2f(dot(in.offset, seen.right), dot(in.offset, seen.up)) / seen.half_size;
    let at = vec2u((cell + saturate(flat * 0.5 + 0.5) * 0.9999) * f32(textureDimensions(atlas).x) / IMPOSTOR_VIEWS);
    return select(0u, textureLoad(atlas, at, u32(in.looks.x), 0).x, max(abs(flat.x), abs(flat.y)) < 1.0);
}

@fragment
fn seen(in: Quad) -> @location(0) vec2u {
    let noise = dither(in.clip.xy, 0.0);
    let bits = texel(in, fract(noise * vec2f(5.0, 13.0)));
    if bits == 0u || noise >= in.looks.w {
        discard;
    }
    var surface = unpack_baked(bits);
    let tinted = surface.albedo * mix(vec3f(1.0), tint(in.looks.y), select(0.4, 1.0, surface.material == LEAF));
    surface.albedo = select(tinted, IMPOSTOR_COLOR, frame.shows_levels != 0u);
    surface.normal = turned(surface.normal, in.cell.zw);
    surface.openness *= shelter(in.offset.y + in.bounds.y, in.bounds.y + in.bounds.z, in.looks.z);
    surface.nearer *= length(in.bounds.xz) * in.bounds.w;
    return pack_surface(surface);
}

// The sun doesn't move between frames, so one picture serves and the shadow holds still.
@fragment
fn shadow(in: Quad) -> @builtin(frag_depth) f32 {
    let bits = texel(in, vec2f(0.5));
    if bits == 0u {
        discard;
    }
    let nearer = unpack_baked(bits).nearer * length(in.bounds.xz) * in.bounds.w;
    return saturate(in.clip.z + (view.clip_from_relative * vec4f(frame.sun * nearer, 0.0)).z);
}
