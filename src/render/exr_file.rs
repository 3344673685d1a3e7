//! Writes a picture's linear light and its passes as OpenEXR.

use exr::prelude::{
    AnyChannel, AnyChannels, AttributeValue, Encoding, FlatSamples, Image, Layer, LayerAttributes, Vec2, WritableImage,
};
use glam::{DMat4, DVec4};

use super::render_passes::Passes;
use crate::{
    diagnostics::{Error, Result},
    output::FRAME_COMMENT,
};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct LinearPixels {
    pub pixels: Vec<[f32; 4]>,
    /// `None` for a 2D drawing, which has no light.
    pub white_luminance: Option<f32>,
    pub is_transparent: bool,
}

/// Whether the file was written as a frame of a film, which a later film of the same name may remove.
#[cfg(feature = "app")]
pub(crate) fn is_exr_film_frame(path: &std::path::Path) -> bool {
    let meta = path.is_file().then(|| exr::meta::MetaData::read_from_file(path, false).ok()).flatten();
    meta.is_some_and(|meta| {
        meta.headers.iter().any(|header| header.own_attributes.comments == Some(FRAME_COMMENT.into()))
    })
}

/// The channels are `R`, `G` and `B`, `A` too if a transparent picture was asked for, and those of the passes.
pub(super) fn encode(
    size: [u32; 2],
    light: &LinearPixels,
    passes: Option<&Passes>,
    is_film_frame: bool,
) -> Result<Vec<u8>> {
    let color = |(index, name): (usize, &str)| {
        AnyChannel::new(name, FlatSamples::F32(light.pixels.iter().map(|pixel| pixel[index]).collect()))
    };
    let colors = ["R", "G", "B", "A"].into_iter().enumerate().take(3 + usize::from(light.is_transparent));
    let channels = colors.map(color).chain(passes.into_iter().flat_map(pass_channels));
    let attributes = LayerAttributes {
        white_luminance: light.white_luminance,
        comments: is_film_frame.then(|| FRAME_COMMENT.into()),
        ..passes.map(camera).unwrap_or_default()
    };
    let size = Vec2(size[0] as usize, size[1] as usize);
    let layer = Layer::new(size, attributes, Encoding::SMALL_LOSSLESS, AnyChannels::sort(channels.collect()));
    let mut bytes = std::io::Cursor::new(Vec::new());
    let written = Image::from_layer(layer).write().to_buffered(&mut bytes);
    written.map_err(|cause| Error::input(format!("cannot encode the picture as EXR: {cause}")))?;
    Ok(bytes.into_inner())
}

fn pass_channels(passes: &Passes) -> Vec<AnyChannel<FlatSamples>> {
    let pixels = || passes.pixels.iter();
    let mut channels =
        vec![AnyChannel::new("depth.Z", FlatSamples::F32(pixels().map(|pixel| pixel.depth()).collect()))];
    // Blender 3 passes over a channel unless its name ends in an axis or a colour, so each id has a second name.
    for [class, tree] in [["class.id", "tree.id"], ["class_id.X", "tree_id.X"]] {
        channels.push(AnyChannel::new(class, FlatSamples::U32(pixels().map(|pixel| pixel.class() as u32).collect())));
        channels.push(AnyChannel::new(tree, FlatSamples::U32(pixels().map(|pixel| pixel.tree_id()).collect())));
    }
    for (index, [normal, albedo]) in
        [["normal.X", "albedo.R"], ["normal.Y", "albedo.G"], ["normal.Z", "albedo.B"]].into_iter().enumerate()
    {
        channels.push(AnyChannel::new(normal, FlatSamples::F32(pixels().map(|pixel| pixel.normal()[index]).collect())));
        channels.push(AnyChannel::new(albedo, FlatSamples::F32(pixels().map(|pixel| pixel.albedo()[index]).collect())));
    }
    channels
}

/// OpenEXR's own two matrices, which multiply row vectors, and the intrinsics as computer vision has them.
fn camera(passes: &Passes) -> LayerAttributes {
    let [width, height] = passes.size.map(f64::from);
    let focal = f64::from(passes.focal);
    // From 0 at the picture's top left to 1 at its bottom right.
    let middle = DVec4::new(0.5, 0.5, 0.0, 1.0);
    let [of_depth, constant] = if passes.is_orthographic { [DVec4::Z, middle] } else { [middle + DVec4::Z, -DVec4::Z] };
    let ndc_from_camera = DMat4::from_cols(DVec4::X * focal / width, -DVec4::Y * focal / height, of_depth, constant);
    let camera_from_scene = passes.scene_from_camera.inverse();
    let intrinsics = [focal, 0.0, width / 2.0, 0.0, focal, height / 2.0, 0.0, 0.0, 1.0].map(|value| value as f32);
    let projection = if passes.is_orthographic { "orthographic" } else { "perspective" };
    let other = [
        ("intrinsics", AttributeValue::Matrix3x3(intrinsics)),
        ("projection", AttributeValue::Text(projection.into())),
    ];
    LayerAttributes {
        world_to_camera: Some(camera_from_scene.as_mat4().to_cols_array()),
        world_to_normalized_device: Some((ndc_from_camera * camera_from_scene).as_mat4().to_cols_array()),
        other: other.map(|(name, value)| (name.into(), value)).into(),
        ..LayerAttributes::default()
    }
}
