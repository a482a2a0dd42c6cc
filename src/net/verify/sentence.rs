//! "For all old values there are new ones", put to the evaluator as a closed formula. Its
//! elimination shares only the number types with the one that made the claim.

use rustc_hash::FxHashMap;

use crate::arith::{Constraint, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Quantifier, Sort, Spec, Term, TermId, Variable,
};
use crate::net::guards::is_new;
use crate::smt::{Circuit, Edge, Node, NodeId};
use crate::syntax::Span;
use crate::trace::{Evaluator, Run, Truth};

/// Whether all old values that meet `premises` have new values that meet `wanted`.
pub(super) fn is_solvable(
    premises: &[&Constraint],
    circuit: &Circuit,
    wanted: &[Edge],
    budget: &Budget,
) -> Result<bool, Interrupt> {
    let mut sentence = Sentence::default();
    let wanted = wanted.iter().map(|edge| sentence.edge(circuit, *edge)).collect();
    let wanted = sentence.formula(Formula::And(wanted));
    let mut whole = sentence.quantify(Quantifier::Exists, is_new, wanted);
    for premise in premises {
        let premise = sentence.row(premise);
        whole = sentence.formula(Formula::Implies(premise, whole));
    }
    let whole = sentence.quantify(Quantifier::Forall, |var| !is_new(var), whole);
    let run = Run::blank(&sentence.spec, 1, true);
    Ok(Evaluator::new(&sentence.spec, &run, budget).at(whole, 0)? == Truth::True)
}

#[derive(Default)]
struct Sentence {
    spec: Spec,
    /// By `BoundId`.
    vars: Vec<Var>,
    nodes: FxHashMap<NodeId, FormulaId>,
}

impl Sentence {
    fn term(&mut self, term: Term) -> TermId {
        self.spec.terms.push((term, Span::default()));
        TermId::new(self.spec.terms.len() - 1)
    }

    fn formula(&mut self, formula: Formula) -> FormulaId {
        self.spec.formulas.push((formula, Span::default()));
        FormulaId::new(self.spec.formulas.len() - 1)
    }

    fn var(&mut self, var: Var) -> TermId {
        let at = self.vars.iter().position(|known| *known == var).unwrap_or_else(|| {
            let sort = if var.is_integer() { Sort::Int } else { Sort::Real };
            self.spec.bound.push(Variable { name: String::new(), sort, enumeration: None });
            self.vars.push(var);
            self.vars.len() - 1
        });
        self.term(Term::Bound(BoundId::new(at)))
    }

    fn quantify(
        &mut self,
        quantifier: Quantifier,
        binds: impl Fn(Var) -> bool,
        body: FormulaId,
    ) -> FormulaId {
        let bound: Vec<_> =
            (0..self.vars.len()).filter(|at| binds(self.vars[*at])).map(BoundId::new).collect();
        if bound.is_empty() {
            body
        } else {
            self.formula(Formula::Quantified(quantifier, bound, body))
        }
    }

    fn row(&mut self, row: &Constraint) -> FormulaId {
        let mut terms = vec![self.term(Term::Number(row.expr().constant.clone().into()))];
        for (var, coefficient) in &row.expr().terms {
            let (factor, var) =
                (self.term(Term::Number(coefficient.clone().into())), self.var(*var));
            terms.push(self.term(Term::Product(factor, var)));
        }
        let mut sum = self.term(Term::Sum(terms));
        if let Some(modulus) = row.modulus() {
            sum = self.term(Term::Mod(sum, modulus.clone()));
        }
        let comparison = match row.relation() {
            Relation::Eq | Relation::Multiple(_) => Comparison::Eq,
            Relation::Ne | Relation::NotMultiple(_) => Comparison::Ne,
            Relation::Le => Comparison::Le,
            Relation::Lt => Comparison::Lt,
        };
        let zero = self.term(Term::Number(Rat::ZERO));
        self.formula(Formula::Compare(comparison, sum, zero))
    }

    fn edge(&mut self, circuit: &Circuit, edge: Edge) -> FormulaId {
        let known = self.nodes.get(&edge.node()).copied();
        let positive = known.unwrap_or_else(|| match &circuit[edge.node()] {
            Node::Atom(atom) => self.row(atom),
            Node::And(parts) => {
                let parts = parts.iter().map(|part| self.edge(circuit, *part)).collect();
                self.formula(Formula::And(parts))
            }
            // A guard has no inputs.
            Node::True | Node::Input(_) => self.formula(Formula::Const(true)),
        });
        self.nodes.insert(edge.node(), positive);
        if edge.is_negated() { self.formula(Formula::Not(positive)) } else { positive }
    }
}
