//! The shaders' WGSL. `build.rs` links it from the WESL files in `shaders/`, unless `shader_reload.rs` does.

use std::borrow::Cow;

macro_rules! shaders {
    ($($variant:ident = $file:literal,)+) => {
        /// A file of `shaders/` that has entry points.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Shader {
            $($variant,)+
        }

        impl Shader {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $file,)+
                }
            }

            #[cfg(not(feature = "reload-shaders"))]
            pub fn source(self) -> Cow<'static, str> {
                match self {
                    $(Self::$variant => include_str!(concat!(env!("OUT_DIR"), "/", $file, ".wgsl")).into(),)+
                }
            }

            #[cfg(feature = "reload-shaders")]
            pub fn source(self) -> Cow<'static, str> {
                super::shader_reload::source(self.name()).into()
            }
        }
    };
}

shaders! {
    AirLight = "air_light",
    Bloom = "bloom",
    Canvas = "canvas",
    Clouds = "clouds",
    CullParts = "cull_parts",
    CullPlants = "cull_plants",
    CullTiles = "cull_tiles",
    Debris = "debris",
    Denoise = "denoise",
    Exposure = "exposure",
    Grass = "grass",
    HiZ = "hi_z",
    HillShadows = "hill_shadows",
    Impostors = "impostors",
    Leaves = "leaves",
    Lighting = "lighting",
    Litter = "litter",
    MeshCards = "mesh_cards",
    Meshlets = "meshlets",
    Passes = "passes",
    Pebbles = "pebbles",
    PrefixSum = "prefix_sum",
    Probes = "probes",
    Shadows = "shadows",
    Sprigs = "sprigs",
    Taa = "taa",
    Terrain = "terrain",
    ToneMap = "tone_map",
    TraceCapture = "trace_capture",
    TraceFilm = "trace_film",
    TraceGround = "trace_ground",
    TraceLight = "trace_light",
    TraceMasks = "trace_masks",
    TracePlants = "trace_plants",
    TraceQueues = "trace_queues",
    TraceRays = "trace_rays",
    TrimImpostors = "trim_impostors",
    Water = "water",
    Wood = "wood",
}
