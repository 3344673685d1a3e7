// From a prototype's space to the screen, for wood and leaves.

// Baking draws a prototype once into each cell of its impostor. An instance then has the bounds in `place.xyz`,
// the texels for a metre in `place.w`, and the cell in `pose.zw`.
override IS_BAKING: bool = false;
// How many sides a tube or a sphere has.
override SIDES: u32 = 4u;

@group(1) @binding(6) var<storage> tubes: array<vec4u>;
@group(1) @binding(7) var<storage> cards: array<vec4u>;
@group(1) @binding(8) var barks: texture_2d_array<f32>;
@group(1) @binding(9) var sprigs: texture_2d_array<f32>;

// The brightness at which a texel of bark or foliage has just the part's colour. Twin of `PLAIN` in src/plant.
const PLAIN = 0.7;

fn toward_viewer(instance: Instance, point: vec3f) -> vec3f {
    if IS_BAKING {
        return cell_direction(instance.pose.zw);
    }
    return -(instance.place.xyz + turned(point, instance.pose.xy) * instance.place.w);
}

// Roughly how large a metre of the prototype is drawn.
fn pixels_a_metre(instance: Instance) -> f32 {
    if IS_BAKING {
        return instance.place.w;
    }
    return view.focal * instance.place.w / select(length(instance.place.xyz + UP * 0.5 * instance.detail.x), 1.0, view.is_sun != 0u);
}

// How far the wind moves a point. It depends on the point alone, so parts that touch stay together.
fn sway(instance: Instance, point: vec3f) -> vec3f {
    let lean = instance.pose.zw;
    let trunk = lean * point.y * point.y / instance.detail.x;
    // Limbs swing about twice a second at their tips, each patch of the crown out of step with the next.
    let phase = point.yzx * 0.11 + point.zxy * 0.07 + frame.time * vec3f(0.43, 0.59, 0.37) + instance.pose.x;
    let limbs = wave(phase) * length(point.xz) * length(lean) * 0.9;
    return vec3f(trunk.x, 0.0, trunk.y) + limbs;
}

fn clip_position(instance: Instance, point: vec3f) -> vec4f {
    if IS_BAKING {
        let bounds = instance.place.xyz;
        let toward_eye = cell_direction(instance.pose.zw);
        let seen = outline(toward_eye, bounds);
        let offset = point - UP * bounds.y;
        // Clamping keeps a stray corner out of the next cell.
        let flat = clamp(vec2f(dot(offset, seen.right), dot(offset, seen.up)) / seen.half_size, vec2f(-1.0), vec2f(1.0));
        let atlas = (instance.pose.zw + flat * 0.5 + 0.5) / IMPOSTOR_VIEWS * 2.0 - 1.0;
        return vec4f(atlas.x, -atlas.y, saturate(dot(offset, toward_eye) / length(bounds.xz) * 0.5 + 0.5), 1.0);
    }
    let upright = turned(point, instance.pose.xy);
    return view.clip_from_relative * vec4f(instance.place.xyz + (upright + sway(instance, upright)) * instance.place.w, 1.0);
}

// The colour and openness of a part. `own` has the square root of its colour.
fn part_color(instance: Instance, own: vec4f, height: f32, tinting: f32) -> vec4f {
    let color = own.rgb * own.rgb;
    if IS_BAKING {
        return vec4f(color, own.a);
    }
    let looks = unpack4x8unorm(instance.parts.w);
    let shown = select(tinted(color, looks.x, tinting), select(NEAR_COLOR, MIDDLE_COLOR, looks.w > 0.0), frame.shows_levels != 0u);
    return vec4f(shown, own.a * shelter(height, instance.detail.x, looks.y));
}

// How far along the wood growth has come, in metres. It runs on past the tips while the last leaves unfold.
fn growth_front(instance: Instance) -> f32 {
    return frame.growth * instance.detail.y * (1.0 + UNFOLDING);
}

// The share of the reach that growth moves on while a leaf unfolds.
const UNFOLDING = 0.18;
