// Where a ray meets one record. Its direction need not be of unit length, so a distance is the same in every instance's space.

import package::common::math::normalize_or_zero;
import package::trace::records::Record;

// A distance that no hit is nearer than.
const MISSED = 1e30;

struct Intersection {
    distance: f32,
    // From 0 to 1 across the primitive and along it.
    place: vec2f,
}

// A bit for each child of a node whose box the ray enters before `farthest`. `origin` is relative to the node's position,
// here and below.
fn intersect_children(node: Record, origin: vec3f, direction: vec3f, farthest: f32) -> u32 {
    let inverse = 1.0 / select(direction, vec3f(1e-12), abs(direction) < vec3f(1e-12));
    // The lowest byte of each coordinate is the exponent of the grid that the boxes lie on.
    let scale = bitcast<vec3f>((bitcast<vec3u>(node.position) & vec3u(0xffu)) << vec3u(23u)) * 255.0 * inverse;
    let offset = -origin * inverse;
    let x = select(node.first, node.first.zwxy, inverse.x < 0.0);
    let y = select(node.second, node.second.zwxy, inverse.y < 0.0);
    let z = select(node.attributes, node.attributes.zwxy, inverse.z < 0.0);
    let low = intersect_four(vec3u(x[0], y[0], z[0]), vec3u(x[2], y[2], z[2]), scale, offset, farthest);
    let high = intersect_four(vec3u(x[1], y[1], z[1]), vec3u(x[3], y[3], z[3]), scale, offset, farthest);
    return (low | (high << 4u)) & (node.header >> 24u);
}

// The slab test for four boxes, whose planes are bytes.
fn intersect_four(near: vec3u, far: vec3u, scale: vec3f, offset: vec3f, farthest: f32) -> u32 {
    let entries = max(max(unpack4x8unorm(near.x) * scale.x + offset.x, unpack4x8unorm(near.y) * scale.y + offset.y), max(unpack4x8unorm(near.z) * scale.z + offset.z, vec4f(0.0)));
    let exits = min(min(unpack4x8unorm(far.x) * scale.x + offset.x, unpack4x8unorm(far.y) * scale.y + offset.y), min(unpack4x8unorm(far.z) * scale.z + offset.z, vec4f(farthest)));
    let bits = select(vec4u(), vec4u(1u, 2u, 4u, 8u), entries <= exits * 1.00001);
    return bits.x | bits.y | bits.z | bits.w;
}

// Möller and Trumbore's test (1997) for two triangles that share the edge from the second corner to the third.
fn intersect_quad(corners: mat3x3f, origin: vec3f, direction: vec3f) -> Intersection {
    // Corners are rounded to 16 bits, so each triangle overlaps its neighbours a little.
    const OVERLAP = 1e-3;
    let start = origin - corners[0];
    let diagonal = corners[1] - corners[0];
    let outer = mat2x3f(-corners[0], corners[2] - corners[0]);
    let beside = cross(direction, diagonal);
    let determinants = beside * outer;
    let inverse = 1.0 / select(determinants, vec2f(1.0), determinants == vec2f(0.0));
    let outward = dot(start, beside) * inverse;
    let along = cross(direction, start) * outer * inverse;
    let distances = cross(diagonal, start) * outer * inverse;
    let is_inside = (min(min(outward, along), 1.0 - outward - along) > vec2f(-OVERLAP)) & (distances > vec2f(0.0)) & (determinants != vec2f(0.0));
    let both = select(vec2f(MISSED), distances, is_inside);
    let place = select(vec2f(1.0 - outward[0] - along[0], along[0]), vec2f(1.0 - along[1], along[1] + outward[1]), both[1] < both[0]);
    return Intersection(min(both[0], both[1]), place);
}

// A cone is cut off by two tilted planes, so that a limb's tubes meet without a gap. With no axis it is a sphere. A ribbon
// instead faces the ray. `axes` has the axis, and the two planes' normals.
fn intersect_round(axes: mat3x3f, radii: vec2f, is_ribbon: bool, origin: vec3f, direction: vec3f) -> Intersection {
    let axis = axes[0];
    // Starting beside it keeps the quadratic precise.
    let skipped = dot(0.5 * axis - origin, direction) / dot(direction, direction);
    let start = origin + direction * skipped;
    // Each of these is a value there, and its change along the ray.
    let along = vec2f(dot(start, axis), dot(direction, axis)) / max(dot(axis, axis), 1e-20);
    let radius = vec2f(radii[0], 0.0) + (radii[1] - radii[0]) * along;
    let outward = mat2x3f(start - axis * along[0], direction - axis * along[1]);

    let a = dot(outward[1], outward[1]) - radius[1] * radius[1];
    let b = dot(outward[0], outward[1]) - radius[0] * radius[1];
    let discriminant = b * b - a * (dot(outward[0], outward[0]) - radius[0] * radius[0]);
    let step = (-b - select(sqrt(max(discriminant, 0.0)), 0.0, is_ribbon)) / select(a, 1.0, a == 0.0);
    let point = start + direction * step;
    let there = radius[0] + radius[1] * step;
    let is_between = min(dot(point, axes[1]), dot(axis - point, axes[2])) > -0.03 * there;
    // A ray that leaves a ribbon would meet it again at once.
    let from_axis = outward[0] - outward[1] * skipped;
    let is_hit = (discriminant > 0.0) & (there > 0.0) & is_between & (skipped + step > 0.0) & (!is_ribbon | (dot(from_axis, from_axis) > there * there));
    let side = dot(point, normalize_or_zero(cross(direction, axis))) / max(there, 1e-12);
    return Intersection(select(MISSED, skipped + step, is_hit), saturate(vec2f(0.5 + 0.5 * side, along[0] + along[1] * step)));
}
