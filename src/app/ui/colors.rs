//! The interface's colours, in its dark and its light theme.

use egui::{Color32, Theme};

use crate::{formats::glossary::ActionClass, grammar::TokenKind};

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

// These are drawn over the view, or under white text, and are the same in both themes.
pub(in crate::app) const ACCENT: Color32 = hex(0x3a6b35);
/// A rule's parts.
pub(in crate::app) const HIGHLIGHT: Color32 = hex(0xff7a1a);
/// The chosen symbol, in the view and in the word.
pub(in crate::app) const CHOSEN: Color32 = hex(0x19d3ff);
/// Recording and erasing.
pub(in crate::app) const ALERT: Color32 = hex(0xff7b72);

pub(in crate::app) struct Palette {
    theme: Theme,
    pub panel: Color32,
    /// Behind the text and the word.
    pub page: Color32,
    pub strong: Color32,
    pub plain: Color32,
    pub faint: Color32,
    pub error: Color32,
    pub warning: Color32,
    /// Behind selected text, and behind the rule whose parts are highlighted.
    pub selection: Color32,
    pub highlighted_rule: Color32,
}

pub(in crate::app) const DARK: Palette = Palette {
    theme: Theme::Dark,
    panel: hex(0x1b1f1c),
    page: hex(0x101311),
    strong: hex(0xf4f4f4),
    plain: hex(0xb8bfb9),
    faint: hex(0x6c766e),
    error: ALERT,
    warning: hex(0xe3b341),
    selection: hex(0x325a2e),
    highlighted_rule: hex(0x33230f),
};

pub(in crate::app) const LIGHT: Palette = Palette {
    theme: Theme::Light,
    panel: hex(0xeff1ec),
    page: hex(0xfdfdfb),
    strong: hex(0x111411),
    plain: hex(0x343b35),
    faint: hex(0x7c867e),
    error: hex(0xb3261e),
    warning: hex(0x845c00),
    selection: hex(0xc2e0b8),
    highlighted_rule: hex(0xffe6cc),
};

/// The palette of the theme in use.
pub(in crate::app) fn of(context: &egui::Context) -> &'static Palette {
    if context.theme() == Theme::Dark { &DARK } else { &LIGHT }
}

impl Palette {
    fn choose(&self, [dark, light]: [u32; 2]) -> Color32 {
        hex(if self.theme == Theme::Dark { dark } else { light })
    }

    pub fn of_role(&self, role: ActionClass) -> Color32 {
        self.choose(match role {
            ActionClass::Draws => [0x8ee07a, 0x24701a],
            ActionClass::Turns => [0x6fc3f7, 0x0b5fa5],
            ActionClass::Branches => [0xf0d879, 0x7d6200],
            ActionClass::SetsState => [0x62d9c6, 0x087266],
            ActionClass::Inert => return self.strong,
        })
    }

    /// The colour of a token. Modules are coloured by [`Self::of_role`] instead.
    pub fn of_token(&self, kind: TokenKind) -> Color32 {
        self.choose(match kind {
            TokenKind::Plain | TokenKind::Module | TokenKind::Color => return self.plain,
            TokenKind::Comment => [0x80957c, 0x5f745b],
            TokenKind::Keyword | TokenKind::Setting | TokenKind::Arrow => [0xf78fb3, 0xb01e5c],
            TokenKind::Property | TokenKind::Parameter => [0xc9d8ee, 0x3c5273],
            TokenKind::Number => [0xffb068, 0xad4d00],
            TokenKind::Constant | TokenKind::Choice => [0xd2b0ff, 0x6c36b8],
            TokenKind::Variable => [0xa9c4ff, 0x2c4cad],
            TokenKind::Function => [0xdcd3a0, 0x6b5f17],
        })
    }
}
