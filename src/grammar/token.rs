//! What a reader took each piece of a text for. It says so only when an editor asks.

use glam::DVec2;

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// Whatever is read and is nothing below: operators, parentheses, names of files.
    Plain,
    /// Whatever is passed over.
    #[cfg(feature = "app")]
    Comment,
    /// A section, a directive or a statement's word.
    Keyword,
    Setting,
    /// What stands before `=` in a setting, and a word from a closed set.
    Property,
    Choice,
    Arrow,
    Number,
    Color,
    Constant,
    Parameter,
    Variable,
    Function,
    Module,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Token {
    pub span: Span,
    pub kind: TokenKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CurveKind {
    Function,
    Contour { is_closed: bool, is_sharp: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ControlPoint {
    pub value: DVec2,
    /// With its parentheses.
    pub span: Span,
}

/// A function or a contour, as it is written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    pub name: Span,
    pub kind: CurveKind,
    pub points: Vec<ControlPoint>,
}

/// In the order of reading. A later token lies over an earlier one, and all lie over the plain ones.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    pub tokens: Vec<Token>,
    pub curves: Vec<Curve>,
}
