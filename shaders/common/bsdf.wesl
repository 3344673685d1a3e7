// How surfaces and media scatter light. Each material is a rough dielectric coat over a diffuse base, which in a leaf also lets
// light through. That is the model that Bousquet and others fitted to measured leaves (2005). src/render/bsdf_gpu_tests.rs
// puts each material in a furnace.
//
// Directions point away from the surface, and the normal is on the viewer's side. Results are π times the BSDF times the
// cosine of the light, so that a white matte surface which faces the light gives 1.

import package::common::math::{LUMINANCE, PI, normalize_or_zero};

// Twin of the struct in src/render_scene/material.rs.
struct Material {
    // What a thin surface lets through, and what its underside reflects, as factors on the albedo of its upper side.
    transmittance: vec3f,
    underside: f32,
    // The coat's reflectance head-on, and its roughness, whose square is GGX's α.
    specular: f32,
    roughness: f32,
    // The base's roughness, from 0 for Lambert's law to 1.
    diffuse_roughness: f32,
}

// A material with its colour, as seen from one side.
struct Bsdf {
    reflectance: vec3f,
    transmittance: vec3f,
    specular: f32,
    roughness: f32,
    diffuse_roughness: f32,
}

fn make_bsdf(material: Material, albedo: vec3f, is_underside: bool) -> Bsdf {
    // An underside is paler by no more than this, or one of a yellow leaf would be white.
    const MOST_PALING = 0.1;
    // Its hairs and air spaces have no pigment, so it is greyer too.
    const GREY = 0.02;
    let underside = saturate(albedo + min((albedo + GREY) * (material.underside - 1.0), vec3f(MOST_PALING)));
    // A bright leaf has little light left to pass on. All channels give way alike, which keeps the hue.
    let room = 0.75 * (1.0 - underside) / max(albedo * material.transmittance, vec3f(1e-4));
    let transmittance = albedo * material.transmittance * saturate(min(room.r, min(room.g, room.b)));
    // It has no wax, and is matte.
    let roughness = select(material.roughness, max(material.roughness, 0.75), is_underside && material.underside > 1.0);
    return Bsdf(select(albedo, underside, is_underside), transmittance, material.specular, roughness, material.diffuse_roughness);
}

// Microfacets without their Fresnel factor: the GGX distribution (Walter et al. 2007), with Heitz's height-correlated
// masking (2014). The arguments are cosines to the normal.
fn ggx(roughness: f32, half_way: f32, viewer: f32, light: f32) -> f32 {
    let alpha2 = max(roughness * roughness * roughness * roughness, 1e-7);
    let spread = max(half_way * half_way * (alpha2 - 1.0) + 1.0, alpha2);
    let slants = sqrt(saturate(vec2f(viewer * viewer, light * light) * (1.0 - alpha2) + alpha2));
    return alpha2 / (spread * spread) * 0.5 * light / max(light * slants[0] + viewer * slants[1], 1e-5);
}

// A coat that reflects less than 2% is partly hidden by fibres and grains, and at a glancing angle just as much.
fn glancing_reflectance(specular: f32) -> f32 {
    return saturate(50.0 * specular);
}

// Schlick's approximation (1994).
fn fresnel(specular: f32, cosine: f32) -> f32 {
    let slant = saturate(1.0 - cosine);
    return mix(specular, glancing_reflectance(specular), slant * slant * slant * slant * slant);
}

// The share of even light that the coat reflects is a fit to the integral of the two above, within 8% for roughnesses from
// 0.35 on. `cosine` is that of the viewer, and `slant` is one less that to the power of 3.5.
fn fitted_coat_albedo(bsdf: Bsdf, cosine: f32, slant: f32) -> f32 {
    let alpha = bsdf.roughness * bsdf.roughness;
    let glancing = slant / (0.78 + 12.36 * alpha * (1.0 + 1.88 * alpha));
    return bsdf.specular * (1.0 - 0.816 * alpha * cosine) + glancing_reflectance(bsdf.specular) * glancing;
}

fn coat_albedo(bsdf: Bsdf, cosine: f32) -> f32 {
    let slant = 1.0 - cosine;
    return fitted_coat_albedo(bsdf, cosine, slant * slant * slant * sqrt(saturate(slant)));
}

// The fit is linear in its two arguments, so its mean over all directions is its value at their means.
fn mean_coat_albedo(bsdf: Bsdf) -> f32 {
    return fitted_coat_albedo(bsdf, 2.0 / 3.0, 8.0 / 99.0);
}

// The share of even light that Fujii's form of the Oren–Nayar model reflects into one direction, divided by its factor A.
fn oren_nayar_albedo(roughness: f32, cosine: f32) -> f32 {
    let slant = 1.0 - cosine;
    return 1.0 + roughness * slant * (0.0571085 + slant * (0.4918819 + slant * (-0.3321814 + slant * 0.071443)));
}

// The energy-preserving Oren–Nayar model of Portsmouth, Kutz and Hill (2024), times π. `between` is the cosine from the
// viewer to the light. What bounces between the facets is not tinted again, so that the surface keeps its given colour.
fn rough_diffuse(albedo: vec3f, roughness: f32, viewer: f32, light: f32, between: f32) -> vec3f {
    let a = 1.0 / (1.0 + (0.5 - 2.0 / (3.0 * PI)) * roughness);
    let s = between - viewer * light;
    let once = a * (1.0 + roughness * s / select(1.0, max(max(viewer, light), 1e-3), s > 0.0));
    let mean = a * (1.0 + (2.0 / 3.0 - 28.0 / (15.0 * PI)) * roughness);
    let lost = (1.0 - a * oren_nayar_albedo(roughness, viewer)) * (1.0 - a * oren_nayar_albedo(roughness, light));
    return albedo * (once + max(lost, 0.0) / max(1.0 - mean, 1e-4));
}

fn evaluate_bsdf(bsdf: Bsdf, normal: vec3f, to_viewer: vec3f, to_light: vec3f) -> vec3f {
    let viewer = saturate(dot(normal, to_viewer));
    let signed_light = dot(normal, to_light);
    let light = saturate(abs(signed_light));
    // The base gets what the coat lets pass, on the way in and out (Kelemen and Szirmay-Kalos 2001).
    let passed = (1.0 - coat_albedo(bsdf, viewer)) * (1.0 - coat_albedo(bsdf, light)) / (1.0 - mean_coat_albedo(bsdf)) * light;
    if signed_light < 0.0 {
        return bsdf.transmittance * passed;
    }
    let half_way = normalize_or_zero(to_viewer + to_light);
    let coat = ggx(bsdf.roughness, dot(normal, half_way), viewer, light) * fresnel(bsdf.specular, dot(half_way, to_light));
    return rough_diffuse(bsdf.reflectance, bsdf.diffuse_roughness, viewer, light, dot(to_viewer, to_light)) * passed + coat;
}

// What it sends to the viewer of soft light: that on its `front`, that on its `back`, and that from the `mirrored` direction.
fn evaluate_ambient(bsdf: Bsdf, normal: vec3f, to_viewer: vec3f, front: vec3f, back: vec3f, mirrored: vec3f) -> vec3f {
    return mix(bsdf.reflectance * front + bsdf.transmittance * back, mirrored, coat_albedo(bsdf, saturate(dot(normal, to_viewer))));
}

const WATER_INDEX = 1.333;

// Fresnel's equations for light that meets water from the air.
fn water_fresnel(cosine: f32) -> f32 {
    let inside = sqrt(saturate(1.0 - (1.0 - cosine * cosine) / (WATER_INDEX * WATER_INDEX)));
    let amplitudes = (vec2f(cosine, inside) - WATER_INDEX * vec2f(inside, cosine)) / (vec2f(cosine, inside) + WATER_INDEX * vec2f(inside, cosine));
    return 0.5 * dot(amplitudes, amplitudes);
}

// What rough water reflects. The rest goes into it.
fn evaluate_water(roughness: f32, normal: vec3f, to_viewer: vec3f, to_light: vec3f) -> f32 {
    let half_way = normalize_or_zero(to_viewer + to_light);
    let facets = ggx(roughness, dot(normal, half_way), saturate(dot(normal, to_viewer)), saturate(dot(normal, to_light)));
    return facets * water_fresnel(saturate(dot(half_way, to_light)));
}

// Two directions at right angles to `normal` and to each other, and then itself (Duff et al. 2017).
fn orthonormal_basis(normal: vec3f) -> mat3x3f {
    let side = select(-1.0, 1.0, normal.z >= 0.0);
    let a = -1.0 / (side + normal.z);
    let b = normal.x * normal.y * a;
    return mat3x3f(vec3f(1.0 + side * normal.x * normal.x * a, side * b, -side * normal.x), vec3f(b, side + normal.y * normal.y * a, -normal.y), normal);
}

// The direction with that `cosine` to +Z, at a `turn` from 0 to 1 around it.
fn spherical_direction(cosine: f32, turn: f32) -> vec3f {
    return vec3f(vec2f(cos(2.0 * PI * turn), sin(2.0 * PI * turn)) * sqrt(saturate(1.0 - cosine * cosine)), cosine);
}

// A direction whose pdf is its cosine to `normal` over π. `random` is from 0 to 1, here and below.
fn sample_cosine(normal: vec3f, random: vec2f) -> vec3f {
    return orthonormal_basis(normal) * spherical_direction(sqrt(saturate(1.0 - random.x)), random.y);
}

// The reflection in one of the microfacets that the viewer sees, by spherical caps (Dupuy and Benyoub 2023).
fn sample_ggx(roughness: f32, normal: vec3f, to_viewer: vec3f, random: vec2f) -> vec3f {
    let basis = orthonormal_basis(normal);
    let stretch = vec3f(vec2f(roughness * roughness), 1.0);
    let viewer = normalize_or_zero(to_viewer * basis * stretch);
    let on_cap = spherical_direction((1.0 - random.x) * (1.0 + viewer.z) - viewer.z, random.y);
    return reflect(-to_viewer, basis * normalize_or_zero((on_cap + viewer) * stretch));
}

fn ggx_pdf(roughness: f32, normal: vec3f, to_viewer: vec3f, to_light: vec3f) -> f32 {
    let viewer = saturate(dot(normal, to_viewer));
    // With the light overhead, the masking is that of the viewer alone.
    return ggx(roughness, dot(normal, normalize_or_zero(to_viewer + to_light)), viewer, 1.0) / PI;
}

// How often the coat, the base's reflection and its transmission are sampled.
fn lobe_shares(bsdf: Bsdf, viewer: f32) -> vec3f {
    let coat = coat_albedo(bsdf, viewer);
    let albedos = vec3f(coat, (1.0 - coat) * vec2f(dot(bsdf.reflectance, LUMINANCE) + 1e-6, dot(bsdf.transmittance, LUMINANCE)));
    return albedos / (albedos[0] + albedos[1] + albedos[2]);
}

// A direction toward the light. `choice` picks the lobe. The result is zero where the coat would reflect into the surface.
fn sample_bsdf(bsdf: Bsdf, normal: vec3f, to_viewer: vec3f, choice: f32, random: vec2f) -> vec3f {
    let shares = lobe_shares(bsdf, saturate(dot(normal, to_viewer)));
    if choice < shares[0] {
        let mirrored = sample_ggx(bsdf.roughness, normal, to_viewer, random);
        return mirrored * f32(dot(mirrored, normal) > 0.0);
    }
    return sample_cosine(select(normal, -normal, choice >= 1.0 - shares[2]), random);
}

fn bsdf_pdf(bsdf: Bsdf, normal: vec3f, to_viewer: vec3f, to_light: vec3f) -> f32 {
    let shares = lobe_shares(bsdf, saturate(dot(normal, to_viewer)));
    let cosine = dot(normal, to_light);
    return select(shares[0] * ggx_pdf(bsdf.roughness, normal, to_viewer, to_light) + shares[1] * cosine / PI, shares[2] * -cosine / PI, cosine < 0.0);
}

// Henyey and Greenstein's phase function, scaled to 1 for light that scatters evenly.
fn phase(cosine: f32, asymmetry: f32) -> f32 {
    let spread = max(1.0 + asymmetry * (asymmetry - 2.0 * cosine), 1e-6);
    return (1.0 - asymmetry * asymmetry) / (spread * sqrt(spread));
}

// A direction whose pdf is that over 4π, for a ray that was going `forward`.
fn sample_phase(forward: vec3f, asymmetry: f32, random: vec2f) -> vec3f {
    let root = (1.0 - asymmetry * asymmetry) / (1.0 - asymmetry + 2.0 * asymmetry * random.x);
    return orthonormal_basis(forward) * spherical_direction((1.0 + asymmetry * asymmetry - root * root) / (2.0 * asymmetry), random.y);
}
