//! Other Vulkan drivers, a GPU's code paths, the validation layer, and Wayland. `scripts/drivers` fetches them and runs these tests.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use image::RgbaImage;
use serde_json::Value;

use crate::{
    display::{Running, Window, eventually},
    harness::{Folder, GROVE, difference, succeed},
};

/// The path of a file that `scripts/drivers` has downloaded.
fn fetched(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools/drivers").join(name);
    assert!(path.exists(), "`scripts/drivers` fetches {}", path.display());
    path
}

const SWIFTSHADER: &str = "usr/lib/chromium/vk_swiftshader_icd.json";
const MESA_26: &str = "mesa/share/vulkan/icd.d/lvp_icd.x86_64.json";

fn with_driver<'a>(driver: &str, command: &'a mut Command) -> &'a mut Command {
    command
        .env("VK_ICD_FILENAMES", fetched(driver))
        .env("VK_DRIVER_FILES", fetched(driver))
        .env("WGPU_BACKEND", "vulkan")
}

fn assert_both_profiles_draw_the_same_valley(driver: &str) {
    let folder = Folder::new();
    for quality in ["medium", "high"] {
        let [software, gpu] = ["software", "gpu"].map(|profile| {
            let options = format!("--quality {quality} --device-profile {profile} --size 256x144 --samples 2");
            succeed(with_driver(driver, &mut folder.command(&format!("render valley {options} -o out.png"))));
            folder.picture("out.png")
        });
        let found = difference(&software, &gpu, 1);
        println!("{driver}, {quality}: {found:.4}");
        assert!(found > 0.0);
        assert!(found < 0.03);
    }
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn mesa_26_draws_the_same_valley_on_both_profiles() {
    assert_both_profiles_draw_the_same_valley(MESA_26);
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn swiftshader_draws_the_same_valley_on_both_profiles() {
    assert_both_profiles_draw_the_same_valley(SWIFTSHADER);
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn other_drivers_trace_the_same_grove_on_the_gpu_profile() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    let view = "grove.toml --size 128x72 --trace --samples 2";
    let usual = folder.render(view);
    for driver in [MESA_26, SWIFTSHADER] {
        succeed(with_driver(driver, &mut folder.command(&format!("render {view} --device-profile gpu -o out.png"))));
        let found = difference(&usual, &folder.picture("out.png"), 8);
        assert!(found < 0.02, "{driver}: {found}");
    }
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn on_mesa_26_the_window_flies_reseeds_and_draws_in_2d_on_the_gpu_profile() {
    for (scene, quality) in [("valley", "medium"), ("grove.toml", "high")] {
        let folder = Folder::new();
        folder.write("grove.toml", GROVE);
        let arguments = format!("{scene} --seed 1 --device-profile gpu --quality {quality} --time 0 --no-panel");
        let mut window =
            Window::open_sized(folder, &arguments, [256, 208], 1, |program, _| _ = with_driver(MESA_26, program));
        window.wait_for_title("forest | seed 1");
        let mut picture =
            window.until("the forest", |picture| picture.pixels().filter(|pixel| pixel[1] > 100).count() > 5000);
        for input in ["keydown w sleep 4 keyup w", "key r"] {
            picture = window.changed_by(input, &picture, 0.015);
        }
        window.wait_for_title("forest | seed 2");
        for mode in ["tree", "2d"] {
            window.send("key m");
            window.wait_for_title(mode);
        }
        window.changed_by("key End", &picture, 0.05);
        window.quit();
        assert!(!window.folder.text("log").contains("error"), "{}", window.folder.text("log"));
    }
}

/// Chromium's SwiftShader cannot present to Xlib's windows, so this one is on Wayland, inside the X display. It has no title
/// there, and only its pictures tell what it does.
#[test]
#[ignore = "scripts/drivers runs it"]
fn on_swiftshader_the_window_flies_reseeds_and_draws_in_2d_on_the_gpu_profile() {
    let folder = Folder::new();
    let session = Folder::new();
    let mut weston = None;
    folder.write("grove.toml", GROVE);
    // A slow adapter flies only a few metres, so the crowns must be near.
    let arguments = "grove.toml --camera -60,45,30,0,-40 --device-profile gpu --quality high --time 0 --no-panel";
    let mut window = Window::open_sized(folder, arguments, [256, 208], 1, |program, display| {
        let options = "--backend=x11-backend.so --use-pixman --shell=kiosk-shell.so --width=256 --height=208";
        let mut command = session.tool("weston", &format!("{options} --idle-time=0 --no-config --socket=wayland"));
        weston = Some(Running(session.logging(command.env("DISPLAY", display)).spawn().unwrap()));
        eventually("weston", || session.path("wayland").exists().then_some(()));
        with_driver(SWIFTSHADER, program).env("WAYLAND_DISPLAY", session.path("wayland"));
    });
    let count = |picture: &RgbaImage, is: fn([u8; 4]) -> bool| picture.pixels().filter(|pixel| is(pixel.0)).count();
    let is_forest = |picture: &RgbaImage| count(picture, |[_, green, blue, _]| green > blue.saturating_add(12)) > 5000;
    let mut picture = window.until("the forest", is_forest);
    for input in ["keydown w sleep 4 keyup w", "key r"] {
        window.send(input);
        picture = window.until(input, |now| is_forest(now) && difference(&picture, now, 4) > 0.03);
    }
    window.changed_by("key m", &picture, 0.05);
    window.send("key m");
    window.until("a drawing on paper", |picture| (40_000..53_000).contains(&count(picture, |[red, ..]| red > 240)));
    window.quit();
    assert!(!window.folder.text("log").contains("error"), "{}", window.folder.text("log"));
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn the_full_report_times_each_pass_at_each_quality() {
    let folder = Folder::new();
    let report = succeed(with_driver(MESA_26, &mut folder.command("doctor --full --json --size 64x36 -o card.png")));
    let report: Value = serde_json::from_str(&report).unwrap();
    for (index, quality) in ["low", "medium", "high"].into_iter().enumerate() {
        let run = &report["valley"][index];
        assert_eq!(run["quality"], quality, "{run}");
        assert_eq!(run["picture"]["right"], true, "{run}");
        assert!(run["bench"]["passes"].as_array().unwrap().len() > 4, "{run}");
        assert_eq!(folder.picture(&format!("card-{quality}.png")).width(), 64);
    }
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn swiftshader_draws_what_the_usual_adapter_does() {
    let folder = Folder::new();
    let run = |arguments: &str| succeed(with_driver(SWIFTSHADER, &mut folder.command(arguments)));
    for quality in ["low", "high"] {
        let report: Value =
            serde_json::from_str(&run(&format!("doctor --json --quality {quality} --adapter swiftshader"))).unwrap();
        assert_eq!(report["picture"]["right"], true, "{report}");
    }
    folder.write("grove.toml", GROVE);
    for subject in ["grove.toml", "cherry --season spring", "penrose -n 3 --style brush"] {
        let arguments = format!("{subject} --size 256x144 --samples 2");
        run(&format!("render {arguments} --quality low --adapter swiftshader -o theirs.png"));
        let found = difference(&folder.render(&arguments), &folder.picture("theirs.png"), 4);
        assert!(found < 0.005, "{subject} differs by {found}");
    }
}

/// Enables Vulkan's validation layer, with its synchronisation checks.
fn validate(command: &mut Command) {
    command.env("VK_LAYER_PATH", fetched("layers")).env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
    command
        .env("VK_LAYER_VALIDATE_SYNC", "1")
        .env("VK_LAYER_REPORT_FLAGS", "error,warn,info")
        .env("WGPU_BACKEND", "vulkan");
}

fn assert_valid(log: &str) {
    /// naga's SPIR-V breaks this rule whatever the shader (wgpu issue 7696).
    const NAGA_VIOLATION: &str = "VUID-StandaloneSpirv-None-10684";
    assert!(log.contains("Synchronization"), "the layer must say that it checks synchronisation: {log}");
    let is_fault = |line: &str| {
        (line.contains("Validation Error") || line.contains("Validation Warning")) && !line.contains(NAGA_VIOLATION)
    };
    assert!(!log.lines().any(is_fault), "{log}");
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn the_validation_layer_finds_no_fault_in_a_forest_a_tree_or_a_drawing() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    for arguments in [
        "render grove.toml --quality high --samples 2 -o out.png",
        "bench grove.toml --quality low --frames 2 --full-detail",
        "render grove.toml --quality medium --device-profile gpu --samples 2 -o out.png",
        "render birch --quality medium --samples 2 -o out.png",
        "render koch --turtle --step 50 -o out.png",
    ] {
        let mut command = folder.command(&format!("{arguments} --size 96x54"));
        validate(&mut command);
        assert!(folder.logging(&mut command).status().unwrap().success(), "{}", folder.text("log"));
        assert_valid(&folder.text("log"));
    }
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn the_validation_layer_finds_no_fault_in_the_window() {
    let mut window =
        Window::open_with(Folder::new(), "lsys3 --mode forest --trees 30 --time 0", 1, |program, _| validate(program));
    window.wait_for_title("forest");
    for mode in ["tree", "2d"] {
        window.send(&format!("key m windowsize {} {} 400", window.id, 500 + mode.len()));
        window.wait_for_title(mode);
        window.until("a still picture", |_| true);
    }
    window.quit();
    assert_valid(&window.folder.text("log"));
}

/// Whether `picture` is somewhere on `screen`, pixel for pixel but for rounding.
fn shows(screen: &RgbaImage, picture: &RgbaImage) -> bool {
    let is_at = |left: u32, top: u32| {
        picture.enumerate_pixels().all(|(x, y, pixel)| {
            (0..3).all(|part| screen.get_pixel(left + x, top + y)[part].abs_diff(pixel[part]) <= 1)
        })
    };
    (0..=screen.height() - picture.height())
        .any(|top| (0..=screen.width() - picture.width()).any(|left| is_at(left, top)))
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn the_window_has_every_pixel_of_a_wayland_screen_at_a_scale_of_two() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    let options = "--backend=headless-backend.so --use-gl --width=400 --height=400 --scale=2";
    let mut weston = folder.tool("weston", &format!("{options} --idle-time=0 --debug --no-config --socket=wayland"));
    let _weston = Running(folder.logging(&mut weston).spawn().expect("`scripts/drivers` installs weston"));
    eventually("weston", || folder.path("wayland").exists().then_some(()));
    let screen = || {
        succeed(
            folder
                .tool("weston-screenshooter", "")
                .env("WAYLAND_DISPLAY", "wayland")
                .env("XDG_PICTURES_DIR", folder.path("")),
        );
        let name = folder.names().into_iter().find(|name| name.starts_with("wayland-screenshot")).unwrap();
        let picture = folder.picture(&name);
        std::fs::remove_file(folder.path(&name)).map(|()| picture).unwrap()
    };
    for subject in ["grove.toml", "birch"] {
        let expected = folder.render(&format!("{subject} --size 320x240"));
        let mut program = folder.command(&format!("{subject} --quality low --size 160x120 --time 0 --no-panel"));
        let _program = Running(program.env("WAYLAND_DISPLAY", "wayland").spawn().unwrap());
        eventually(subject, || shows(&screen(), &expected).then_some(()));
    }
}
