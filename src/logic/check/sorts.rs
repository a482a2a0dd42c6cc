//! The numeric sorts of symbols, and of the variables that are not declared.
//!
//! Each takes the domain, if one is given. If not, those that meet in an atom share one sort: `Real`
//! if any of them meets a `Real` variable, and otherwise `Int`.

use super::classes::Classes;
use crate::logic::spec::{Formula, Node, Sort, Spec, Term, TermId, VarId};

/// What a term mentions.
#[derive(Clone, Copy, Default)]
struct Mention {
    /// The class of its symbols and undeclared variables.
    open: Option<usize>,
    is_real: bool,
}

/// `frozen` holds the value of each frozen variable.
pub(super) fn settle(
    spec: &mut Spec,
    undeclared: &[VarId],
    frozen: &[TermId],
    domain: Option<Sort>,
) {
    // The variables, then the symbols. A class has a fact once it has met a `Real`.
    let first_symbol = spec.variables.len();
    let mut classes = Classes::new(vec![None; first_symbol + spec.symbols.len()]);
    if domain.is_none() && !(undeclared.is_empty() && spec.symbols.is_empty()) {
        tie(spec, undeclared, frozen, &mut classes);
    }
    let mut sort_of = |class| domain.or(classes.fact(class)).unwrap_or(Sort::Int);
    let refine = |sort: &mut Sort, numeric| {
        if *sort != Sort::Bool {
            *sort = numeric;
        }
    };
    for variable in undeclared {
        refine(&mut spec.variables[variable.index()].sort, sort_of(variable.index()));
    }
    for (index, symbol) in spec.symbols.iter_mut().enumerate() {
        let sort = sort_of(first_symbol + index);
        symbol.arguments.fill(sort);
        refine(&mut symbol.result, sort);
    }
}

fn tie(spec: &Spec, undeclared: &[VarId], frozen: &[TermId], classes: &mut Classes<Sort>) {
    let mut is_open = vec![false; spec.variables.len()];
    undeclared.iter().for_each(|variable| is_open[variable.index()] = true);
    let mut join = |a: Mention, b: Mention| {
        let both = Mention { open: a.open.or(b.open), is_real: a.is_real || b.is_real };
        if let (Some(a), Some(b)) = (a.open, b.open) {
            classes.join(a, b);
        }
        if let (Some(class), true) = (both.open, both.is_real) {
            classes.learn(class, Sort::Real);
        }
        both
    };
    let open = |class| Mention { open: Some(class), is_real: false };
    let fixed = |sort| Mention { open: None, is_real: sort == Sort::Real };
    let mut mentions: Vec<Mention> = Vec::with_capacity(spec.terms.len());
    for node in spec.nodes() {
        let of = |id: TermId| mentions[id.index()];
        match node {
            Node::Term(id) => {
                let own = match spec[id] {
                    Term::Var(variable, _) if is_open[variable.index()] => open(variable.index()),
                    Term::Var(variable, _) => fixed(spec[variable].sort),
                    Term::Bound(variable) => fixed(spec[variable].sort),
                    Term::Frozen(variable) => of(frozen[variable.index()]),
                    Term::Apply(symbol, _) => open(is_open.len() + symbol.index()),
                    _ => Mention::default(),
                };
                mentions.push(spec[id].children().map(of).fold(own, &mut join));
            }
            Node::Formula(id) => {
                let own = match spec[id] {
                    Formula::Predicate(symbol, _) => open(is_open.len() + symbol.index()),
                    _ => Mention::default(),
                };
                spec[id].terms().map(of).fold(own, &mut join);
            }
        }
    }
}
