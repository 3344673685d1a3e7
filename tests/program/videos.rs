//! JPEG pictures and MP4 films, as ffmpeg reads them.

use serde_json::Value;

use crate::harness::{Folder, difference, errors, succeed};

#[test]
fn a_jpeg_shows_what_the_png_does_and_refuses_to_be_clear() {
    let folder = Folder::new();
    let png = folder.render("fern --size 97x61");
    for name in ["a.jpg", "a.JPEG"] {
        folder.run(&format!("render fern --size 97x61 --quality low -o {name}"));
        assert!(difference(&png, &folder.picture(name), 1) < 0.02);
    }
    assert!(folder.refusal("render fern --transparent -o b.jpg").contains("clear background"));
}

#[test]
fn an_mp4_of_odd_sides_has_its_exact_rate_and_its_colours_in_bt_709() {
    let folder = Folder::new();
    folder.write("red.lsys", "background: #d03020\naxiom: F+F");
    let output = folder.command("render red.lsys --size 65x49 --fps 23.976 --seconds 1 -o a.mp4").output().unwrap();
    assert!(errors(&output).contains("66x50"), "{}", errors(&output));
    assert_eq!(folder.names(), ["a.mp4", "red.lsys"]);
    let report: Value =
        serde_json::from_str(&succeed(&mut folder.tool("ffprobe", "-v error -of json -show_streams a.mp4"))).unwrap();
    let stream = &report["streams"][0];
    for (field, value) in [
        ("r_frame_rate", "24000/1001"),
        ("nb_frames", "24"),
        ("pix_fmt", "yuv420p"),
        ("color_space", "bt709"),
        ("color_primaries", "bt709"),
        ("color_transfer", "bt709"),
    ] {
        assert_eq!(stream[field], value, "{field}");
    }
    succeed(&mut folder.tool("ffmpeg", "-v error -i a.mp4 -frames:v 1 first.png"));
    let corner = folder.picture("first.png")[(65, 49)].0;
    assert!(corner.iter().zip([0xd0, 0x30, 0x20]).all(|(found, wanted)| found.abs_diff(wanted) <= 4), "{corner:?}");
}

#[test]
fn without_ffmpeg_the_error_says_how_to_get_it_and_nothing_is_left() {
    let folder = Folder::new();
    let output = folder
        .command("render koch -o a.mp4")
        .env("PATH", folder.path(""))
        .env("TMPDIR", folder.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(errors(&output).contains("apt install ffmpeg"), "{}", errors(&output));
    assert!(folder.names().is_empty());
}
