//! The panels for the scene's settings and for rendering.

use egui::{Button, Ui};

use super::{
    PanelContext,
    widgets::{Described, bounded, choice, clock, percent, slider},
};
use crate::{
    app::{
        command::Command,
        view::{controls::Control, viewport::Viewport},
    },
    diagnostics::with_commas,
    grammar::Season,
    render::Quality,
    scene::{Floor, Landform, MAX_TREES, SceneSettings, Weather},
};

struct WeatherPreset {
    name: &'static str,
    tooltip: &'static str,
    clouds: f64,
    haze: f64,
    mist: f64,
}

/// Metres. The scene's default would leave the mist on the water, and the woods on the slopes clear.
const MIST_HEIGHT: f64 = 120.0;

const WEATHERS: [WeatherPreset; 4] = [
    WeatherPreset { name: "clear", tooltip: "A blue sky", clouds: 0.0, haze: 0.6, mist: 0.0 },
    WeatherPreset { name: "fair", tooltip: "Sun and some clouds", clouds: 0.35, haze: 0.8, mist: 0.0 },
    WeatherPreset { name: "overcast", tooltip: "A grey sky and no shadows", clouds: 1.0, haze: 2.0, mist: 0.0 },
    WeatherPreset {
        name: "misty",
        tooltip: "Mist among the trees. It is thickest in low ground",
        clouds: 0.2,
        haze: 3.0,
        mist: 0.6,
    },
];

impl WeatherPreset {
    /// The one that is most like a `weather`.
    fn index_of(weather: &Weather) -> usize {
        match weather {
            Weather { mist: 0.1.., .. } => 3,
            Weather { clouds: 0.75.., .. } => 2,
            Weather { clouds: 0.1.., .. } => 1,
            _ => 0,
        }
    }
}

/// What people play with first.
pub(super) fn basics(ui: &mut Ui, settings: &mut SceneSettings, context: &mut PanelContext) {
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        let button = Button::new("New seed").shortcut_text(context.keymap.labels(&[Control::NewSeed]));
        if ui.add(button).tip("Another land, with other trees").clicked() {
            context.send(Command::Control(Control::NewSeed));
        }
        let seed = egui::DragValue::new(&mut settings.seed).speed(0.05).update_while_editing(false);
        ui.add(seed).named("seed").tip("The same seed always gives the same forest");
    });
    time_and_weather(ui, settings);
    let mut years = settings.years.unwrap_or(0.0);
    let age = slider(&mut years, 0.0..=300.0, "older").step_by(1.0).suffix(" years");
    if ui.add(age).tip("Let the forest age: its trees grow, die and seed the gaps").changed() {
        settings.years = Some(years);
    }
    let mut trees = settings.trees;
    if ui
        .add(slider(&mut trees, 10..=MAX_TREES, "trees planted").logarithmic(true))
        .tip("How many trees are planted at the start")
        .changed()
    {
        settings.resize_forest(trees);
    }
    ui.add_space(4.0);
}

pub(super) fn time_and_weather(ui: &mut Ui, settings: &mut SceneSettings) {
    let weather = &mut settings.weather;
    ui.add(clock(bounded(&mut settings.sun.hour, 0.0..=24.0, "time of day"))).tip("The sun is up from 6:00 to 18:00");
    choice(ui, &mut weather.season, Season::ALL, "The season");
    ui.horizontal_wrapped(|ui| {
        let current = WeatherPreset::index_of(weather);
        for (index, &WeatherPreset { name, tooltip, clouds, haze, mist }) in WEATHERS.iter().enumerate() {
            if ui.selectable_label(index == current, name).tip(tooltip).clicked() {
                let mist_height = if mist > 0.0 { MIST_HEIGHT } else { weather.mist_height };
                *weather = Weather { clouds, haze, mist, mist_height, ..*weather };
            }
        }
    });
}

pub(super) fn terrain(ui: &mut Ui, settings: &mut SceneSettings) {
    let mut size = settings.terrain.size.unwrap_or(f64::from(settings.size()));
    let terrain = &mut settings.terrain;
    choice(ui, &mut terrain.shape, Landform::ALL, "The shape of the land");
    let mut is_fixed = terrain.size.is_some();
    ui.checkbox(&mut is_fixed, "Fix the size").tip("Otherwise the land grows with the number of trees");
    ui.add_enabled(is_fixed, slider(&mut size, 100.0..=32_000.0, "size").logarithmic(true).suffix(" m"))
        .tip("The side of the land");
    terrain.size = is_fixed.then_some(size);
    if ui
        .add(slider(&mut terrain.relief, 0.0..=1500.0, "relief").suffix(" m"))
        .tip("How far the ridges stand above the valleys")
        .changed()
    {
        // The land moves anyway, and with a lift of its own it stays dry however flat it gets.
        terrain.lift.take_if(|lift| *lift == 0.0);
    }
    if terrain.heightmap.is_none() {
        ui.add(slider(&mut terrain.hills, 100.0..=3000.0, "hills").logarithmic(true).suffix(" m"))
            .tip("The distance from one hill to the next");
        ui.add(percent(&mut terrain.erosion, 4.0, "erosion")).tip("How deeply water has cut; 100% is usual");
    }
    let mut lakes = terrain.lakes();
    if ui.add(percent(&mut lakes, 0.9, "lakes")).tip("The share of the land that is under water").changed() {
        terrain.lakes = Some(lakes);
    }
    ui.add(percent(&mut terrain.clearings, 0.8, "clearings")).tip("The share of the land that is open");
    ui.add(percent(&mut terrain.rivers, 4.0, "rivers")).tip("How many streams there are; 100% is usual");
    for (line, label, tooltip) in [
        (&mut terrain.tree_line, "tree line", "The height at which the trees end"),
        (&mut terrain.snow_line, "snow line", "The height from which snow lies all year"),
    ] {
        let mut is_set = line.is_some();
        let mut height = line.unwrap_or(terrain.relief.max(10.0));
        ui.horizontal(|ui| {
            ui.checkbox(&mut is_set, "").named(&format!("Have a {label}")).tip(tooltip);
            ui.add_enabled(is_set, slider(&mut height, 10.0..=2000.0, label).suffix(" m")).tip(tooltip);
        });
        *line = is_set.then_some(height);
    }
    let floor = &mut settings.floor;
    ui.add(percent(&mut floor.rocks, Floor::MAX_AMOUNT, "rocks")).tip("Boulders and outcrops; 100% is usual");
    ui.add(percent(&mut floor.deadwood, Floor::MAX_AMOUNT, "dead wood"))
        .tip("Stumps and logs; 100% is a wood that nobody tidies");
}

pub(super) fn sky(ui: &mut Ui, SceneSettings { weather, light, .. }: &mut SceneSettings) {
    ui.add(percent(&mut weather.wind, 2.0, "wind")).tip("0% is still air, and 200% a gale");
    ui.add(percent(&mut weather.clouds, 1.0, "clouds")).tip("From 60% on they close, and 100% is overcast");
    ui.add(bounded(&mut weather.haze, 0.0..=20.0, "haze").suffix("×")).tip("At 1× one sees 40 km, and at 10× 5 km");
    ui.add(bounded(&mut weather.mist, 0.0..=10.0, "mist").suffix("×")).tip("At 1× one sees 200 m in it");
    let height = bounded(&mut weather.mist_height, 1.0..=1000.0, "mist height").logarithmic(true).suffix(" m");
    ui.add(height).tip("How far the mist reaches above the lowest ground nearby");
    ui.add(bounded(&mut light.exposure, -3.0..=3.0, "exposure").suffix(" stops"))
        .tip("Each stop doubles the brightness");
    ui.add(bounded(&mut light.white_balance, 2000.0..=15_000.0, "white balance").suffix(" K"))
        .tip("A lower value makes the picture bluer");
    ui.add(percent(&mut light.bloom, 0.5, "bloom")).tip("The share of the light that the lens scatters");
    ui.add(percent(&mut light.flecks, 2.0, "sun flecks"))
        .tip("The width of the gaps in the crowns; 100% is their true width");
}

pub(super) fn rendering(ui: &mut Ui, context: &mut PanelContext) {
    let view = &context.state.view;
    let Viewport { dynamic_resolution, stats, .. } = context.viewport;
    if let Some(quality) = &view.quality {
        context
            .edit(quality, Command::SetQuality, |quality| choice(ui, quality, Quality::ALL, "The quality of the view"));
    }
    context.edit(&view.holds_clock, Command::HoldClock, |holds| {
        ui.checkbox(holds, "Hold the clock").tip("Stop the wind and the clouds, so that a resting view sharpens")
    });
    context.edit(&view.shows_lods, Command::ShowLods, |shows| {
        ui.checkbox(shows, "Colour by level of detail")
            .tip("Red: all parts. Yellow: simplified. Blue: impostors. Purple: part of the terrain.")
    });
    context.edit(&dynamic_resolution.is_on, Command::SetDynamicResolution, |is_on| {
        ui.checkbox(is_on, "Trade detail for a steady frame time").tip("Lower the resolution while the view moves")
    });
    let mut target_ms = dynamic_resolution.target_ms();
    let target = bounded(&mut target_ms, 2.0..=500.0, "a frame").logarithmic(true).suffix(" ms");
    if ui.add_enabled(dynamic_resolution.is_on, target).tip("The frame time to aim for").changed() {
        context.send(Command::SetTargetFrameMs(target_ms));
    }
    context.send(Command::TimePasses);
    let render_scale = dynamic_resolution.render_scale();
    let counts = stats.counts;
    let times = stats.passes.iter().filter_map(|pass| Some((pass.pass, format!("{:.1} ms", pass.ms?))));
    let amounts = [
        ("resolution while moving", format!("{:.0}%", 100.0 * render_scale.resolution)),
        ("plants drawn in parts", with_commas(counts.detailed_plants)),
        ("impostors", with_commas(counts.impostors)),
        ("depth slices", with_commas(counts.slices)),
        ("triangles", with_commas(counts.triangles)),
        ("    of shadows", with_commas(counts.shadow_triangles)),
        ("    of the ground", with_commas(counts.ground_triangles)),
    ];
    egui::Grid::new("passes").striped(true).show(ui, |ui| {
        for (label, value) in times.chain(amounts) {
            ui.label(label);
            ui.monospace(format!("{value:>10}"));
            ui.end_row();
        }
    });
}
