//! L-systems from text to word, skeleton, mesh and picture.
//!
//! ```text
//! Grammar → Word → Skeleton ─┬→ Sketch → SVG, Picture
//!                            └→ Tree   → Mesh → glTF, OBJ;  STL;  Picture
//! Scene → Forest → glTF, OBJ, CSV;  Picture
//! ```
//!
//! ```
//! use lindenwood::{Grammar, Mesh, Options, Skeleton, Tree, TreeOptions};
//!
//! let grammar = Grammar::parse("angle: 28; iterations: 3\naxiom: F\nF -> F[&+F]F[-/F][&F]")?;
//! let word = grammar.derive(&Options::default())?;
//! let skeleton = Skeleton::new(&word)?;
//! assert_eq!(skeleton.segments().len(), 125);
//!
//! let mesh = Mesh::new(&Tree::new(&skeleton, &TreeOptions::default())?, Some(5000))?;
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
pub use export::{ForestExport, Image, Material, Mesh, MeshPart, Paper, PrintSize, TreeExport};
pub use forest::{Forest, ForestTree};
pub use formats::{ReadOptions, TurtleAlphabet};
pub use grammar::{Format, Grammar, Options, Season, Site};
pub use plant::{Tree, TreeOptions};
#[cfg(feature = "render")]
pub use render::{
    Class, Lens, LoadedScene, PassPixel, Passes, Picture, PictureOptions, Quality, Renderer, RendererOptions,
    TraceOptions,
};
pub use rewrite::{Word, generate, try_generate};
pub use scene::{Camera, Projection, Scene, Species};
pub use sketch::{Sketch, Style};
pub use turtle::{Bounds, Segment, Skeleton};

/// The types of [`Scene::settings`]. Each is a table of a scene file, and its fields are the keys.
pub mod settings {
    pub use crate::scene::{
        CameraKey, CameraSettings, Disc, Fit, Floor, Landform, Light, SceneSettings, Sun, TerrainSettings, Weather,
    };
}

/// Compiles the examples of the library's guide.
#[cfg(all(doctest, feature = "render"))]
#[doc = include_str!("../docs/library.md")]
struct Guide;
