// Antialiasing over time. Each sample is taken a fraction of a pixel aside and mixed into those before it. While things
// move, the old picture is followed to where it now is, and held within the colours around the new sample, so that it
// leaves no trails (Karis 2014).

@group(1) @binding(0) var latest: texture_2d<f32>;
@group(1) @binding(1) var history: texture_2d<f32>;
@group(1) @binding(2) var depths: texture_2d<f32>;
@group(1) @binding(3) var clamped: sampler;

@vertex
fn corner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index, 0.0);
}

struct Resolved {
    @location(0) history: vec4f,
    @location(1) picture: vec4f,
}

fn resolved(pixel: vec2f, new_color: vec4f, old_color: vec4f, old_weight: f32) -> Resolved {
    let color = mix(new_color, old_color, old_weight);
    // Half a step of noise hides the bands of 8 bits in the sky.
    return Resolved(color, color + vec4f(vec3f(dither(pixel, 0.0) - 0.5) / 255.0 * color.a, 0.0));
}

@fragment
fn still(@builtin(position) at: vec4f) -> Resolved {
    return resolved(at.xy, textureLoad(latest, vec2i(at.xy), 0), textureLoad(history, vec2i(at.xy), 0), frame.history_weight);
}

@fragment
fn moving(@builtin(position) at: vec4f) -> Resolved {
    let pixel = vec2i(at.xy);
    let color = textureLoad(latest, pixel, 0);
    var least = color;
    var most = color;
    for (var side = 0; side < 4; side++) {
        let step = vec2i((side & 1) * 2 - 1, (side & 2) - 1);
        let beside = textureLoad(latest, clamp(pixel + step, vec2i(0), vec2i(frame.size) - 1), 0);
        least = min(least, beside);
        most = max(most, beside);
    }
    // With the reversed depth as w, the sky is a point at infinity.
    let through = frame.ray_corner + at.x * frame.ray_x + at.y * frame.ray_y;
    let before = frame.history_from_relative * vec4f(through, textureLoad(depths, pixel, 0).x / frame.near);
    let uv = before.xy / before.w * vec2f(0.5, -0.5) + 0.5;
    // Leaves smaller than a pixel come and go between samples; some slack keeps them from sparkling.
    let slack = 0.25 * (most - least) + 0.01;
    let old = clamp(textureSampleLevel(history, clamped, uv, 0.0), least - slack, most + slack);
    let was_seen = before.w > 0.0 && all(uv == saturate(uv));
    return resolved(at.xy, color, select(color, old, was_seen), frame.history_weight);
}
