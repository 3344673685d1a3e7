//! The editor's tables of settings, properties and functions: each one's spelling and a line of help.

use crate::grammar::Format;

type Terms = &'static [(&'static str, &'static str)];

const AXIOM: &str = "the word that rewriting starts from";
const ITERATIONS: &str = "how many times the axiom is rewritten";
const ANGLE: &str = "the turn of a symbol that has no parameter, in degrees";
const STEP: &str = "the step of a symbol that has no parameter";
const SEED: &str = "the seed of all random choices";
const IGNORE: &str = "symbols that contexts pass over";
const CONSIDER: &str = "the only symbols that contexts see";
const DEFINE: &str = "a constant, which gets a slider; after its value may come label=\"…\" range=0..9 unit=m";
const DECOMPOSITION: &str = "the rules below apply after each step, until none does";
const HOMOMORPHISM: &str = "the rules below apply only for drawing";
const MAXIMUM_DEPTH: &str = "how often this section's rules apply to their own result";

const ABOP: Terms = &[
    ("axiom:", AXIOM),
    ("iterations:", ITERATIONS),
    ("angle:", ANGLE),
    ("length:", STEP),
    ("width:", "the width that the turtle starts with"),
    ("taper:", "how strongly limbs thin: 0 is the turtle's exact geometry, 1 is usual, 2 the most"),
    ("seed:", SEED),
    ("ignore:", IGNORE),
    ("consider:", CONSIDER),
    ("draw:", "more symbols that draw a step"),
    ("move:", "more symbols that move a step"),
    ("modules:", "names of more than one letter"),
    ("tropism:", "x y z and a strength: a pull that bends each step"),
    ("alphabet:", "what the symbols mean: standard, cap3027 or bourke"),
    ("maximum depth:", MAXIMUM_DEPTH),
    ("palette:", "the colours that the turtle goes through"),
    ("background:", "the colour of the page"),
    ("organ:", "a leaf, a flower or a fruit, which ~name draws"),
    ("bark:", "its kind, then its colours"),
    ("height:", "the tree's, in metres"),
    ("trunk:", "its diameter, in metres"),
    ("leaves:", "for a grammar that places no leaves: none, or the organ to put at its tips"),
    ("var:", "variables and arrays that all rules share"),
    ("function:", "a name, and points that a curve goes through"),
    ("contour:", "a name, and the points of a tube's cross-section"),
    ("life:", "makes a step a year and a unit a metre"),
    ("matching:", "book prefers rules with a context; first takes the first that fits"),
    ("initial turn:", "degrees that the turtle turns before it starts"),
    ("initial roll:", "degrees that the turtle rolls before it starts"),
    ("initial color:", "the palette's entry that the turtle starts with"),
    ("setup:", "statements that run before the axiom is worked out"),
    ("before step:", "statements that run before each step"),
    ("after step:", "statements that run after each step"),
    ("#define", DEFINE),
    ("decomposition", DECOMPOSITION),
    ("homomorphism", HOMOMORPHISM),
];

const HOUDINI: Terms = &[
    ("Premise:", AXIOM),
    ("Generations:", ITERATIONS),
    ("Angle:", ANGLE),
    ("Step Size:", STEP),
    ("Step Size Scale:", "what \" multiplies the step by"),
    ("Thickness:", "the width that the turtle starts with"),
    ("Thickness Scale:", "what ! multiplies the width by"),
    ("Angle Scale:", "what ; multiplies the angle by"),
    ("Gravity:", "the degrees by which T bends"),
    ("Context Ignore:", IGNORE),
];

const WPI: Terms = &[
    ("start:", AXIOM),
    ("iter:", ITERATIONS),
    ("len:", STEP),
    ("rot:", "the degrees of a turn, a pitch and a roll"),
    ("rep:", "a symbol, and what replaces it after the last step"),
];

const CPFG: Terms = &[
    ("Lsystem:", "starts an L-system, and numbers it"),
    ("Axiom:", AXIOM),
    ("derivation length:", ITERATIONS),
    ("seed:", "the seed by which weighted rules are drawn"),
    ("ignore:", IGNORE),
    ("consider:", CONSIDER),
    ("Define:", "arrays, and variables of another L-system"),
    ("Start:", "statements that run before the first step"),
    ("StartEach:", "statements that run before each step"),
    ("EndEach:", "statements that run after each step"),
    ("End:", "statements that run after the last step"),
    ("maximum depth:", MAXIMUM_DEPTH),
    ("#define", "a macro; one that is a number gets a slider"),
    ("#include", "another file of the model's folder"),
    ("decomposition", DECOMPOSITION),
    ("homomorphism", HOMOMORPHISM),
    ("endlsystem", "ends an L-system"),
];

pub(super) fn settings(format: Format) -> Terms {
    match format {
        Format::Abop => ABOP,
        Format::Houdini => HOUDINI,
        Format::Wpi => WPI,
        Format::Cpfg => CPFG,
        Format::Colby => {
            &[("base", AXIOM), ("rule", "a symbol, then its successors, of which one is chosen at random")]
        }
        Format::Fractint => &[("Axiom", AXIOM), ("Angle", "how many turns make a full circle")],
        Format::Xyz => &[],
    }
}

pub(super) const PROPERTIES: Terms = &[
    ("shape", "the outline of its leaves, or what else it is made of"),
    ("count", "how many leaves or flowers it has, from 1 to 60"),
    ("size", "its length in the turtle's units"),
    ("color", "#rrggbb; for an organ also turtle, bare or none"),
    ("spring", "its colour in spring"),
    ("summer", "its colour in summer"),
    ("autumn", "its colour in autumn"),
    ("winter", "its colour in winter"),
    ("patch", "Bézier patches of 16 points each"),
    ("mesh", "an .obj, .glb or .gltf file"),
    ("label", "what its slider is called"),
    ("range", "the ends of its slider, like 0..90"),
    ("unit", "what its slider shows after the number"),
    ("picture", "a PNG or JPEG file"),
    ("sprig", "a word, which the decomposition expands into a twig with leaves"),
    ("normal", "a normal map of the bark"),
    ("roughness", "a roughness map of the bark"),
    ("twig", "the colour of thin wood"),
    ("height", "a function from years to metres"),
    ("diameter", "a function from years to metres, at breast height"),
    ("span", "the age that few outlive"),
    ("shade", "the least share of daylight in which its seedlings live"),
    ("crown", "the crown's breadth in metres, on a trunk of 0.25 m in a stand"),
    ("allometry", "the power of the diameter that the crown's breadth goes with"),
    ("seeds", "how much seed comes from afar"),
];

pub(super) const FUNCTIONS: Terms = &[
    ("sin", "the sine of an angle in degrees"),
    ("cos", "the cosine of an angle in degrees"),
    ("tan", "the tangent of an angle in degrees"),
    ("asin", "the arc sine, in degrees"),
    ("acos", "the arc cosine, in degrees"),
    ("atan", "the arc tangent, in degrees"),
    ("atan2", "the direction of (y, x), in degrees"),
    ("sqrt", "the square root"),
    ("exp", "e to a power"),
    ("log", "the natural logarithm"),
    ("ln", "the natural logarithm"),
    ("log10", "the logarithm to base 10"),
    ("abs", "a number without its sign"),
    ("fabs", "a number without its sign"),
    ("floor", "rounds down"),
    ("ceil", "rounds up"),
    ("round", "rounds to the nearest whole number"),
    ("trunc", "drops the fraction"),
    ("sign", "-1, 0 or 1"),
    ("min", "the lesser of two"),
    ("max", "the greater of two"),
    ("pow", "a number to a power"),
    ("mod", "the remainder of a division"),
    ("hypot", "the length of (x, y)"),
    ("hash", "from 0 to 1, and always the same for the same value"),
    ("iteration", "the number of this step, from 1"),
    ("index", "the predecessor's place in the word"),
    ("light", "the share of the open sky's light here, from 0 to 1"),
    ("light_x", "the x of the direction that the light comes from"),
    ("light_y", "the y of the direction that the light comes from"),
    ("light_z", "the z of the direction that the light comes from"),
    ("elevation", "the turtle's height here"),
    ("gathered", "the light that the foliage from here to the tips gathers"),
    ("foliage", "the foliage's area from here to the tips"),
    ("wood", "the length that is drawn from here to the tips"),
    ("vigour", "the part of all gathered light that flows back out through here"),
    ("ran", "a random number from 0 to its value"),
    ("nran", "a normal random number of a mean and a deviation"),
];
