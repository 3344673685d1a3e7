//! The short grammars that a new file starts from.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Template {
    /// The stem of the new file's name.
    pub name: &'static str,
    pub title: &'static str,
    pub text: &'static str,
}

pub(in crate::app) const TEMPLATES: [Template; 4] = [
    Template { name: "my-curve", title: "A curve", text: include_str!("../../../assets/templates/curve.lsys") },
    Template { name: "my-bush", title: "A bush", text: include_str!("../../../assets/templates/bush.lsys") },
    Template { name: "my-tree", title: "A tree", text: include_str!("../../../assets/templates/tree.lsys") },
    Template {
        name: "my-tree",
        title: "A tree that grows toward light",
        text: include_str!("../../../assets/templates/light.lsys"),
    },
];
