//! The output formats, identified by file extension.

use std::path::Path;

use crate::diagnostics::named_enum;

named_enum! {
    /// The formats that pictures, films and exports are written in.
    pub(crate) enum Extension as "ending" {
        Png = "png",
        Jpg = "jpg",
        Exr = "exr",
        Gif = "gif",
        Mp4 = "mp4",
        Glb = "glb",
        Obj = "obj",
        Stl = "stl",
        Svg = "svg",
        Csv = "csv",
    }
}

impl Extension {
    #[cfg(feature = "app")]
    pub fn has_alpha(self) -> bool {
        !matches!(self, Self::Jpg | Self::Mp4)
    }

    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?.to_str()?;
        if ending.eq_ignore_ascii_case("jpeg") { Some(Self::Jpg) } else { ending.parse().ok() }
    }
}
