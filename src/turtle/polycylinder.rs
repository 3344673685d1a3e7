//! Makes a skeleton from a polyline, for callers that have no grammar.

use super::Skeleton;
use crate::{diagnostics::Result, formats::polyline_grammar, grammar::Options};

impl Skeleton {
    /// A cylinder between each point and the next, and a sphere of the same diameter at each point. A
    /// [`Tree`](crate::Tree) of it keeps that shape, for a picture or a mesh.
    pub fn polycylinder(points: &[[f32; 3]], diameter: f64) -> Result<Self> {
        let options = Options { width: Some(diameter), ..Options::default() };
        Self::new(&polyline_grammar(points)?.derive(&options)?)
    }
}
