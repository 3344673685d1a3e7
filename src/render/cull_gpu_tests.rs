//! Culling and the choice of detail, written plainly for the CPU, and a test that holds the shader to it.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Vec2, Vec3, Vec3Swizzles};
use half::f16;
use wgpu::BufferUsages;

use super::{
    gpu::{Gpu, commands::Commands, readback::Readback},
    passes::cull::{CullPass, SearchArea},
    quality::Quality,
    resources::{
        batches::{CardInstance, Impostor, Plant, WoodInstance},
        camera_rays::CameraRays,
        context::ViewBinding,
        draw_lists::{DrawLists, IndirectArgs, List, ListSizes},
        gpu_scene::FrameContext,
        uniforms::{FrameUniform, ViewUniform},
        view_params::{Region, ViewParams},
    },
    test_scenes::Stage,
};
use crate::{
    forest::{Forest, TILE},
    land::Grid,
    render_scene::{RenderScene, canopy::Canopy, land_maps::CANOPY_HEIGHT, prototypes::FULL_CARDS},
    scene::{Camera, Scene},
};

/// Twin of the constant in `shaders/common/culling.wesl`.
const NEAR_RANGE: f32 = 200.0;

/// How many parts of each list a plant gets; the last is 1 if it has an impostor.
type Choice = [u32; 5];

/// Plants by where they stand relative to the camera, to the nearest quarter of a metre.
type Choices = BTreeMap<[i32; 2], Choice>;

fn key(foot: Vec3) -> [i32; 2] {
    // The odd offset keeps the rounding away from the values that instances can have.
    (foot.xz() * 4.0 + 0.0003).floor().as_ivec2().into()
}

fn on_cpu(forest: &Forest, scene: &RenderScene, view: &ViewUniform, eye: Vec3) -> Choices {
    let terrain = &forest.terrain;
    let nearest = |grid: &Grid, point: Vec2| {
        let [x, z] =
            point.to_array().map(|at| grid.axis_coord(at)).map(|place| place.index + place.fraction.round() as usize);
        grid.values[z * grid.side + x]
    };
    let nearest_height =
        |point| nearest(if terrain.near.contains(point) { &terrain.near } else { &terrain.far }, point);
    let (canopy, mut choices) = (Canopy::new(forest, &terrain.near), Choices::new());
    for plant in forest.instance_grid.plants() {
        let own = &scene.prototypes.list[usize::from(plant.instance.prototype)].record;
        let scale = plant.instance.scale_factor();
        let centre = plant.position - eye + Vec3::Y * own.middle * scale;
        let [x, z] = plant.position.xz().to_array().map(|at| forest.instance_grid.tile_along(at));
        let middle = ((plant.position.xz() / TILE).floor() + 0.5) * TILE;
        let tile = forest.instance_grid.tiles[z * forest.instance_grid.side + x];
        let top = match middle.distance(eye.xz()) < NEAR_RANGE {
            true => centre + Vec3::Y * (own.half_height + 0.5 * own.radius) * scale,
            false => Vec3::new(middle.x, tile.high + TILE / 8.0, middle.y) - eye,
        };
        let height = (own.middle + own.half_height) * scale;
        let sight = (Vec3::new(middle.x, tile.low.midpoint(tile.high), middle.y) - eye).normalize();
        let crowns = (nearest(&canopy.heights, middle) / CANOPY_HEIGHT * 255.0).round() / 255.0 * CANOPY_HEIGHT;
        let hiding =
            crowns * canopy.cover.at(middle) * (1.0 + 0.7 * terrain.normal(middle).dot(sight)).clamp(0.65, 1.0);
        let lot = f32::from(plant.instance.offset[0] as u8) / 255.0;
        let showing = ((height / hiding - 0.75 - 0.6 * lot) / 0.2).clamp(0.0, 1.0);
        let usual = 0.72 + 0.28 * ((scale - 0.5) / 0.7).clamp(0.0, 1.0);
        let range = view.range * (showing * usual + (1.0 - showing) * (height / 20.0).min(0.27));
        let radius = own.radius.hypot(own.half_height) * scale * if height < 1.5 { 1.4 } else { 1.0 };
        let is_hidden = |step: u8| {
            Some(eye + top * f32::from(step) / 7.0)
                .is_some_and(|point| nearest_height(point.xz()) - 2.0 - 0.006 * top.length() > point.y)
        };
        if centre.length()
            >= if plant.is_tree {
                range
            } else {
                view.undergrowth_range * (height / 6.0).clamp(0.0, 1.0).sqrt().max(0.35)
            }
            || view.planes.iter().any(|plane| plane.dot(centre.extend(1.0)) <= -radius)
            || (view.hills_hide != 0 && (1..=6).any(is_hidden))
        {
            continue;
        }
        let pixels = view.focal * scale / (centre.length() - 0.5 * own.radius * scale).max(1.0);
        let size = if own.has_impostor == 0 { f32::MAX } else { own.extent() * pixels / view.impostor_pixels };
        let tubes = own.tubes_thicker(view.wood_pixels * own.veil / pixels).ceil().min(view.most_parts);
        let fine = own.tubes_thicker(view.fine_pixels / pixels).floor().min(tubes).min(view.most_parts / 8.0);
        let joints = own.joints_thicker[own.table_place(view.fine_pixels / pixels) as usize].min(view.most_parts / 8.0);
        let care = if own.extent() < 4.0 && own.fullness == 1.0 { 5.0 } else { 1.0 };
        let cards = ((care * own.card_size * pixels / view.card_pixels).powi(2) * own.cards / own.fullness)
            .min(view.most_parts)
            .max(if own.cards <= 64.0 && own.card_size * pixels > 4.0 { f32::MAX } else { 16.0 })
            .min(own.cards / FULL_CARDS);
        let parts = [fine, tubes - fine, joints, cards.ceil().min(own.cards)]
            .map(|count| if size > 1.0 { count as u32 } else { 0 });
        let choice = [parts[0], parts[1], parts[2], parts[3], u32::from(size < 1.15)];
        if choice != Choice::default() {
            let sum = choices.entry(key(plant.position - eye)).or_default();
            *sum = std::array::from_fn(|list| sum[list] + choice[list]);
        }
    }
    choices
}

fn read<T: bytemuck::Pod>(gpu: &Gpu, slice: wgpu::BufferSlice) -> Vec<T> {
    Readback::of_buffer(gpu, slice).wait(gpu).unwrap()
}

/// The plant of each instance of a list, and how many parts it draws.
fn drawn(gpu: &Gpu, lists: &DrawLists, list: List) -> Vec<(Plant, u32)> {
    let args = read::<IndirectArgs>(gpu, lists.args.slice(..))[0];
    let count = if list == List::Impostors { args.impostors() } else { args.draws[0][list].instance_count } as usize;
    let (slice, batch) = (lists.instances(list, 0), lists.sizes.batch[list]);
    match list {
        List::Impostors => read::<Impostor>(gpu, slice)[..count].iter().map(|one| (one.plant, 1)).collect(),
        List::Cards => read::<CardInstance>(gpu, slice)[..count]
            .iter()
            .map(|one| (one.plant, batch.min(one.range[1] - one.range[0])))
            .collect(),
        _ => read::<WoodInstance>(gpu, slice)[..count]
            .iter()
            .map(|one| (one.plant, batch.min(one.end - one.first)))
            .collect(),
    }
}

#[test]
fn the_gpu_chooses_what_the_cpu_does() {
    let mut scene = Scene::default();
    scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
    let mut stage = Stage::new(Quality::Low, [1280, 720]);
    let forest = stage.grow(&scene.settings);
    let (context, scene) = (&stage.frames.context, stage.scene());
    let (gpu, quality) = (&context.gpu, &context.quality);
    let (cull, lists) = (CullPass::new(context), DrawLists::new(context, ListSizes::simplified(quality)));
    let (mut seen_in_all, mut sheared) = (Vec::new(), 0);
    for (position, yaw, hills_hide) in
        [([10, 0, 20], 30.0, 1), ([10, 0, 20], 30.0, 0), ([-300, 130, 200], 70.0, 1), ([900, 30, 0], 270.0, 1)]
    {
        let mut camera = forest.above_ground(Camera::new(position.map(f64::from), yaw, -5.0));
        camera.position = camera.position.ceil();
        let params = &ViewParams::new(&forest.settings, camera);
        let rays = &CameraRays::new(params, &Region::whole([1280, 720]), Vec2::ZERO);
        let eye = rays.origin.as_vec3();
        let uniform = &FrameUniform { origin: eye, ..FrameUniform::default() };
        let frame = &FrameContext { context, scene, params, quality, rays, uniform };
        let area = SearchArea { clip_from_relative: rays.clip_from_relative, centre: rays.origin, reach: 900.0 };
        let view = ViewUniform {
            focal: rays.focal,
            range: 900.0,
            undergrowth_range: quality.undergrowth_range,
            impostor_pixels: quality.impostor_pixels,
            hills_hide,
            culls_parts: 0,
            ..cull.search(frame, &lists, &area)
        };
        let binding = ViewBinding::new(context, &gpu.buffer("frame", &[*uniform], BufferUsages::UNIFORM));

        let mut commands = Commands::new(gpu, "test");
        cull.run(&mut commands, frame, &lists, &binding, &view);
        commands.finish("culling").unwrap();

        let mut on_gpu = Choices::new();
        for list in List::PARTS.into_iter().chain([List::Impostors]) {
            let drawn = drawn(gpu, &lists, list);
            for (plant, parts) in &drawn {
                on_gpu.entry(key(plant.foot)).or_default()[list as usize] += parts;
            }
            let ids: BTreeSet<_> = drawn.iter().map(|(plant, _)| (plant.id, key(plant.foot))).collect();
            let instances = scene.data.instances.near(eye.xz(), 900.0);
            let known: BTreeSet<_> = instances.map(|own| (own.id, key(own.position - eye))).collect();
            assert!(ids.difference(&known).count() <= ids.len() / 200, "each plant carries its id");
            for (plant, _) in &drawn {
                let slope = Vec2::from(bytemuck::cast::<_, [f16; 2]>(plant.slope).map(f32::from));
                let normal = forest.terrain.normal((eye + plant.foot).xz());
                if plant.height * plant.scales.y > 1.5 {
                    assert_eq!(slope, Vec2::ZERO, "tall plants stand upright");
                } else if (0.8..0.995).contains(&normal.y) {
                    assert!(slope.distance(-normal.xz() / normal.y) < 0.07, "low ones lie along {normal}: {slope}");
                    sheared += 1;
                }
            }
            let is_ordered =
                |pair: &[(Plant, u32)]| pair[0].0.foot.xz().length() < pair[1].0.foot.xz().length() + 3.0 * TILE;
            assert!(position[0] == 900 || drawn.windows(2).all(is_ordered), "front to back");
        }
        let expected = on_cpu(&forest, &scene.data, &view, eye);
        let differing =
            expected.keys().chain(on_gpu.keys()).filter(|place| expected.get(*place) != on_gpu.get(*place)).count();
        // A few plants lie within rounding of a threshold.
        assert!(
            expected.len() > 200 && differing <= expected.len() / 200,
            "{differing} of {} differ from {position:?}",
            expected.len()
        );
        seen_in_all.push(on_gpu.len());
    }
    assert!(seen_in_all[0] < seen_in_all[1], "hills hide some trees: {seen_in_all:?}");
    assert!(sheared > 10, "{sheared} low plants stood on a slope");
}
