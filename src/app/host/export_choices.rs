//! What the user has chosen in the export dialog, and the job that follows from it. The choices are kept between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{
    app::state::State,
    export::{Paper, PrintSize},
    jobs::{Animation, ExportOptions, Film, FrameRate, Mode, Output, Task},
    output::Extension,
    platform::paths::sibling,
    render::{Lens, Quality, TraceOptions},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::app) enum ExportKind {
    Picture,
    Film,
    Mesh,
    Solid,
    Drawing,
    Plot,
    TreeList,
    Heightmap,
}

impl ExportKind {
    /// The kinds that a mode has, its usual one first.
    pub fn of_mode(mode: Mode) -> &'static [Self] {
        use ExportKind::*;
        match mode {
            Mode::Forest => &[Picture, Film, Mesh, TreeList, Heightmap],
            Mode::Tree => &[Mesh, Picture, Film, Solid],
            Mode::Drawing => &[Drawing, Plot, Picture, Film],
        }
    }

    pub fn formats(self) -> &'static [Extension] {
        use Extension::*;
        match self {
            Self::Picture => &[Png, Jpg, Exr],
            Self::Film => &[Mp4, Gif, Png, Exr],
            Self::Mesh => &[Glb, Obj],
            Self::Solid => &[Stl],
            Self::Drawing | Self::Plot => &[Svg],
            Self::TreeList => &[Csv],
            Self::Heightmap => &[Png],
        }
    }

    pub fn is_rendered(self) -> bool {
        matches!(self, Self::Picture | Self::Film)
    }
}

/// A value that applies only while its box is ticked, and is kept while it isn't.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Optional<T> {
    pub is_on: bool,
    pub value: T,
}

impl<T: Copy> Optional<T> {
    fn off(value: T) -> Self {
        Self { is_on: false, value }
    }

    pub fn get(self) -> Option<T> {
        self.is_on.then_some(self.value)
    }
}

/// One field for each option of `lindenwood render` and `lindenwood export`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::app) struct ExportChoices {
    pub kind: ExportKind,
    pub format: Extension,

    /// `None` is the view's size.
    pub size: Option<[u32; 2]>,
    /// `None` is the view's quality.
    pub quality: Option<Quality>,
    pub supersample: u32,
    pub samples: Optional<u32>,
    pub is_transparent: bool,
    pub has_passes: bool,
    pub is_full_detail: bool,

    pub is_traced: bool,
    pub denoises: bool,
    pub bounces: u32,
    pub focus: Optional<f32>,
    pub aperture: f32,

    pub animation: Animation,
    pub seconds: Optional<f64>,
    pub fps: FrameRate,
    /// The first frame, and the one after the last.
    pub frames: Optional<[u32; 2]>,

    pub max_triangles: Optional<usize>,
    pub has_lods: bool,
    pub variants: u32,
    pub has_rig: bool,
    pub gpu_instancing: bool,
    pub undergrowth: bool,

    pub print_height: f32,
    pub min_thickness: f32,

    pub page: String,
    pub pens: u8,
}

impl Default for ExportChoices {
    fn default() -> Self {
        let print = PrintSize::default();
        Self {
            kind: ExportKind::Picture,
            format: Extension::Png,
            size: None,
            quality: None,
            supersample: 1,
            samples: Optional::off(16),
            is_transparent: false,
            has_passes: false,
            is_full_detail: false,
            is_traced: false,
            denoises: true,
            bounces: TraceOptions::default().bounces,
            focus: Optional::off(5.0),
            aperture: 2.0,
            animation: Animation::Flight,
            seconds: Optional::off(5.0),
            fps: Film::default().fps,
            frames: Optional::off([0, 25]),
            max_triangles: Optional::off(8000),
            has_lods: false,
            variants: 1,
            has_rig: false,
            gpu_instancing: false,
            undergrowth: false,
            print_height: print.height,
            min_thickness: print.min_thickness,
            page: "a4".into(),
            pens: 8,
        }
    }
}

impl ExportChoices {
    /// The choices that a mode starts with.
    pub fn usual(mode: Mode) -> Self {
        let kind = ExportKind::of_mode(mode)[0];
        let animation =
            Animation::ALL.iter().copied().find(|animation| animation.mode() == mode).unwrap_or(Animation::Flight);
        Self { kind, format: kind.formats()[0], animation, ..Self::default() }
    }

    pub fn can_be_transparent(&self) -> bool {
        (self.kind.is_rendered() || self.kind == ExportKind::Drawing) && self.format.has_alpha()
    }

    /// The first file that an export to `path` writes. Variants and a film's frames are numbered.
    pub fn first_file(&self, state: &State, path: &Path) -> PathBuf {
        let number = match self.output(state) {
            Output::Film(film) if matches!(self.format, Extension::Png | Extension::Exr) => {
                format!("{:04}", film.range.map_or(0, |range| range.start))
            }
            Output::Data(ExportOptions { variants: Some(_), .. }) => "1".to_owned(),
            _ => return path.to_owned(),
        };
        sibling(path, &format!("-{number}.{}", path.extension().unwrap_or_default().display()))
    }

    pub fn paper(&self) -> crate::diagnostics::Result<Paper> {
        Ok(self.page.trim().parse::<Paper>()?.with_pens(self.pens.into()))
    }

    /// What to write. The choices that don't apply to this kind, format and mode are left out, here and in [`Self::task`].
    pub fn output(&self, state: &State) -> Output {
        let is_tree = state.view.mode == Some(Mode::Tree);
        let is_gltf = self.format == Extension::Glb;
        let plain = ExportOptions::default();
        Output::Data(match self.kind {
            ExportKind::Picture => return Output::Picture,
            ExportKind::Film => {
                let range = self.frames.get().map(|[start, end]| start..end);
                return Output::Film(Film {
                    animation: Some(self.animation),
                    seconds: self.seconds.get(),
                    fps: self.fps,
                    range,
                });
            }
            ExportKind::Mesh => ExportOptions {
                max_triangles: self.max_triangles.get(),
                has_lods: self.has_lods && is_tree,
                variants: Some(self.variants).filter(|&count| count > 1 && is_tree),
                has_rig: self.has_rig && is_tree && is_gltf,
                gpu_instancing: self.gpu_instancing && !is_tree && is_gltf,
                undergrowth: self.undergrowth && !is_tree,
                ..plain
            },
            ExportKind::Solid => ExportOptions {
                print: Some(PrintSize { height: self.print_height, min_thickness: self.min_thickness }),
                ..plain
            },
            ExportKind::Plot => ExportOptions { plotter: Some(self.paper().unwrap_or_default()), ..plain },
            ExportKind::TreeList => ExportOptions { undergrowth: self.undergrowth, ..plain },
            ExportKind::Drawing | ExportKind::Heightmap => plain,
        })
    }

    /// What is on screen, with these choices.
    pub fn task(&self, state: &State) -> Task {
        let mut task = state.task();
        let size = self.size.unwrap_or(state.view.size);
        // A drawing that has been panned or zoomed keeps all that the view shows.
        let scale = [0, 1].map(|axis| f64::from(size[axis]) / f64::from(state.view.size[axis]));
        task.view.iter_mut().for_each(|view| view.scale *= scale[0].min(scale[1]));
        let picture = &mut task.picture;
        picture.size = size;
        picture.transparent = self.is_transparent && self.can_be_transparent();
        picture.supersample = if self.kind.is_rendered() { self.supersample } else { 1 };
        if self.kind.is_rendered() && state.view.mode != Some(Mode::Drawing) {
            let lens = self.focus.get().map(|focus_distance| Lens { focus_distance, f_number: self.aperture });
            picture.trace =
                self.is_traced.then_some(TraceOptions { denoise: self.denoises, lens, bounces: self.bounces });
            picture.samples = self.samples.get();
            picture.passes = self.has_passes && self.format == Extension::Exr;
            task.quality = self.quality.or(task.quality);
            task.is_full_detail |= self.is_full_detail;
            task.shows_lods &= !self.is_traced;
        }
        if self.kind == ExportKind::Film {
            // A film follows the camera keys from their start, wherever the timeline stands.
            task.scene.clone_from(&state.model.scene);
        }
        task
    }
}
