// The first and the last kernel of a tile: one starts a path for each pixel, and the other adds its light to the film.

import package::common::bsdf::sample_cosine;
import package::common::camera::pixel_ray;
import package::common::frame::frame;
import package::common::labels::{SKY_CLASS, pass_pixel};
import package::common::math::{BRIGHTEST, LUMINANCE, normalize_or_zero};
import package::common::quality::LANES;
import package::trace::paths::{
    IS_SHARP, Path, WRITES_PASSES, enqueue, lit_path, next_rays, path_key, paths, shadow_rays, tile, tile_pixel,
    unpack_guides, unpack_hit_surface,
};
import package::trace::records::NOTHING;
import package::trace::sampler::{FOR_LENS, FOR_PIXEL, sobol_pair};

// The sums over each pixel's samples: of its light and alpha; of its guides' albedo; of their normal and the logarithm of their
// depth, weighted by that; and of its direct light. The second and the last also have the square of the luminance, of the
// indirect and of the direct light.
@group(2) @binding(0) var<storage, read_write> light_sums: array<vec4f>;
@group(2) @binding(1) var<storage, read_write> albedo_sums: array<vec4f>;
@group(2) @binding(2) var<storage, read_write> shape_sums: array<vec4f>;
@group(2) @binding(3) var<storage, read_write> direct_sums: array<vec4f>;
@group(2) @binding(4) var<storage, read_write> pass_pixels: array<vec4u>;

fn has_pixel(path: u32) -> bool {
    return (path < tile.count) & all(vec2f(tile_pixel(path)) < frame.size);
}

@compute @workgroup_size(LANES)
fn start_paths(@builtin(global_invocation_id) id: vec3u) {
    if !has_pixel(id.x) {
        return;
    }
    let key = path_key(id.x, 0u);
    let spread = f32((tile.flags & WRITES_PASSES) == 0u);
    let ray = pixel_ray(vec2f(tile_pixel(id.x)) + 0.5 + (sobol_pair(tile.sample, key, FOR_PIXEL) - 0.5) * spread);
    // A thin lens: all of a pixel's rays meet in the plane of focus.
    let disc = sample_cosine(frame.forward, sobol_pair(tile.sample, key, FOR_LENS));
    let on_lens = (disc - frame.forward * dot(disc, frame.forward)) * tile.lens_radius * spread;
    let direction = normalize_or_zero(ray.direction * ray.stretch * tile.focus_distance - on_lens);
    paths[id.x] = Path(ray.start + on_lens, 0.0, direction, 0.0, vec3f(1.0), IS_SHARP, vec3f(0.0), 1.0, vec4u(), vec4u(), vec3u(), 0.0, vec3f(0.0), 0u);
    for (var slot = 3u * id.x; slot < 3u * id.x + 3u; slot++) {
        shadow_rays[slot].light = vec3f(0.0);
    }
    enqueue(next_rays(), id.x);
}

fn film_index(path: u32) -> u32 {
    let pixel = tile_pixel(path);
    return pixel.y * u32(frame.size.x) + pixel.x;
}

@compute @workgroup_size(LANES)
fn add_samples(@builtin(global_invocation_id) id: vec3u) {
    if !has_pixel(id.x) {
        return;
    }
    let at = film_index(id.x);
    let path = lit_path(id.x);
    let light = clamp(path.light, vec3f(0.0), vec3f(BRIGHTEST));
    let direct = min(max(path.direct, vec3f(0.0)), light);
    let guides = unpack_guides(path.guides);
    let luminances = LUMINANCE * mat2x3f(light - direct, direct);
    light_sums[at] += vec4f(light, path.alpha);
    albedo_sums[at] += vec4f(guides.albedo, luminances[0] * luminances[0]);
    shape_sums[at] += vec4f(guides.normal, log2(max(guides.depth, 1e-3))) * dot(guides.albedo, LUMINANCE);
    direct_sums[at] += vec4f(direct, luminances[1] * luminances[1]);
}

@compute @workgroup_size(LANES)
fn write_passes(@builtin(global_invocation_id) id: vec3u) {
    if !has_pixel(id.x) {
        return;
    }
    let path = paths[id.x];
    let surface = unpack_hit_surface(path.surface).surface;
    let depth = dot(path.origin + path.direction * path.distance - frame.ray_corner, frame.forward) + 1.0;
    pass_pixels[film_index(id.x)] = pass_pixel(surface, -path.direction, depth, select(path.label, SKY_CLASS, path.hit[0] == NOTHING));
}
