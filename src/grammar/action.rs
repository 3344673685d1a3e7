//! What a symbol can mean to the turtle.

/// An axis of the turtle's frame. A positive turn is left, pitch up or roll left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Yaw,
    Pitch,
    Roll,
}

/// Unless it says otherwise, an action's first parameter replaces its default amount.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Action {
    #[default]
    Nothing,
    Draw,
    Move,
    /// Draws the step times the parameter.
    DrawScaled,
    /// Draws along the second heading.
    DrawFree,
    MoveFree,
    /// Goes to the point that three parameters give.
    DrawTo,
    MoveTo,
    Turn {
        axis: Axis,
        positive: bool,
    },
    /// Turns the second heading by the parameter.
    TurnFree {
        positive: bool,
    },
    /// That many left turns, whether or not left and right are swapped.
    TurnTimes(u32),
    Around,
    Level,
    /// Swaps left and right.
    Mirror,
    ScaleStep,
    Tropism,
    Push,
    Pop,
    /// Restores all but the colour.
    PopKeepingColor,
    /// Multiplies the width.
    ScaleWidth(f32),
    /// Adds to the width, which stays at or above `floor`.
    AddWidth {
        amount: f32,
        floor: f32,
    },
    /// Moves through the palette by one, or to the entry that the parameter gives.
    NextColor {
        forward: bool,
    },
    /// Moves through the palette by the parameter.
    AddColor {
        forward: bool,
    },
    SetColor(u8),
    PushColor,
    PopColor,
    PolygonStart,
    PolygonCorner,
    PolygonEnd,
    Cut,
    /// An entry of [`Look::organs`](super::Look::organs), scaled by the parameter.
    Organ(u8),
    Sphere,
    /// A ball of half the step across, in this palette entry.
    Dot(u8),
}

impl Action {
    pub const fn turn(axis: Axis, positive: bool) -> Self {
        Self::Turn { axis, positive }
    }

    pub fn opens_branch(self) -> bool {
        self == Self::Push
    }

    pub fn closes_branch(self) -> bool {
        matches!(self, Self::Pop | Self::PopKeepingColor)
    }

    pub fn leaves_a_mark(self) -> bool {
        use Action::*;
        matches!(self, Draw | DrawScaled | DrawFree | DrawTo | PolygonEnd | Organ(_) | Sphere | Dot(_))
    }
}
