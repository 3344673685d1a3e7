//! The small map over a forest: where the camera is, where it heads, and how it moves.

use std::sync::{Arc, Weak};

use egui::{Align2, Color32, ColorImage, FontId, Rect, Shape, Stroke, TextureHandle, TextureOptions, Ui, vec2};
use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{
    PanelContext, WHOLE, colors,
    widgets::{Described, announce},
};
use crate::{
    app::{command::Command, view::controls::Control},
    land::Terrain,
    math::smoothstep,
    scene::Camera,
};

const PIXELS: usize = 192;
/// In points.
const SIDE: f32 = 120.0;
const CAPTION: f32 = 46.0;

#[derive(Default)]
pub(super) struct Map {
    terrain: Weak<Terrain>,
    image: Option<TextureHandle>,
}

/// The land from above with north at the top, lit from the north-west as maps are.
fn relief(terrain: &Terrain) -> ColorImage {
    let texel = terrain.size / PIXELS as f32;
    let color = |index: usize| {
        let point = (Vec2::new((index % PIXELS) as f32, (index / PIXELS) as f32) + 0.5) * texel - terrain.size / 2.0;
        let height = terrain.height(point);
        let ground = Vec3::new(150.0, 168.0, 104.0)
            .lerp(Vec3::new(58.0, 96.0, 56.0), terrain.tree_cover.at(point))
            .lerp(Vec3::splat(150.0), smoothstep(0.9, 1.05, height / terrain.tree_line))
            .lerp(Vec3::splat(225.0), smoothstep(0.9, 1.05, height / terrain.snow_line));
        let slope = (terrain.height(point + texel) - height) / texel;
        let is_water = terrain.surface(point) > height;
        let [red, green, blue] =
            if is_water { Vec3::new(74.0, 120.0, 160.0) } else { ground * (1.0 + 0.4 * slope).clamp(0.55, 1.3) }.into();
        Color32::from_rgb(red as u8, green as u8, blue as u8)
    };
    ColorImage::new([PIXELS; 2], (0..PIXELS * PIXELS).map(color).collect())
}

impl Map {
    pub fn show(&mut self, ui: &Ui, view: Rect, context: &mut PanelContext) {
        let PanelContext { state, keymap, .. } = *context;
        let Some(forest) = state.background.forest.as_ref().filter(|_| view.size().min_elem() > 2.2 * SIDE) else {
            return;
        };
        let painter = ui.painter_at(view);
        let terrain = &forest.terrain;
        if !self.terrain.ptr_eq(&Arc::downgrade(terrain)) {
            self.terrain = Arc::downgrade(terrain);
            self.image = Some(painter.ctx().load_texture("map", relief(terrain), TextureOptions::LINEAR));
        }
        let frame = Align2::RIGHT_TOP.align_size_within_rect(vec2(SIDE, SIDE + CAPTION), view.shrink(12.0));
        let rect = frame.with_max_y(frame.min.y + SIDE);
        painter.rect_filled(frame.expand(3.0), 4.0, Color32::from_black_alpha(150));
        self.image.iter().for_each(|image| _ = painter.image(image.id(), rect, WHOLE, Color32::WHITE));
        painter.text(rect.center_top(), Align2::CENTER_TOP, "N", FontId::proportional(11.0), Color32::WHITE);

        // A camera beyond the land is shown at the map's edge.
        let place = |camera: Camera| {
            let share = (camera.position.xz().as_vec2() / terrain.size).clamp(Vec2::splat(-0.47), Vec2::splat(0.47));
            rect.center() + vec2(share.x, share.y) * SIDE
        };
        let outline = Stroke::new(1.0, Color32::BLACK);
        state.view.home.into_iter().for_each(|home| _ = painter.circle(place(home), 2.5, Color32::WHITE, outline));
        let fly_camera = &state.view.fly_camera;
        let yaw = fly_camera.camera.yaw.rem_euclid(360.0);
        let ahead = vec2(yaw.to_radians().sin() as f32, -yaw.to_radians().cos() as f32);
        let at = place(fly_camera.camera);
        let arrow =
            vec![at + 8.0 * ahead, at - 4.0 * ahead - 4.5 * ahead.rot90(), at - 4.0 * ahead + 4.5 * ahead.rot90()];
        painter.add(Shape::convex_polygon(arrow, colors::HIGHLIGHT, outline));

        let point = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][(yaw / 45.0).round() as usize % 8];
        let [gait, other] = if fly_camera.walks { ["Walking", "fly"] } else { ["Flying", "walk"] };
        let speed = fly_camera.speed();
        let caption = format!(
            "{gait} {point}, {speed:.*} m/s\n{}: {other}\nHome: back to the start",
            usize::from(speed < 10.0),
            keymap.labels(&[Control::Walk])
        );
        announce(ui, frame, "heading", &caption);
        // An area of its own keeps the click from the view.
        let area =
            egui::Area::new(egui::Id::unique("map")).fixed_pos(rect.min).order(egui::Order::Middle).fade_in(false);
        let click = area.show(ui.ctx(), |ui| ui.allocate_exact_size(rect.size(), egui::Sense::CLICK).1).inner;
        let click = click.named("Map").tip("Click to go there. The white dot is where you began");
        if let Some(at) = click.interact_pointer_pos().filter(|_| click.clicked()) {
            context
                .send(Command::GoTo(Vec2::new(at.x - rect.center().x, at.y - rect.center().y) / SIDE * terrain.size));
        }
        painter.text(
            rect.left_bottom() + vec2(1.0, 4.0),
            Align2::LEFT_TOP,
            caption,
            FontId::proportional(11.0),
            Color32::WHITE,
        );
    }
}
