//! Trees and forests that grow by years: `--age`, `--site`, `--years` and their films.

use serde_json::Value;

use crate::harness::{Folder, difference, errors};

#[test]
fn age_and_site_reach_stats_pictures_and_meshes() {
    let folder = Folder::new();
    let stats = |arguments: &str| {
        serde_json::from_str::<Value>(&folder.run(&format!("stats birch --json {arguments}"))).unwrap()
    };
    let open = stats("--age 20");
    let stand = stats("--age 20 --site stand");
    assert_eq!(open["age"], 20);
    assert_eq!(open["site"], "open");
    assert_eq!(open, stats("-n 20"));
    assert!(open["breadth"].as_f64() > stand["breadth"].as_f64());
    assert!(open["diameter"].as_f64() > stand["diameter"].as_f64());
    let top = |arguments: &str| {
        folder.run(&format!("export birch {arguments} -o tree.obj"));
        folder
            .text("tree.obj")
            .lines()
            .filter_map(|line| line.strip_prefix("v ")?.split(' ').nth(1)?.parse().ok())
            .fold(0.0, f64::max)
    };
    assert!((top("--age 20 --site stand") - stand["height"].as_f64().unwrap()).abs() < 1.0);
    assert!(top("--age 5") < 4.0);
    let [usual, edge, lit] =
        ["", "--site edge", "--show-light"].map(|flag| folder.render(&format!("birch --age 20 --size 96x96 {flag}")));
    let warm = |picture: &image::RgbaImage| {
        picture.pixels().filter(|pixel| u32::from(pixel[0]) > u32::from(pixel[1]) + 25).count()
    };
    assert!(difference(&usual, &edge, 1) > 0.004);
    assert!(warm(&lit) > 100 + 3 * warm(&usual));
}

#[test]
fn options_of_the_years_that_cannot_work_say_why() {
    let folder = Folder::new();
    for (arguments, status, message) in [
        ("stats dragon --age 5", 1, "grows by years"),
        ("export pagoda --site edge -o a.glb", 1, "grows by years"),
        ("stats oak --age 1001", 2, "limit of 1000"),
        ("stats oak -n 5000", 1, "limit of 1,000 years"),
        ("stats oak --site roof", 2, "open, stand, edge"),
        ("export --years -3 -o a.csv", 2, "from 0 to the limit"),
        ("export --site edge -o a.csv", 2, "for one tree"),
    ] {
        let output = folder.command(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {}", errors(&output));
        assert!(errors(&output).contains(message), "{arguments}: {}", errors(&output));
    }
}

#[test]
fn a_forests_table_tells_age_size_and_death() {
    let folder = Folder::new();
    folder.write("stand.toml", "version = 1\ntrees = 2000\nyears = 10\n[terrain]\nsize = 150\n[[species]]\ngrammar = \"pine\"\nvariants = 1\nage = [5, 5]\nseeding = false\n");
    folder.run("export stand.toml --years 45 -o trees.csv");
    let text = folder.text("trees.csv");
    assert!(text.starts_with("species,prototype,x,y,z,turn,scale,age,height,diameter,is_dead,id\n"));
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.split(',').skip(7).collect()).collect();
    let (dead, living): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row[3] == "true");
    let within = |text: &str, low: f32, high: f32| (low..high).contains(&text.parse().unwrap());
    for row in living {
        assert_eq!(row[0], "50");
        assert!(within(row[1], 11.0, 24.0), "{row:?}");
        assert!(within(row[2], 0.1, 0.6), "{row:?}");
        assert_eq!(row[3], "false");
    }
    assert!(!dead.is_empty());
    assert!(dead.iter().all(|row| within(row[0], 20.0, 51.0)));
    assert!(rows.len() < 2000);
}

#[test]
fn films_show_the_years_and_any_frame_can_be_made_alone() {
    let folder = Folder::new();
    for subject in [
        "birch --age 12 --animate grow",
        "birch --age 2 --trees 60 --terrain-size 120 --years 30 --camera 0,45,90,0,-20 --animate years",
    ] {
        let film = format!("render {subject} --quality low --samples 1 --size 96x64 --wind 0 --seconds 4 --fps 1");
        folder.run(&format!("{film} -o all.png"));
        folder.run(&format!("{film} --frames 2..3 -o one.png"));
        let frames = [0, 1, 2, 3].map(|frame| folder.picture(&format!("all-000{frame}.png")));
        assert!(frames[2] == folder.picture("one-0002.png"), "{subject}");
        assert!(difference(&frames[0], &frames[3], 2) > difference(&frames[0], &frames[1], 2), "{subject}");
    }
}
