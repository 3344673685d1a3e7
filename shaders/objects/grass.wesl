// Blades of grass, flowers and shoots of moss near the camera. Farther squares draw fewer, wider blades.

import package::common::frame::{frame, view};
import package::common::land::{floor_sky_visibility, pattern, terrain};
import package::common::math::{NOWHERE, normalize_or_zero, smoothstep_down};
import package::common::noise::{cell_key, hash4, wave};
import package::common::quality::{HAS_FINE_DETAIL, HAS_MOTION_VECTORS};
import package::common::relief::mossiness_at;
import package::common::scatter::spot;
import package::common::surface::{GRASS, PETAL, Surface, motion_vector, plain_surface};
import package::common::wind::{DOWNWIND, gust};
import package::materials::soil::{FAR_BLADE_LEAN, drift_uv, moss_color, sward_color};

// Twin of `CORNERS` in src/render/passes/grass.rs.
const BLADE_CORNERS = 7u;
// So many blades spring from one point.
override TUFT: f32 = select(1.0, 8.0, HAS_FINE_DETAIL);
// Whether the colour includes the shade of the other blades, which a path tracer finds by itself.
override IS_SELF_SHADED: bool = true;
// Metres.
const BLADE_HEIGHT = 0.46;
const MOSS_HEIGHT = 0.06;
// A flower's head is the circle within the blade's last triangle. This is its radius, in halves of a blade's width.
const HEAD = 2.2;

// Some blades of one square. Twin of `GrassBatch` in src/render/passes/grass.rs.
struct GrassBatch {
    // The square's x and z in relative space.
    @location(0) corner: vec2f,
    @location(1) first_rank: f32,
    // How many of the square's blades are drawn.
    @location(2) kept: f32,
    @location(3) width: f32,
    // A factor on their height.
    @location(4) tallness: f32,
    // From 0 for blades with two bends to 1 for those with one.
    @location(5) stiffness: f32,
}

struct Blade {
    @builtin(position) clip: vec4f,
    @location(0) color: vec3f,
    @location(1) sky_visibility: f32,
    @location(2) normal: vec3f,
    @location(3) @interpolate(flat) petal_color: vec3f,
    // From the middle of a flower's head, in its radius. Below -1 lies the stalk, and all of a blade of grass.
    @location(4) in_head: vec2f,
    @location(5) motion: vec2f,
}

// How far the wind bends the tip of a blade at `point`, for its height. `phase` is the blade's own.
fn wind_bend(point: vec2f, phase: f32, time: f32) -> vec2f {
    let shiver = wave(vec3f(time * 0.9 + dot(point, DOWNWIND) * 0.35 + phase * 0.4)).x;
    return DOWNWIND * frame.wind * gust(point, time) * (0.8 + 0.45 * shiver);
}

fn blade_vertex(index: u32, batch: GrassBatch) -> Blade {
    let rank = batch.first_rank + f32(index / BLADE_CORNERS);
    let at = spot(batch.corner, floor(rank / TUFT), 0, 0.04);
    let own = hash4(pack4x8unorm(at.own) + u32(rank % TUFT));
    let point = at.point;
    let ground = at.ground;
    let land = at.land;
    let blotches = at.blotches;
    let cover = at.soil;
    // Tufts gather into tussocks, and under trees only the thickest of those are left.
    let tussock = hash4(cell_key(vec3i(vec2i(floor(point * 3.0 + 0.6 * at.own.zw)), 1)));
    let has_soil = (1.0 - max(max(cover.rock, cover.scree), max(cover.snow, land.bed))) * (1.0 - cover.shore * step(blotches.g, 0.55)) * step(-0.15, ground) * (1.0 - terrain.snow);
    let is_on_ground = length(point) < terrain.lawn_radius || terrain.lawn_radius == 0.0;
    let of_grass = saturate(((1.0 - 0.95 * cover.litter) * has_soil - 0.9 * tussock.x) * 12.0);
    var of_moss = 0.0;
    var drifts = vec4f(0.5);
    if HAS_FINE_DETAIL {
        drifts = pattern(drift_uv(point), 0.0);
    }
    if HAS_FINE_DETAIL && of_grass == 0.0 {
        of_moss = saturate(25.0 * mossiness_at(point, drifts, blotches)) * smoothstep(0.6, 0.9, cover.litter * has_soil);
    }
    let is_moss = of_moss > 0.0;
    let vigour = max(of_grass, of_moss) * saturate((1.0 - rank / batch.kept) * 4.0);
    let is_flower = own.w * 0.5 + tussock.z < terrain.flowers * (1.0 - cover.litter) * smoothstep(0.45, 0.7, blotches.r + blotches.a - 0.45) * 0.2 && !is_moss && rank % TUFT < 3.0;
    // Some patches grow rank, and reeds stand along the water.
    let reeds = smoothstep_down(0.5, 1.3, ground) * smoothstep(0.45, 0.6, blotches.g) * f32(terrain.lawn_radius == 0.0);
    let growth = 0.4 + 0.6 * tussock.y * tussock.y + 0.8 * smoothstep(0.45, 0.75, blotches.g) * (1.0 - cover.litter) + 1.6 * reeds;
    let height = select(BLADE_HEIGHT * growth, MOSS_HEIGHT, is_moss) * batch.tallness * vigour * (0.35 + 0.65 * own.z + 0.2 * f32(is_flower));
    let width = batch.width * vigour * select(0.7 + 0.6 * at.own.z, 1.5, is_moss);

    // Two corners each at the root, low down, and high up or under a flower's head; and the tip.
    let corner = index % BLADE_CORNERS;
    let has_head = is_flower && HAS_FINE_DETAIL;
    // The low ones slide up to the high ones before distant blades do without them.
    let high = select(0.72, 1.0, has_head);
    let up = vec4f(0.0, mix(0.38, high, batch.stiffness * f32(!has_head)), high, 1.0)[corner / 2u];
    let half = (f32(corner & 1u) * 2.0 - 1.0) * f32(corner < 6u);
    let side = half * select(1.0 - up * up * up, select(0.3, 1.73 * HEAD, corner > 3u), has_head);
    let lean = normalize_or_zero(vec3f(own.xy - 0.499, 0.0)).xy;
    let blown = wind_bend(point, own.x, frame.time) * f32(!is_moss);
    // Blades fan out of their tuft and arch over, and a tussock is combed one way, mostly downhill.
    let arching = select(0.25 + 1.15 * own.w, 0.25, is_flower);
    let flex = up * (0.3 + 0.7 * up);
    let bend = (lean * arching + 0.7 * (tussock.zw - 0.5) + 0.6 * land.normal.xz + blown) * flex;
    let rooted = (own.xy - 0.5) * select(0.0, 0.05 + (0.35 - 0.25 * cover.litter) * at.own.w * at.own.w, HAS_FINE_DETAIL);
    let spread = rooted + vec2f(-lean.y, lean.x) * side * width + bend * height;
    // A head faces the sky, askew.
    let head = vec3f(0.8 * lean.x, 0.6, 0.8 * lean.y) * 3.0 * HEAD * width * f32(has_head && corner == 6u);
    let rise = height * up / (1.0 + 0.65 * dot(bend, bend)) - dot(rooted + 0.6 * bend * height, land.normal.xz) / max(land.normal.y, 0.5) - 0.01;
    let relative = vec3f(at.flat.x + spread.x, ground - frame.origin.y + rise, at.flat.y + spread.y) + head;
    let of_flower = select(vec2f(0.0, 30.0 * up - 29.0), vec2f(side / HEAD, select(up - 2.0, 2.0, corner == 6u)), has_head);

    // Blades shade one another, most near the root. Far ones stand for many, and have the colour of the turf.
    let is_dead = own.y * own.x > 0.72 - 0.3 * tussock.w * tussock.w;
    let farness = smoothstep(0.005, 0.02, batch.width) * f32(HAS_FINE_DETAIL);
    let straw = select(0.4 * own.y * own.y * up, 1.0, is_dead) * (1.0 - 0.7 * farness);
    let of_blade = mix(sward_color(cover, blotches, drifts) * mix(vec3f(0.9, 1.05, 0.85), vec3f(1.0), farness), terrain.dry, straw);
    let lit = select(0.7 + 0.3 * up, up, IS_SELF_SHADED);
    let shade = mix((0.42 + 0.68 * lit) * (0.6 + 0.3 * tussock.w + 0.4 * own.x), 0.85 + 0.25 * lit, farness);
    let color = select(of_blade, 1.15 * moss_color(drifts), is_moss) * shade;
    let petals = select(vec3f(0.75, 0.55, 0.03), vec3f(0.75, 0.75, 0.7), tussock.w > 0.5);
    let clip = select(NOWHERE, view.clip_from_relative * vec4f(relative, 1.0), is_on_ground && vigour > 0.0);
    let sky_visibility = floor_sky_visibility(land.cover) * (0.7 + 0.3 * up);
    let normal = land.normal + vec3f(lean.x, 0.0, lean.y) * mix(1.3 - 0.9 * up, FAR_BLADE_LEAN, farness);
    var swayed = vec2f(0.0);
    if HAS_MOTION_VECTORS {
        swayed = (wind_bend(point, own.x, frame.previous_time) * f32(!is_moss) - blown) * flex * height;
    }
    return Blade(clip, color, sky_visibility, normal, petals, select(vec2f(0.0, -2.0), of_flower, is_flower), motion_vector(vec3f(swayed.x, 0.0, swayed.y)));
}

// Whether a point lies beside a flower's five petals, or beside its stalk.
fn is_beside_flower(in_head: vec2f) -> bool {
    let apart = length(in_head);
    // The petals are from cos 5a.
    let cosine = in_head.y / max(apart, 1e-3);
    let fivefold = cosine * (5.0 + cosine * cosine * (16.0 * cosine * cosine - 20.0));
    return select(abs(in_head.x) > 0.3 / HEAD, apart > 0.4 + 0.6 * sqrt(saturate(0.5 - 0.5 * fivefold)), in_head.y > -1.0);
}

fn blade_surface(in: Blade) -> Surface {
    let is_head = in.in_head.y > -1.0;
    let bloom = select(in.petal_color, vec3f(0.5, 0.33, 0.02), HAS_FINE_DETAIL && length(in.in_head) < 0.28);
    return plain_surface(select(in.color, bloom, is_head), in.sky_visibility, in.normal, select(GRASS, PETAL, is_head));
}
