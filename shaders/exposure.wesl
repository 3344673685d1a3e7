// Auto-exposure, from a histogram of the picture's luminance. There is one exposure for all of it, so inside a wood the
// sky burns out.

import package::common::math::LUMINANCE;
import package::common::response::{response, scene_light};

// Twin of `SAMPLES` in src/render/passes/exposure.rs.
const SAMPLES = vec2u(192u, 108u);
// The histogram's bins, so many to a stop, from the lowest stop on.
const BINS = 128u;
const BINS_A_STOP = 6.0;
const LOWEST_STOP = -14.0;
// The light is scaled so that a white surface in the best light has 1. An incident-light meter would give this factor on
// that, for subjects as dark as plants.
const INCIDENT_EXPOSURE = 3.0;
// The luminance that a reflected-light meter gives the picture, without its darkest 35% and its brightest 15%.
const KEY = 0.175;
// The meter is behind the lens, and sees the part of the bloom that is spread over all the picture.
const VEILING_SHARE = 0.8;
// It never makes snow or a bright sky grey, nor the darkest wood as bright as day.
const LEAST_EXPOSURE = 2.2;
const MOST_EXPOSURE = 1200.0;

@group(0) @binding(2) var<storage, read_write> histogram: array<atomic<u32>, BINS>;
@group(0) @binding(3) var<storage, read_write> exposure: f32;

var<workgroup> counts: array<atomic<u32>, BINS>;

// Each workgroup counts its samples by itself, and then adds them to the histogram. As in a camera, the top third of the
// picture counts once, the middle twice and the bottom three times: the sky may burn out, but a sunlit meadow should not.
@compute @workgroup_size(32, 4)
fn count(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) bin: u32) {
    let light = textureLoad(scene_light, vec2u((vec2f(id.xy) + 0.5) / vec2f(SAMPLES) * vec2f(textureDimensions(scene_light))), 0);
    // A transparent sky counts as a usual one.
    let stop = log2(max(dot(light.rgb, LUMINANCE) + 0.2 * (1.0 - light.a), 1e-9));
    atomicAdd(&counts[u32(clamp(BINS_A_STOP * (stop - LOWEST_STOP), 0.0, f32(BINS - 1u)))], 1u + 3u * id.y / SAMPLES.y);
    workgroupBarrier();
    atomicAdd(&histogram[bin], atomicLoad(&counts[bin]));
}

var<workgroup> sums: array<f32, BINS>;

// The sum of `own` over this bin and those before it. The last of `sums` is then the total.
fn running_sum(bin: u32, own: f32) -> f32 {
    var sum = own;
    for (var stride = 1u; stride <= BINS; stride *= 2u) {
        workgroupBarrier();
        sums[bin] = sum;
        workgroupBarrier();
        if bin >= stride {
            sum += sums[bin - stride];
        }
    }
    return sum;
}

// One invocation takes one bin, and empties it for the next frame.
@compute @workgroup_size(BINS)
fn adapt(@builtin(local_invocation_index) bin: u32) {
    let share = f32(atomicExchange(&histogram[bin], 0u)) / f32(2u * SAMPLES.x * SAMPLES.y);
    let above = running_sum(bin, share);
    let weight = 2.0 * (clamp(above, 0.35, 0.85) - clamp(above - share, 0.35, 0.85));
    let stop = LOWEST_STOP + (f32(bin) + 0.5) / BINS_A_STOP;
    let glare = VEILING_SHARE * response.bloom * running_sum(bin, share * exp2(stop));
    let middle_stop = log2(max(exp2(running_sum(bin, weight * stop)) + glare, 1e-9));
    if bin == BINS - 1u {
        let metered = exp2(mix(log2(INCIDENT_EXPOSURE), log2(KEY) - middle_stop, response.reflected_share));
        let wanted = clamp(metered * response.open_share, LEAST_EXPOSURE, MOST_EXPOSURE) / response.open_share * response.compensation;
        exposure = exp2((1.0 - response.adaptation) * log2(max(exposure, 1e-6)) + response.adaptation * log2(max(wanted, 1e-6)));
    }
}
