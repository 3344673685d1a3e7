//! The options of each kind of export.

use egui::{TextEdit, Ui};

use crate::{
    app::{
        host::export_choices::{ExportChoices, ExportKind, Optional},
        state::State,
        ui::widgets::{Described, bounded, choice, number},
    },
    export::{Mesh, PrintSize},
    jobs::{Animation, FrameRate, Mode},
    output::Extension,
    render::{Lens, MAX_SAMPLES, MAX_SIDE, Quality, TraceOptions},
};

pub(super) fn show(ui: &mut Ui, choices: &mut ExportChoices, state: &State, mode: Mode) {
    match choices.kind {
        ExportKind::Picture | ExportKind::Film => {
            if choices.kind == ExportKind::Film {
                film(ui, choices, state, mode);
            }
            size(ui, choices, state);
            ui.add(bounded(&mut choices.supersample, 1..=4, "supersampling").suffix("×"))
                .tip("Draw it this many times as large, and reduce it");
            if mode != Mode::Drawing {
                renderer(ui, choices, state);
            }
        }
        ExportKind::Drawing => size(ui, choices, state),
        ExportKind::Mesh => mesh(ui, choices, mode),
        ExportKind::Solid => {
            let range = |[least, most]: [f32; 2]| least..=most;
            let height = bounded(&mut choices.print_height, range(PrintSize::HEIGHTS), "high").logarithmic(true);
            ui.add(height.suffix(" mm")).tip("The height of the print");
            let thickness =
                bounded(&mut choices.min_thickness, range(PrintSize::THICKNESSES), "thick at least").logarithmic(true);
            ui.add(thickness.suffix(" mm")).tip("Thinner wood is made this thick");
        }
        ExportKind::Plot => {
            ui.horizontal(|ui| {
                ui.add(TextEdit::singleline(&mut choices.page).desired_width(80.0))
                    .named("page")
                    .tip("The size of the paper");
                ui.label("page: a5 to a0, letter, tabloid, or millimetres as in 300x200");
            });
            ui.add(bounded(&mut choices.pens, 1..=u8::MAX, "pens").logarithmic(true))
                .tip("Further colours get the nearest pen");
        }
        ExportKind::TreeList => undergrowth(ui, choices),
        ExportKind::Heightmap => _ = ui.weak("The heights of the land in 16 bits, with north at the top."),
    }
    if choices.can_be_transparent() {
        ui.checkbox(&mut choices.is_transparent, "Clear background").tip("Leave out the sky or the paper");
    }
}

/// A box to tick, and the controls for its value.
fn optional<T, R>(
    ui: &mut Ui,
    choice: &mut Optional<T>,
    label: &str,
    tooltip: &str,
    value: impl FnOnce(&mut Ui, &mut T) -> R,
) {
    ui.horizontal(|ui| {
        ui.checkbox(&mut choice.is_on, label).tip(tooltip);
        ui.add_enabled_ui(choice.is_on, |ui| value(ui, &mut choice.value));
    });
}

fn size(ui: &mut Ui, choices: &mut ExportChoices, state: &State) {
    let shown = choices.size.unwrap_or(state.view.size);
    let [mut width, mut height] = shown;
    ui.horizontal_wrapped(|ui| {
        number(ui, &mut width, 1..=MAX_SIDE, " px", "The width");
        ui.label("×");
        number(ui, &mut height, 1..=MAX_SIDE, " px", "The height");
        if [width, height] != shown {
            choices.size = Some([width, height]);
        }
        for (size, label) in [
            (None, "As the view"),
            (Some([1280, 720]), "720p"),
            (Some([1920, 1080]), "1080p"),
            (Some([3840, 2160]), "4K"),
        ] {
            ui.selectable_value(&mut choices.size, size, label).tip("A usual size");
        }
    });
}

fn renderer(ui: &mut Ui, choices: &mut ExportChoices, state: &State) {
    ui.checkbox(&mut choices.is_traced, "Path trace it")
        .tip("Slower, and with all the light that bounces between leaves");
    ui.indent("renderer", |ui| {
        if choices.is_traced {
            ui.add(bounded(&mut choices.bounces, 1..=TraceOptions::MAX_BOUNCES, "bounces"))
                .tip("How often light may be scattered");
            ui.checkbox(&mut choices.denoises, "Denoise").tip("Smooth away the noise of the paths");
            optional(ui, &mut choices.focus, "Depth of field", "Blur what is out of focus", |ui, focus| {
                number(
                    ui,
                    focus,
                    Lens::FOCUS_DISTANCES[0]..=Lens::FOCUS_DISTANCES[1],
                    " m",
                    "The distance that is sharp",
                );
                ui.add(bounded(&mut choices.aperture, 0.2..=22.0, "aperture").logarithmic(true).prefix("f/"))
                    .tip("A lower number blurs more");
            });
        } else {
            let shown = choices.quality.or(state.view.quality).unwrap_or(Quality::Low);
            let mut quality = shown;
            ui.horizontal(|ui| {
                ui.label("Quality");
                choice(ui, &mut quality, Quality::ALL, "The quality of the real-time renderer");
            });
            choices.quality = if quality == shown { choices.quality } else { Some(quality) };
            ui.checkbox(&mut choices.is_full_detail, "Full detail").tip("Draw every tree in view with all its parts");
        }
    });
    optional(
        ui,
        &mut choices.samples,
        "Samples a pixel",
        "More are smoother and slower. Otherwise the quality decides, or 64 are traced",
        |ui, samples| number(ui, samples, 1..=MAX_SAMPLES, "", "The samples for each pixel"),
    );
    if choices.format == Extension::Exr {
        ui.checkbox(&mut choices.has_passes, "Passes").tip("Add each pixel's depth, normal, albedo, class and tree");
    }
}

fn film(ui: &mut Ui, choices: &mut ExportChoices, state: &State, mode: Mode) {
    let animations: Vec<_> = Animation::ALL.iter().copied().filter(|animation| animation.mode() == mode).collect();
    if !animations.contains(&choices.animation) {
        choices.animation = animations[0];
    }
    choice(ui, &mut choices.animation, &animations, "What the film shows");
    let keys = &state.model.scene.settings.camera.keys;
    ui.weak(match (choices.animation, &keys[..]) {
        (Animation::Draw, _) => "The drawing, as the turtle makes it.".into(),
        (Animation::Grow, _) => "The tree, as it grows.".into(),
        (Animation::Turntable, _) => "Once around the tree, as a loop.".into(),
        (Animation::Years, _) => "The forest through its years.".into(),
        (Animation::Flight, [first, .., last]) => {
            format!(
                "The walk or flight along your {} camera keys, which take {:.1} s.",
                keys.len(),
                last.time - first.time
            )
        }
        (Animation::Flight, _) => {
            "Up through the canopy. For a path of your own, first choose Record camera keys in the Edit menu, and fly or walk it."
                .into()
        }
    });
    let span = keys
        .first()
        .zip(keys.last())
        .map(|(first, last)| last.time - first.time)
        .filter(|&span| span > 0.0 && mode == Mode::Forest);
    if !choices.seconds.is_on {
        choices.seconds.value = span.unwrap_or(5.0);
    }
    optional(
        ui,
        &mut choices.seconds,
        "Length",
        "Otherwise it is as long as the camera keys, or 5 s",
        |ui, seconds| {
            number(ui, seconds, 0.1..=36_000.0, " s", "The length of the film");
            span.into_iter()
                .for_each(|span| _ = ui.label(format!("at {:.1} times the speed of the keys", span / *seconds)));
        },
    );
    ui.horizontal(|ui| {
        let mut fps = f64::from(choices.fps);
        let rate = egui::DragValue::new(&mut fps).range(FrameRate::RANGE).max_decimals(3).update_while_editing(false);
        if ui.add(rate).named("frames a second").tip("Such as 30 or 23.976").changed() {
            choices.fps = fps.try_into().unwrap_or(choices.fps);
        }
        ui.label("frames a second");
    });
    optional(ui, &mut choices.frames, "Only some frames", "They are counted from 0", |ui, [start, end]| {
        number(ui, start, 0..=999_999, "", "The first frame");
        ui.label("up to");
        number(ui, end, *start + 1..=1_000_000, "", "The frame after the last");
    });
}

fn mesh(ui: &mut Ui, choices: &mut ExportChoices, mode: Mode) {
    let is_gltf = choices.format == Extension::Glb;
    optional(
        ui,
        &mut choices.max_triangles,
        "Triangles a tree, at most",
        "Leave out thin wood, and keep fewer and larger leaves",
        |ui, count| number(ui, count, Mesh::MIN_BUDGET..=8_000_000, "", "The most triangles of a tree"),
    );
    if mode == Mode::Tree {
        ui.checkbox(&mut choices.has_lods, "Levels of detail").tip("Add three coarser meshes and a billboard");
        ui.add_enabled(is_gltf, egui::Checkbox::new(&mut choices.has_rig, "Joints and wind"))
            .tip("A skin and a looping animation, in glTF");
        ui.add(bounded(&mut choices.variants, 1..=1000, "variants").logarithmic(true))
            .tip("Write this many trees, from one seed after another");
    } else {
        let instancing = egui::Checkbox::new(&mut choices.gpu_instancing, "GPU instancing");
        ui.add_enabled(is_gltf, instancing)
            .tip("Place the trees with glTF's EXT_mesh_gpu_instancing, and not a node for each");
        undergrowth(ui, choices);
    }
}

fn undergrowth(ui: &mut Ui, choices: &mut ExportChoices) {
    ui.checkbox(&mut choices.undergrowth, "With the undergrowth")
        .tip("Ferns, shrubs and fallen branches may outnumber the trees");
}
