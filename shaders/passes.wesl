// A picture's passes, from a G-buffer whose second target has the plants' labels.

import package::common::gbuffer::{depths, read_gbuffer};
import package::common::labels::{SKY_CLASS, class_of_material, label_from_motion, pass_pixel};
import package::common::light::under_snow;
import package::common::math::screen_corner;

@group(2) @binding(0) var labels: texture_2d<f32>;

@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index);
}

@fragment
fn resolve(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let hit = read_gbuffer(clip.xy);
    let of_plant = label_from_motion(textureLoad(labels, vec2i(clip.xy), 0).xy);
    let label = select(of_plant, class_of_material(hit.surface.material), of_plant == 0u);
    let is_sky = textureLoad(depths, vec2i(clip.xy), 0).x == 0.0;
    return pass_pixel(under_snow(hit.surface), -hit.ray.direction, hit.distance / hit.ray.stretch, select(label, SKY_CLASS, is_sky));
}
