//! The commonest slip: `next` or `X` under `G`, which the last instant of a trace cannot satisfy.
//!
//! A hint is given only if the weak forms make the specification satisfiable, or if they make a last
//! instant possible where none was. Most UNSAT formulas have no slip, and their verdict may take
//! less than a millisecond, so the search is given work in proportion to its prospects.

use std::mem::swap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inquiry;
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, Stage};
use crate::logic::nnf::{Nnf, Shape};
use crate::logic::spec::{
    Comparison, Formula, FormulaId, Node, Shift, Spec, Term, TermId, Unary, VarId,
};
use crate::search::{Failure, Settings, Technique};
use crate::session::{Answer, Claim, Session};
use crate::smt::Edge;
use crate::syntax::{Diagnostic, Fault, Span};
use crate::system::{Bit, Meaning, Skeleton, System};
use crate::trace::{Column, Evaluator, Run, Truth};

/// The ticks for a search that will probably not finish, or find nothing.
const GLANCE: u64 = 20_000;
/// The ticks for one that nearly always ends much sooner, and where the user is ready to wait.
const LOOK: u64 = 1_000_000;
const SEARCH: u64 = 10_000_000;
/// A circuit up to this size is built and searched in a moment.
const SMALL: usize = 64;
/// The ticks that one instant may take for each node of the circuit.
const PER_NODE: u64 = 1_000;
/// The longest trace that is written as a formula, to see whether it could go on.
const LONGEST_EXTENSION: usize = 2_000;
/// The places that one hint lists.
const LISTED: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Next to nothing, unless a slip is likely.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Slight,
    Full,
}

/// The strong forms under a `G` whose weak forms would ask for less.
pub(crate) struct Suspects(Vec<Suspect>);

struct Suspect {
    /// What to put in its place. Putting it there leaves the original here.
    other: Replacement,
    span: Span,
}

enum Replacement {
    Formula(FormulaId, Formula),
    Term(TermId, Term),
}

/// What stands against a last instant, whatever came before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Obstacle {
    /// `stop` has no solution.
    Outright,
    /// Some `G` cannot hold there, though it need not apply.
    Nested,
}

/// The ways in which the requirements reach a formula. Each pair is negative, then positive.
#[derive(Clone, Copy, Default)]
struct Context {
    reached: [bool; 2],
    under_always: [bool; 2],
}

impl Context {
    fn negated(mut self) -> Context {
        self.reached.reverse();
        self.under_always.reverse();
        self
    }

    fn join(&mut self, other: Context) {
        for sign in 0..2 {
            self.reached[sign] |= other.reached[sign];
            self.under_always[sign] |= other.under_always[sign];
        }
    }

    /// The context of the operand of `formula` at `position`.
    fn inside(mut self, formula: &Formula, position: usize) -> Context {
        let is_always = matches!(formula, Formula::Unary(Unary::Always, _));
        self.under_always[1] |= is_always && self.reached[1];
        match (formula, position) {
            (Formula::Not(_), _) | (Formula::Implies(..), 0) => self = self.negated(),
            (Formula::Iff(..), _) => self.join(self.negated()),
            _ => {}
        }
        self
    }
}

impl Suspects {
    /// Takes one pass over the formulas, and needs no deep stack.
    pub(crate) fn find(spec: &Spec) -> Option<Suspects> {
        let mut contexts = vec![Context::default(); spec.formulas.len()];
        for root in spec.roots() {
            contexts[root.index()].join(Context { reached: [false, true], ..Context::default() });
        }
        let mut suspects = Vec::new();
        let mut seen = FxHashSet::default();
        for (index, (formula, span)) in spec.formulas.iter().enumerate().rev() {
            let (id, context) = (FormulaId::new(index), contexts[index]);
            let equality = weak_equality(spec, id);
            for (position, child) in formula.children().enumerate().filter(|_| equality.is_none()) {
                contexts[child.index()].join(context.inside(formula, position));
            }
            if !context.under_always[1] {
                continue;
            }
            let weak = match formula {
                Formula::Unary(Unary::Tomorrow, a) => Some(Formula::Unary(Unary::WeakTomorrow, *a)),
                _ => equality,
            };
            let other = weak.map(|weak| Replacement::Formula(id, weak));
            suspects.extend(other.map(|other| Suspect { other, span: *span }));
            let mut terms: Vec<_> = formula.terms().collect();
            while let Some(term) = terms.pop() {
                if !seen.insert(term) {
                    continue;
                }
                terms.extend(spec[term].children());
                let weak = match spec[term] {
                    Term::Var(var, Shift::Next) => Term::Var(var, Shift::WeakNext),
                    Term::Shifted(Shift::Next, inner) => Term::Shifted(Shift::WeakNext, inner),
                    _ => continue,
                };
                let other = Replacement::Term(term, weak);
                suspects.push(Suspect { other, span: spec.term_span(term) });
            }
        }
        suspects.sort_by_key(|suspect| suspect.span.start);
        (!suspects.is_empty()).then_some(Suspects(suspects))
    }

    /// The hint for `system`, which has no run, if it deserves one.
    pub(crate) fn examine(
        self,
        system: &System,
        effort: Effort,
        inquiry: &Inquiry,
    ) -> Result<Option<Diagnostic>, Failure> {
        let Suspects(mut suspects) = self;
        let budget = Budget::new(inquiry.limits.clone());
        let obstacle = obstacle(system, &budget).unwrap_or(None);
        let size = system.circuit.len();
        let among = |techniques: &[Technique], patience| Settings {
            techniques: techniques.into(),
            bound: None,
            ..inquiry.with_patience(patience)
        };
        let settings = match (effort, obstacle, size <= SMALL) {
            (Effort::Full, ..) => among(&inquiry.settings.techniques, SEARCH),
            (_, Some(_), true) => among(&inquiry.settings.techniques, LOOK),
            (_, Some(Obstacle::Nested), false) => among(&[Technique::Tableau], LOOK),
            (_, Some(Obstacle::Outright), false) | (_, None, true) => {
                among(&[Technique::Tableau], GLANCE)
            }
            (_, None, false) => return Ok(None),
        };
        let mut weak = Spec::clone(&system.spec);
        suspects.iter_mut().for_each(|suspect| suspect.toggle(&mut weak));
        let patience = settings.patience;
        let mut session = Session::new(weak, settings, inquiry.limits.clone());
        let mut claims = [session.assumptions(), session.requirements()].concat();
        let answer = session.solve(&claims, patience)?;
        let (run, is_cure) = match (answer, obstacle) {
            // `G(a -> X b) & F a & G !b` has a weak trace too, but would fail if traces went on.
            // Each suspect can put that failure off by an instant.
            (Answer::Sat, None) if session.instants() + suspects.len() <= LONGEST_EXTENSION => {
                let run = session.run();
                let goes_on = extension(session.spec_mut(), &run, suspects.len());
                claims.push(session.claim(goes_on));
                let Answer::Sat = session.solve(&claims, patience)? else { return Ok(None) };
                (run, true)
            }
            (Answer::Sat, _) => (session.run(), true),
            (Answer::Unknown(_), Some(Obstacle::Outright)) => {
                claims = outright_always(&mut session);
                let question = [&claims[..], &[session.exactly(1)]].concat();
                session.settings.techniques = vec![Technique::Tableau];
                let Answer::Sat = session.solve(&question, LOOK + PER_NODE * size as u64)? else {
                    return Ok(None);
                };
                (session.run(), false)
            }
            _ => return Ok(None),
        };
        let roots = match is_cure {
            true => system.spec.roots(),
            false => claims.iter().map(|claim| session.formula(*claim)).collect(),
        };
        let weak = &mut session.into_spec();
        let culprits = blame(&mut suspects, &roots, (&system.spec, weak), &run, &budget);
        Ok(culprits.ok().and_then(|culprits| hint(&system.spec, &culprits, is_cure)))
    }
}

impl Suspect {
    fn node(&self) -> Node {
        match self.other {
            Replacement::Formula(id, _) => Node::Formula(id),
            Replacement::Term(id, _) => Node::Term(id),
        }
    }

    fn toggle(&mut self, spec: &mut Spec) {
        match &mut self.other {
            Replacement::Formula(id, other) => swap(&mut spec.formulas[id.index()].0, other),
            Replacement::Term(id, other) => swap(&mut spec.terms[id.index()].0, other),
        }
    }
}

/// The sort check reads `next(p) = q` as `X True & …`, all with one span. This is its weak form.
fn weak_equality(spec: &Spec, id: FormulaId) -> Option<Formula> {
    let Formula::And(parts) = &spec[id] else { return None };
    let &[guard, equality] = &parts[..] else { return None };
    let is_guard = matches!(spec[guard], Formula::Unary(Unary::Tomorrow, _))
        && spec.formula_span(guard) == spec.formula_span(id);
    is_guard.then_some(Formula::Implies(guard, equality))
}

fn obstacle(system: &System, budget: &Budget) -> Result<Option<Obstacle>, Interrupt> {
    let cannot_end = |bit: &Bit| match bit.meaning {
        Meaning::Obligation(id) if bit.stop == Edge::FALSE => {
            matches!(system.nnf[id], Shape::Release(Nnf::FALSE, _))
        }
        _ => false,
    };
    let Skeleton { stop, bits, .. } = &system.skeleton;
    let ends = || Stage::new(system, Part::Stop).solver.solve(&[], budget);
    if *stop == Edge::FALSE || *stop != Edge::TRUE && budget.within(GLANCE, ends)? == Some(false) {
        return Ok(Some(Obstacle::Outright));
    }
    Ok(bits.iter().any(cannot_end).then_some(Obstacle::Nested))
}

/// The `G`s that are required outright.
fn outright_always(session: &mut Session) -> Vec<Claim> {
    let (mut conjuncts, mut claims) = (session.spec().roots(), Vec::new());
    let mut seen = FxHashSet::default();
    while let Some(formula) = conjuncts.pop() {
        match &session.spec()[formula] {
            _ if !seen.insert(formula) => {}
            Formula::And(parts) => conjuncts.extend(parts),
            Formula::Unary(Unary::Always, _) => claims.push(session.claim(formula)),
            _ => {}
        }
    }
    claims
}

/// A formula that says that a trace starts as `run` does, and has `more` instants after that.
fn extension(spec: &mut Spec, run: &Run, more: usize) -> FormulaId {
    let span = Span::default();
    let mut rest = spec.add_formula(Formula::Const(true), span);
    for instant in (0..run.len + more - 1).rev() {
        let mut parts = vec![spec.add_formula(Formula::Unary(Unary::Tomorrow, rest), span)];
        for (index, column) in run.columns.iter().enumerate().filter(|_| instant < run.len) {
            let var = VarId::new(index);
            let value = match column {
                Column::Truths(truths) if truths[instant] => Formula::Proposition(var),
                Column::Truths(_) => {
                    Formula::Not(spec.add_formula(Formula::Proposition(var), span))
                }
                Column::Numbers(numbers) => Formula::Compare(
                    Comparison::Eq,
                    spec.add_term(Term::Var(var, Shift::Now), span),
                    spec.add_term(Term::Number(numbers[instant].clone()), span),
                ),
            };
            parts.push(spec.add_formula(value, span));
        }
        rest = spec.add_formula(Formula::And(parts), span);
    }
    rest
}

/// The suspects that `run`, a trace of the weak `roots`, needs weak. If that takes long, a few more.
fn blame<'a>(
    suspects: &'a mut [Suspect],
    roots: &[FormulaId],
    (strong, weak): (&Spec, &mut Spec),
    run: &Run,
    budget: &Budget,
) -> Result<Vec<&'a Suspect>, Interrupt> {
    let positions: FxHashMap<Node, usize> = suspects.iter().map(Suspect::node).zip(0..).collect();
    let (mut as_written, mut guilty) = (Evaluator::new(strong, run, budget), Vec::new());
    for &root in roots {
        if as_written.at(root, 0)? == Truth::True {
            continue;
        }
        let nodes = nodes_under(strong, root);
        budget.spend(nodes.len())?;
        let mut own: Vec<_> = nodes.iter().filter_map(|node| positions.get(node)).collect();
        own.sort_unstable();
        let mut acquitted = Vec::new();
        for &&at in &own {
            suspects[at].toggle(weak);
            let can_tell = own.len() > 1 && budget.spent() < LOOK;
            if can_tell && Evaluator::new(weak, run, budget).at(root, 0)? == Truth::True {
                acquitted.push(at);
            } else {
                suspects[at].toggle(weak);
                guilty.push(at);
            }
            budget.spend(if can_tell { weak.formulas.len() } else { 1 })?;
        }
        // Another root may share them, through a definition.
        acquitted.into_iter().for_each(|at| suspects[at].toggle(weak));
    }
    guilty.sort_unstable();
    guilty.dedup_by_key(|at| suspects[*at].span);
    Ok(guilty.into_iter().map(|at| &suspects[at]).collect())
}

fn nodes_under(spec: &Spec, root: FormulaId) -> FxHashSet<Node> {
    let (mut seen, mut stack) = (FxHashSet::default(), vec![Node::Formula(root)]);
    while let Some(node) = stack.pop() {
        if seen.insert(node) {
            stack.extend(spec.parts(node));
        }
    }
    seen
}

fn hint(spec: &Spec, culprits: &[&Suspect], is_cure: bool) -> Option<Diagnostic> {
    let (first, others) = culprits.split_first()?;
    let word = |suspect: &Suspect| match suspect.other {
        // `next(p)` of a proposition is an `X` by now.
        Replacement::Formula(_, Formula::Unary(..)) => {
            if spec.sources.slice(suspect.span).starts_with("next") { "next" } else { "X" }
        }
        _ => "next",
    };
    let strong = word(first);
    let (cause, effect) = match is_cure {
        true => ("only because", "the specification is then satisfiable"),
        false => ("because", "the specification may have other conflicts too"),
    };
    let mut remedy = format!("write `w{strong}`, which holds there");
    for other in others.iter().take(LISTED) {
        let (place, strong) = (spec.sources.place(other.span), word(other));
        remedy += &format!(", and `w{strong}` at {}:{}", place.line, place.column);
    }
    if others.len() > LISTED {
        remedy += &format!(", and likewise in {} more places", others.len() - LISTED);
    }
    let message = format!(
        "UNSAT {cause} traces end: `G` reaches the last instant, where this `{strong}` is false"
    );
    Some(Fault::new(first.span, message).help(format!("{remedy}; {effect}")).warning(&spec.sources))
}
