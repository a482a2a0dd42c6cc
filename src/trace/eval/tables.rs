//! What the evaluator needs to know of a specification, whatever the run.

use crate::logic::spec::{Formula, FormulaId, FrozenId, Node, Spec, Term, TermId, Unary};

/// Of a term or a formula, with all that is under it.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) parents: u32,
    pub(super) has_bound: bool,
    /// For a term: whether its value can differ between instants under the same frozen values.
    pub(super) varies: bool,
    /// Whether it is itself the condition of a term.
    pub(super) is_condition: bool,
    has_let: bool,
    /// The first of its free frozen variables. An inner `let` has a later id than those it can see.
    outermost_frozen: Option<FrozenId>,
    /// Whether it has a future operator that is under no past one, and in no condition.
    pub(super) looks_ahead: bool,
}

impl Facts {
    /// Whether its value depends on a `let` around it.
    pub(super) fn is_open(self) -> bool {
        self.outermost_frozen.is_some()
    }

    /// Whether it is evaluated only at the instants that are asked for.
    pub(super) fn is_lazy(self) -> bool {
        self.has_let || self.is_open()
    }

    fn with(self, part: Facts) -> Facts {
        Facts {
            parents: 0,
            is_condition: false,
            varies: self.varies || part.varies,
            has_bound: self.has_bound || part.has_bound,
            has_let: self.has_let || part.has_let,
            outermost_frozen: self.outermost_frozen.into_iter().chain(part.outermost_frozen).min(),
            looks_ahead: self.looks_ahead || part.looks_ahead,
        }
    }
}

/// Made once, it serves any number of runs.
#[derive(Clone)]
pub(crate) struct Tables {
    terms: Vec<Facts>,
    formulas: Vec<Facts>,
}

impl Tables {
    pub(crate) fn new(spec: &Spec) -> Tables {
        let blank = |count| vec![Facts::default(); count];
        let mut tables =
            Tables { terms: blank(spec.terms.len()), formulas: blank(spec.formulas.len()) };
        for node in spec.nodes() {
            let mut facts = Facts::default();
            for part in spec.parts(node) {
                let part = tables.entry(part);
                part.parents += 1;
                facts = facts.with(*part);
            }
            if let Node::Term(id) = node
                && let Some(condition) = spec[id].condition()
            {
                tables.formulas[condition.index()].is_condition = true;
            }
            *tables.entry(node) = match node {
                Node::Term(id) => of_term(&spec[id], facts),
                Node::Formula(id) => of_formula(&spec[id], facts),
            };
        }
        tables
    }

    fn entry(&mut self, node: Node) -> &mut Facts {
        match node {
            Node::Term(id) => &mut self.terms[id.index()],
            Node::Formula(id) => &mut self.formulas[id.index()],
        }
    }

    pub(super) fn term(&self, id: TermId) -> Facts {
        self.terms[id.index()]
    }

    pub(super) fn formula(&self, id: FormulaId) -> Facts {
        self.formulas[id.index()]
    }
}

fn of_term(term: &Term, parts: Facts) -> Facts {
    match term {
        Term::Bound(_) => Facts { has_bound: true, ..parts },
        Term::Frozen(variable) => Facts { outermost_frozen: Some(*variable), ..parts },
        Term::Var(..) | Term::Shifted(..) | Term::If(..) | Term::Apply(..) => {
            Facts { varies: true, looks_ahead: false, ..parts }
        }
        _ => parts,
    }
}

fn of_formula(formula: &Formula, parts: Facts) -> Facts {
    use Unary::{Always, Eventually, Tomorrow, WeakTomorrow};
    match formula {
        Formula::BoundProposition(_) => Facts { has_bound: true, ..parts },
        Formula::Let(variable, ..) => Facts {
            has_let: true,
            outermost_frozen: parts.outermost_frozen.filter(|outer| outer != variable),
            ..parts
        },
        Formula::Unary(operator, _) => Facts {
            looks_ahead: matches!(operator, Tomorrow | WeakTomorrow | Eventually | Always),
            ..parts
        },
        Formula::Binary(operator, ..) | Formula::Window(operator, ..) => {
            Facts { looks_ahead: !operator.looks_back(), ..parts }
        }
        _ => parts,
    }
}
