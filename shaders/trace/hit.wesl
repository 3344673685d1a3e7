// The point that a ray has met, for the kernels that work out its surface.

import package::common::bsdf::orthonormal_basis;
import package::common::camera::pixel_width;
import package::common::light::under_snow;
import package::common::math::normalize_or_zero;
import package::common::surface::{Surface, oct_decode};
import package::materials::rock::{Footprint, footprint_of};
import package::trace::paths::{HitSurface, IS_SHARP, pack_hit_surface, path_key, paths, queued, tile};
import package::trace::records::{QUAD, RIBBON, Record, axes_of, inverse_of, load_record, shape_of};
import package::trace::sampler::{FOR_SURFACE, sobol_pair};

struct RayHit {
    path: u32,
    record: Record,
    // The instances around it. Either may be NOTHING.
    outer: Record,
    inner: Record,
    // From 0 to 1 across the primitive and along it.
    place: vec2f,
    // In relative space, and from the record's position in its own space.
    point: vec3f,
    local: vec3f,
    to_viewer: vec3f,
    // A vector times this, in that order, takes a normal to the world.
    local_from_world: mat3x3f,
    // How far the point goes in the world for a whole step of `place`.
    tangents: mat2x3f,
    // The primitive's normal on the ray's side, and whether that is its front.
    facing: vec3f,
    is_front: bool,
    // How many metres the ray is wide.
    width: f32,
    // From 0 to 1.
    noise: vec2f,
}

// The hit of the path at that place in the queue of a kind.
fn queued_hit(kind: u32, place_in_queue: u32) -> RayHit {
    let index = queued(kind, place_in_queue);
    let path = paths[index];
    let record = load_record(path.hit[0]);
    let outer = load_record(path.hit[1]);
    let inner = load_record(path.hit[2]);
    let place = unpack2x16unorm(path.hit[3]);
    let point = path.origin + path.direction * path.distance;
    let local = axes_of(inner) * (axes_of(outer) * (point - outer.position) - inner.position) - record.position;
    let local_from_world = axes_of(inner) * axes_of(outer);

    let axes = axes_of(record);
    var tangents = mat2x3f(axes[0], axes[1]);
    if shape_of(record.header) != QUAD {
        let sideways = cross(local_from_world * path.direction, axes[0]);
        let radii = unpack2x16float(record.second[1]);
        let along = dot(local, axes[0]) / max(dot(axes[0], axes[0]), 1e-20);
        let outward = normalize_or_zero(local - axes[0] * along);
        // A sphere has no axis.
        let axis = select(axes[0] + outward * (radii[1] - radii[0]), orthonormal_basis(outward)[0], all(axes[0] == vec3f(0.0)));
        tangents = mat2x3f(normalize_or_zero(select(cross(axis, outward), sideways, shape_of(record.header) == RIBBON)) * radii[0], axis);
    } else if place.x + place.y > 1.0 && any(axes[2] != axes[1]) {
        tangents = mat2x3f(axes[2] - axes[1], axes[2] - axes[0]);
    }
    tangents = inverse_of(local_from_world) * tangents;
    let front = normalize_or_zero(cross(normalize_or_zero(tangents[0]), normalize_or_zero(tangents[1])));
    let is_front = dot(front, path.direction) < 0.0;

    // Light that has been scattered needs no detail.
    let width = max(pixel_width(length(point)), select(0.01 + 0.01 * path.distance, 0.0, (path.state & IS_SHARP) != 0u));
    let noise = sobol_pair(tile.sample, path_key(index, path.state), FOR_SURFACE);
    return RayHit(index, record, outer, inner, place, point, local, -path.direction, local_from_world, tangents, select(-front, front, is_front), is_front, width, noise);
}

// A quad's normal in the world, between those of its corners.
fn smooth_normal(hit: RayHit) -> vec3f {
    let first = unpack4x8unorm(hit.record.attributes[0]) * 2.0 - 1.0;
    let second = unpack4x8unorm(hit.record.attributes[1]) * 2.0 - 1.0;
    let corners = mat4x3f(normalize_or_zero(oct_decode(first.xy)), normalize_or_zero(oct_decode(first.zw)), normalize_or_zero(oct_decode(second.xy)), normalize_or_zero(oct_decode(second.zw)));
    let past_diagonal = hit.place.x + hit.place.y - 1.0;
    let last = max(past_diagonal, 0.0);
    return normalize_or_zero(corners * vec4f(last - past_diagonal, hit.place - last, last) * hit.local_from_world);
}

// The colour whose square root is in the third attribute.
fn hit_color(hit: RayHit) -> vec3f {
    let root = unpack4x8unorm(hit.record.attributes[2]).rgb;
    return root * root;
}

// It is drawn out along a surface that the ray grazes.
fn hit_footprint(hit: RayHit) -> Footprint {
    let across = normalize_or_zero(cross(hit.facing, hit.to_viewer + 1e-4 * hit.facing.yzx)) * hit.width;
    return footprint_of(across, cross(across, hit.facing) / max(dot(hit.facing, hit.to_viewer), 0.05));
}

// The mip level of a texture with so many `texels` over so many `metres`. Samples are averaged, so it is a sharp one.
fn mip_level(hit: RayHit, texels: u32, metres: f32) -> f32 {
    return max(log2(max(hit.width * f32(texels) / max(metres, 1e-6), 1.0)) - 1.5, 0.0);
}

// Hands the surface to the kernel that scatters light from it.
fn store_surface(hit: RayHit, surface: Surface, is_solid: bool, label: u32) {
    // The next rays must clear what rounding has done to the point, and the quads that overlap this one.
    let size = abs(hit.tangents[0]) + abs(hit.tangents[1]);
    let overlap = (1e-3 * dot(abs(hit.facing), size) + 2e-4 * length(size)) * f32(shape_of(hit.record.header) == QUAD);
    paths[hit.path].offset = 1e-4 + 4e-6 * length(hit.point) + overlap;
    paths[hit.path].surface = pack_hit_surface(HitSurface(under_snow(surface), hit.facing, is_solid));
    paths[hit.path].label = label;
}
