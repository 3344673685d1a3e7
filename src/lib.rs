//! L-systems from text to word, skeleton, mesh and picture.
//!
//! ```text
//! Grammar → Word → Skeleton ─┬→ Sketch → SVG, Picture
//!                            └→ Tree   → Mesh → glTF, OBJ;  Picture
//! Scene → Forest → glTF, OBJ, CSV;  Picture
//! ```
//!
//! ```
//! use lindenwood::{Grammar, Mesh, Options, Season, Skeleton, Tree};
//!
//! let grammar = Grammar::parse("angle: 28; iterations: 3\naxiom: F\nF -> F[&+F]F[-/F][&F]")?;
//! let options = Options::default();
//! let word = grammar.derive(&options)?;
//! let skeleton = Skeleton::new(&word, &options)?;
//! assert_eq!(skeleton.segments().len(), 125);
//!
//! let mesh = Mesh::new(&Tree::new(&skeleton, &options, Season::Summer)?, Some(5000))?;
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("bush.glb");
//! mesh.save(path)?;
//! # Ok::<(), lindenwood::Error>(())
//! ```
//!
//! For rules on single characters, [`generate`] does the rewriting in one call.
//!
//! # Features
//!
//! | Feature | Adds | Needs |
//! |---|---|---|
//! | none | Everything up to meshes and SVG | |
//! | `render` | `Renderer` and `Picture` | wgpu |
//! | `app` (default) | The `lindenwood` program | `render`, eframe, egui, winit |

#![warn(missing_docs)]
// The lower layers hold a few things that only the program uses.
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_imports))]

#[cfg(feature = "app")]
mod app;
#[cfg(feature = "app")]
mod cli;
mod diagnostics;
mod export;
mod forest;
mod formats;
mod grammar;
#[cfg(feature = "app")]
mod jobs;
mod land;
mod math;
mod output;
mod plant;
mod platform;
#[cfg(feature = "render")]
mod render;
mod render_scene;
mod rewrite;
mod scene;
mod sketch;
mod turtle;

#[cfg(feature = "app")]
#[doc(hidden)]
pub use cli::run as run_program;
pub use diagnostics::{Error, ErrorKind, Progress, Result, Warning};
pub use export::{ForestExport, Mesh, MeshPart, Paper};
pub use forest::Forest;
pub use formats::{ReadOptions, TurtleAlphabet};
pub use grammar::{Format, Grammar, Options, Season, Site};
pub use plant::Tree;
#[cfg(feature = "render")]
pub use render::{
    Class, Lens, LoadedScene, PassPixel, Passes, Picture, PictureOptions, Quality, Renderer, RendererOptions,
    TraceOptions,
};
pub use rewrite::{Word, generate, try_generate};
pub use scene::{Camera, Projection, Scene};
pub use sketch::{Sketch, Style};
pub use turtle::{Bounds, Segment, Skeleton};
