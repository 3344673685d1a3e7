//! Rewriting rules.

use std::sync::Arc;

use super::{Expression, Span, Symbol};

/// A word whose parameters are still to be worked out: an axiom or a successor.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Template {
    pub symbols: Vec<Symbol>,
    /// Those of all the symbols, in order.
    pub parameters: Vec<Expression>,
    pub span: Span,
}

/// What must stand around a symbol for a rule to apply.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pattern {
    pub left: Vec<Symbol>,
    pub right: Vec<Symbol>,
}

impl Pattern {
    pub fn is_empty(&self) -> bool {
        self.left.is_empty() && self.right.is_empty()
    }
}

/// Its expressions number the parameters as they are written: left context, predecessor, right context.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub predecessor: Symbol,
    pub context: Pattern,
    pub condition: Option<Expression>,
    pub weight: Option<Expression>,
    pub successor: Template,
    pub span: Span,
}

impl Rule {
    pub fn plain(predecessor: Symbol, successor: Template, span: Span) -> Self {
        Self { predecessor, context: Pattern::default(), condition: None, weight: None, successor, span }
    }

    /// Whether it matches its predecessor wherever that stands.
    pub fn always_matches(&self) -> bool {
        self.context.is_empty() && self.condition.is_none()
    }

    pub fn is_random(&self) -> bool {
        self.weight.is_some() || self.condition.iter().chain(&self.successor.parameters).any(Expression::is_random)
    }
}

/// Rules that are applied together, in the order in which they are tried.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    pub rules: Arc<[Rule]>,
    /// How often the set is applied to its own result, where the file says so.
    pub max_depth: Option<u64>,
}

impl RuleSet {
    pub fn new(mut rules: Vec<Rule>) -> Self {
        rules.sort_by_key(|rule| rule.context.is_empty());
        Self { rules: rules.into(), max_depth: None }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }
}
