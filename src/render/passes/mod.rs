//! One module for each pass, named as its shader is. `plants`, `shadows` and `bake` draw with `wood.wesl`, `leaves.wesl`,
//! `mesh_cards.wesl` and `impostors.wesl`.

pub(super) mod air_light;
pub(super) mod bake;
pub(super) mod bloom;
pub(super) mod canvas;
pub(super) mod clouds;
pub(super) mod cull;
pub(super) mod debris;
pub(super) mod exposure;
pub(super) mod grass;
pub(super) mod hi_z;
pub(super) mod hill_shadows;
pub(super) mod labels;
pub(super) mod lighting;
pub(super) mod litter;
pub(super) mod pebbles;
pub(super) mod plants;
pub(super) mod probes;
pub(super) mod shadows;
pub(super) mod taa;
pub(super) mod terrain;
pub(super) mod tone_map;
pub(super) mod water;
