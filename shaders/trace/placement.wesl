// A plant's instance, whose attributes src/render/trace/placement.rs fills.

import package::common::math::TAU;
import package::common::plant::{Plant, UNSCALED};
import package::trace::records::Record;

// As the rasteriser has it, but with no wind.
fn plant_of(instance: Record) -> Plant {
    let variation = unpack4x8unorm(instance.attributes[2]);
    let turn = variation[0] * 255.0 / 256.0 * TAU;
    let measures = unpack2x16float(instance.attributes[3]);
    let scales = max(variation.wz * 255.0 / UNSCALED, vec2f(1e-3));
    return Plant(instance.position, measures[0], scales, vec2f(cos(turn), sin(turn)), vec2f(), vec2f(), measures[1], instance.attributes[1], instance.attributes[0], 0u);
}
