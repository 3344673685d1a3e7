// The sky, its clouds, the haze, and the film that all light ends on. Light here is already scaled by the exposure.

// Scattered light by bearing from the sun and by elevation; see src/render/atmosphere.rs.
@group(2) @binding(0) var sky_map: texture_2d<f32>;

// Metres.
const CLOUD_HEIGHT = 2200.0;
const CLOUD_PATTERN = 15000.0;
// Metres a second.
const CLOUD_SPEED = 14.0;
// The share of light that a metre of air scatters at a haze of 1. Blue goes first.
const HAZE = vec3f(0.85e-4, 1.1e-4, 1.6e-4);
// Haze halves about every 600 m of height.
const HAZE_HEIGHT = 900.0;

fn clear_sky(direction: vec3f) -> vec3f {
    let bearing = dot(direction.xz, frame.sun.xz) * inverseSqrt(dot(direction.xz, direction.xz) * dot(frame.sun.xz, frame.sun.xz) + 1e-9);
    return textureSampleLevel(sky_map, clamped, sqrt(saturate(vec2f(0.5 - 0.5 * bearing, direction.y))), 0.0).rgb;
}

fn cloud_pattern(point: vec2f, blur: f32) -> f32 {
    return textureSampleLevel(ground_patterns, tiled, (point - DOWNWIND * CLOUD_SPEED * frame.time) / CLOUD_PATTERN, blur).a;
}

// Above 0 inside a cloud.
fn cloud_depth(pattern: f32) -> f32 {
    return pattern - mix(0.85, 0.2, frame.clouds);
}

// Henyey and Greenstein's phase function, scaled to 1 for light that scatters evenly.
fn phase(cosine: f32, forwardness: f32) -> f32 {
    let spread = 1.0 + forwardness * (forwardness - 2.0 * cosine);
    return (1.0 - forwardness * forwardness) / (spread * sqrt(spread));
}

fn sky(direction: vec3f) -> vec3f {
    let clear = clear_sky(direction);
    let toward_sun = dot(direction, frame.sun);
    // The layer curves down to the horizon, as the Earth does.
    let point = frame.origin.xz + direction.xz * CLOUD_HEIGHT / (max(direction.y, 0.0) + 0.09);
    let wisps = cloud_pattern(BLOTCH_TURN * point * 4.3, 0.0) - 0.5;
    let depth = cloud_depth(cloud_pattern(point, 0.0)) + 0.17 * wisps;
    // A cloud is lit where there is less of it toward the sun and toward its top, which a viewer sees as nearer.
    let sunward = cloud_depth(cloud_pattern(point + frame.sun.xz * 260.0 - direction.xz * 240.0, 1.0));
    let lit = exp(-7.0 * max(sunward + 0.4 * depth - 0.12 * wisps, 0.0));
    let cloud = frame.skylight * 0.85 + frame.sunlight * (0.07 + lit * (0.3 + 0.14 * phase(toward_sun, 0.7)));
    let opacity = smoothstep(0.0, 0.13, depth) * smoothstep(0.0, 0.16, direction.y);
    // The sun's disc is half a degree across; the glare around it stands for the lens's.
    let sun = frame.sunlight * (60.0 * smoothstep(0.99994, 0.99997, toward_sun) + 0.0004 / (1.0004 - toward_sun));
    return mix(clear + sun, cloud, opacity);
}

// `light` from `distance` metres along `direction`, as it reaches the eye.
fn through_haze(light: vec3f, direction: vec3f, distance: f32) -> vec3f {
    let middle = frame.origin.y + 0.5 * direction.y * distance;
    let passed = exp(-HAZE * frame.haze * distance * exp(-max(middle, 0.0) / HAZE_HEIGHT));
    // Air seen against the land has the colour of the sky a little above the horizon, less what the land shades.
    let air = clear_sky(vec3f(direction.x, 0.1 * passed.g, direction.z)) * mix(1.0, 0.75, passed.g);
    return mix(air, light, passed);
}

// Narkowicz's fit of the ACES filmic curve (2016), then sRGB's.
fn develop(light: vec3f) -> vec3f {
    let exposed = max(light, vec3f(0.0));
    let linear = saturate(exposed * (2.51 * exposed + 0.09) / (exposed * (2.43 * exposed + 0.75) + 0.17));
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, 12.92 * linear, linear <= vec3f(0.0031308));
}
