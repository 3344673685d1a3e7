// The constants that differ between qualities and adapters. `QualitySettings` in src/render/resources/quality_settings.rs
// says what each means.

override SHADOW_TAPS: u32;
override OCCLUSION_TAPS: u32;
override CONTACT_SHADOW_STEPS: u32;
override SSR_STEPS: u32;
override CLOUD_STEPS: u32;
override HAS_FINE_DETAIL: bool;
override HAS_MESHLETS: bool;
override HAS_PROBES: bool;
override HAS_MOTION_VECTORS: bool;
override IMPOSTOR_VIEWS: f32;

// From the `DeviceProfile`: the size of the workgroups that cull, and the anisotropy of the sampler `tiled`.
override LANES: u32;
override ANISOTROPY: f32;
// Whether plants write their labels in place of their motion vectors, for a picture's passes.
override WRITES_LABELS: bool = false;
const MAX_LANES = 64u;
