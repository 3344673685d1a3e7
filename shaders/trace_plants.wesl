// The surfaces of the plants that rays have met. Each kernel takes one kind, with the rasteriser's own material.

import package::common::labels::{class_of_foliage, class_of_wood, plant_label};
import package::common::land::{PATTERN_TEXELS, clamped, pattern, tiled};
import package::common::leaf::{foliage_color, sprigs};
import package::common::math::{TAU, UP, normalize_or_zero};
import package::common::noise::hash4;
import package::common::parts::{paint, pictures};
import package::common::plant::WoodBatch;
import package::common::quality::LANES;
import package::common::surface::{BARK, is_thin, plain_surface};
import package::common::tube::{read_tube, ring, rotated};
import package::materials::bark::patchy_bark;
import package::objects::mesh_card::IS_TEXTURED;
import package::objects::sprig::{IS_EATEN, SprigPoint, is_woody, leaf_color, mottling_uv, sprig_surface};
import package::objects::wood::{BARK_LENGTH, bark_surface, spoke, wood};
import package::trace::hit::{mip_level, queued_hit, smooth_normal, store_surface};
import package::trace::paths::is_queued;
import package::trace::placement::plant_of;
import package::trace::records::{CARD_KIND, QUAD, RIBBON, SPRIG_KIND, WOOD_KIND, axes_of, extra_of, quad_uv, shape_of};

// From 0 to 1 around a tube, as `spoke` counts. `outward` is in its ring's space.
fn share_around(outward: vec3f) -> f32 {
    let angle = atan2(-outward.z, max(abs(outward.x), 1e-9)) / TAU;
    return fract(select(angle, 0.5 - angle, outward.x < 0.0));
}

// A cone is a tube or a joint, and a quad is a part of a tube's bark. The third attribute is the tube's index.
@compute @workgroup_size(LANES)
fn wood_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(WOOD_KIND, id.x) {
        return;
    }
    let hit = queued_hit(WOOD_KIND, id.x);
    let plant = plant_of(hit.outer);
    let tube = read_tube(plant, hit.record.attributes[2]);
    let low = ring(plant, WoodBatch(), tube, false);
    let high = ring(plant, WoodBatch(), tube, true);
    let axis = axes_of(hit.record)[0];
    let is_joint = all(axis == vec3f(0.0));
    let is_quad = shape_of(hit.record.header) == QUAD;

    let radial = hit.local - axis * hit.place.y;
    let around = share_around(select(rotated(low.turn * vec4f(-1.0, -1.0, -1.0, 1.0), radial), radial, is_joint));
    let place = select(vec2f(around, hit.place.y), quad_uv(hit.record, hit.place), is_quad);
    let radius = mix(tube.radii[0], tube.radii[1], place.y);
    let along = select(mix(low.reach, high.reach, place.y) / BARK_LENGTH, 0.25 * tube.repeats * radial.y / max(radius, 1e-9), is_joint);
    let outward = select(radial, mix(spoke(low, place.x), spoke(high, place.x), place.y), is_quad);
    let grain = select(mix(rotated(low.turn, UP), rotated(high.turn, UP), place.y), UP, is_joint);
    let centre = select(mix(tube.ends[0], tube.ends[1], place.y), tube.ends[0], is_joint);
    let point = wood(plant, tube, centre, normalize_or_zero(outward), grain, vec2f(place.x * tube.repeats, along), mix(tube.flares[0], tube.flares[1], place.y));

    let across = vec2f(0.7 * hit.width * tube.repeats / max(TAU * radius * plant.scales.x, 1e-6), 0.0);
    let down = vec2f(0.0, 0.7 * hit.width / (BARK_LENGTH * plant.scales.y));
    let surface = bark_surface(point, patchy_bark(point.uv, across, down, point.layer, hit.noise.x, true), across, down);
    store_surface(hit, surface, true, plant_label(plant.id, class_of_wood(tube.is_trunk)));
}

// A leaf, a shoot, a needle or a twig. The last attribute is that of its `SprigVertex`, and its instance has the card's
// number, paint and material.
@compute @workgroup_size(LANES)
fn sprig_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(SPRIG_KIND, id.x) {
        return;
    }
    let hit = queued_hit(SPRIG_KIND, id.x);
    let plant = plant_of(hit.outer);
    let bytes = (vec4u(hit.record.attributes[3]) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(0xffu);
    let lot = hash4(bytes[1] + 256u * hit.inner.attributes[0]);
    let painted = paint(plant, hit.inner.attributes[1], hit.inner.position.y, 1.0);
    let shape = shape_of(hit.record.header);
    let tangents = mat2x3f(normalize_or_zero(hit.tangents[0]), normalize_or_zero(hit.tangents[1]));

    var point: SprigPoint;
    point.uv = select(hit.place, quad_uv(hit.record, hit.place), shape == QUAD);
    point.normal = select(hit.facing + tangents[0] * (2.0 * hit.place.x - 1.0) * f32(shape == RIBBON), smooth_normal(hit), shape == QUAD);
    point.color = leaf_color(painted.color, lot.z);
    point.brightness = f32(bytes[0]) / 255.0;
    point.sky_visibility = painted.sky_visibility;
    point.material = select(hit.inner.attributes[2], BARK, is_woody(bytes[2], point.brightness));
    // All eaten leaves of one shape share a mask.
    point.damage = select(0u, bytes[2], (bytes[3] & IS_EATEN) != 0u);
    point.is_ribbon = u32(shape != QUAD);
    point.phases = lot.xw;

    let metres = length(hit.tangents[1]) / select(1.0, max(abs(quad_uv(hit.record, vec2f(0.0, 1.0)).y - quad_uv(hit.record, vec2f(0.0)).y), 0.01), shape == QUAD);
    let texel = textureSampleLevel(sprigs, clamped, point.uv, bytes[2], mip_level(hit, textureDimensions(sprigs).x, metres));
    let mottling = pattern(mottling_uv(point), mip_level(hit, u32(0.2 * PATTERN_TEXELS), metres));
    let surface = sprig_surface(point, texel, mottling, tangents, dot(point.normal, hit.facing) < 0.0);
    store_surface(hit, surface, !is_thin(surface.material), plant_label(plant.id, class_of_foliage(surface.material)));
}

// A polygon, a mesh's triangle, a user's picture, or the card of a sprig that has no model. Its third attribute has its colour
// and material, and the last has the colour of its back and the flags of a `MeshCard`. Its extra bits are its layer.
@compute @workgroup_size(LANES)
fn card_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(CARD_KIND, id.x) {
        return;
    }
    let hit = queued_hit(CARD_KIND, id.x);
    let plant = plant_of(hit.outer);
    let flags = hit.record.attributes[3] >> 24u;
    let painted = paint(plant, select(hit.record.attributes[3], hit.record.attributes[2], hit.is_front) | 0xff000000u, hit.record.position.y, f32(hit.outer.attributes[2] != 0u));
    let uv = quad_uv(hit.record, hit.place);
    let metres = length(hit.tangents[1]) / max(distance(quad_uv(hit.record, vec2f(0.0, 1.0)), quad_uv(hit.record, vec2f(0.0))), 0.01);
    let layer = extra_of(hit.record);
    var albedo = painted.color;
    if (flags & IS_TEXTURED) != 0u {
        let root = textureSampleLevel(pictures, tiled, uv, layer, mip_level(hit, textureDimensions(pictures).x, metres)).rgb;
        albedo *= root * root;
    } else if layer != 0u {
        albedo = foliage_color(albedo, textureSampleLevel(sprigs, clamped, uv, layer, mip_level(hit, textureDimensions(sprigs).x, metres)).z);
    }
    let normal = smooth_normal(hit);
    var surface = plain_surface(albedo, painted.sky_visibility, select(normal, -normal, dot(normal, hit.facing) < 0.0), hit.record.attributes[2] >> 24u);
    surface.is_underside = hit.facing.y < 0.0;
    store_surface(hit, surface, !is_thin(surface.material), plant_label(plant.id, class_of_foliage(surface.material)));
}
