//! One tree in metres, made from a skeleton: its wood, its foliage, and the procedural textures of both.
//!
//! `tree.rs` runs the steps. `upright.rs` scales the shaped skeleton to metres, `wood.rs` and `roots.rs` make tubes and
//! joints, `cards.rs` places the foliage that `sprig/` models, and `sky_visibility.rs` bakes ambient occlusion into all
//! of them.

pub(crate) mod bark;
mod cards;
mod collars;
mod default_foliage;
#[cfg(feature = "app")]
mod false_color;
mod options;
#[cfg(feature = "app")]
pub(crate) mod picking;
mod roots;
mod sky_visibility;
mod snag;
pub(crate) mod sprig;
#[cfg(test)]
mod tests;
mod tree;
mod upright;
mod wood;

pub(crate) use cards::{Card, CardKind, TriangleAttributes};
pub use options::TreeOptions;
pub use tree::Tree;
pub(crate) use tree::{DEFAULT_HEIGHT, Litter, TreeParams};
#[cfg(feature = "app")]
pub(crate) use upright::UprightTransform;
pub(crate) use wood::{Joint, Ring, Tube, TubeKind};
