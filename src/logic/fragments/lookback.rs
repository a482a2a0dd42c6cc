//! A bound on the simple paths of every dependency graph of a specification, where one is certain.
//!
//! The iteration conditions are taken to hold at any instants at all. If their graph has short
//! paths, so has the whole: the other literals add a bounded number of edges, and a variable that
//! never changes is one vertex, which a path meets once. All counts saturate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::occurrence::{Certainty, Occurrence};
use super::potential::Potentials;
use super::shape::{Read, Shapes, read, subterms};
use crate::logic::spec::{Comparison, Formula, FormulaId, Node, Sort, Spec, Term, TermId, VarId};

/// An atom, or a whole quantified formula. All that it reads are adjacent.
#[derive(Clone)]
struct Literal {
    id: FormulaId,
    /// Sorted and distinct.
    reads: Vec<Read>,
    /// At how many instants it can occur; `None` for any number.
    instants: Option<u64>,
    /// It only ever says that two variables are equal, so its edge collapses.
    equates: bool,
    /// It only ever gives this variable's next value, as a total function of current values.
    defines: Option<VarId>,
}

/// A `k` for which lookback is `k`-bounded, or else a literal that may form chains without end.
pub(super) fn bound(
    spec: &Spec,
    occurrences: &[Occurrence],
    shapes: &Shapes,
) -> Result<u64, FormulaId> {
    let (mut literals, mut frozen) = (Vec::new(), FxHashSet::default());
    for (index, how) in occurrences.iter().enumerate().filter(|(_, how)| how.outermost) {
        let Some(literal) = Literal::new(spec, shapes, FormulaId::new(index), how) else {
            continue;
        };
        match literal.reads[..] {
            [(a, 0), (b, 1)]
                if a == b && literal.equates && how.certainty == Certainty::BeforeLast =>
            {
                frozen.insert(a);
            }
            _ => literals.push(literal),
        }
    }
    let mut hubs = FxHashSet::default();
    for literal in &mut literals {
        let (still, moving): (Vec<Read>, _) =
            literal.reads.iter().partition(|r| frozen.contains(&r.0));
        if literal.reads.len() > 1 {
            hubs.extend(still.iter().map(|read| read.0));
        }
        literal.equates &= still.is_empty();
        literal.defines = literal.defines.filter(|var| !frozen.contains(var));
        literal.reads = moving;
    }
    let graph = Graph { variables: spec.variables.len(), hubs: hubs.len() as u64 };
    let as_written = graph.longest_path(&literals, |literal| literal.instants);
    match as_written {
        // Where even repeating everything leaves paths short, that bound is often the better.
        Ok(k) => Ok(graph.longest_path(&literals, |_| None).map_or(k, |other| other.min(k))),
        // Facts about symbols are kept as they come, so their definitions would not vanish.
        Err(_) if !spec.symbols.is_empty() => as_written,
        Err(_) => {
            substitute_definitions(graph.variables, &mut literals);
            graph.longest_path(&literals, |literal| literal.instants)
        }
    }
}

impl Literal {
    fn new(spec: &Spec, shapes: &Shapes, id: FormulaId, how: &Occurrence) -> Option<Literal> {
        let equation = match spec[id] {
            Formula::Compare(Comparison::Eq, a, b) if !how.negative => Some((a, b)),
            Formula::Compare(Comparison::Ne, a, b) if !how.positive => Some((a, b)),
            Formula::Compare(..) | Formula::Predicate(..) | Formula::Quantified(..) => None,
            _ => return None,
        };
        let reads = subterms(spec, Node::Formula(id)).filter_map(|term| read(&spec[term]));
        let mut reads: Vec<Read> =
            reads.filter(|read| spec[read.0].enumeration.is_none()).collect();
        reads.sort_unstable();
        reads.dedup();
        let equates = equation.is_some() && reads.len() == 2 && shapes.of(id).pairwise;
        let defines =
            equation.and_then(|(a, b)| defined(spec, a, b).or_else(|| defined(spec, b, a)));
        Some(Literal {
            id,
            reads,
            instants: (!how.iterated).then_some(how.instants),
            equates,
            defines,
        })
    }
}

/// The `s` of `next(s) = value`, if any current values give `value` a value of the sort of `s`.
fn defined(spec: &Spec, target: TermId, value: TermId) -> Option<VarId> {
    let (var, 1) = read(&spec[target])? else { return None };
    let fits = |id: TermId| match &spec[id] {
        Term::Number(number) => spec[var].sort == Sort::Real || number.is_integer(),
        Term::Quotient(..) => spec[var].sort == Sort::Real,
        Term::Var(other, _) if spec[*other].sort == Sort::Real && spec[var].sort == Sort::Int => {
            false
        }
        term => read(term).is_none_or(|(_, distance)| distance == 0),
    };
    subterms(spec, Node::Term(value)).all(fits).then_some(var)
}

/// Makes each repeated definition that no iteration condition depends on occur only where its
/// value is read. Elsewhere it says only that a term has a value, and so constrains nothing.
fn substitute_definitions(variables: usize, literals: &mut [Literal]) {
    let mut definitions: Vec<Option<usize>> = vec![None; variables];
    let (mut repeated_reads, mut other_reads) = (vec![0_usize; variables], vec![0_u64; variables]);
    for (index, literal) in literals.iter().enumerate() {
        if let (Some(var), None) = (literal.defines, literal.instants) {
            definitions[var.index()] = Some(index);
        }
        for var in literal.reads.iter().map(|read| read.0.index()) {
            match literal.instants {
                Some(instants) => other_reads[var] = other_reads[var].saturating_add(instants),
                None => repeated_reads[var] += 1,
            }
        }
    }
    // A variable is ready when its own definition is the only iteration condition that reads it.
    let mut ready: Vec<usize> = (0..variables).filter(|&var| repeated_reads[var] == 1).collect();
    while let Some(var) = ready.pop() {
        let Some(index) = definitions[var].take() else { continue };
        let instants = other_reads[var];
        literals[index].instants = Some(instants);
        for source in literals[index].reads.iter().map(|read| read.0.index()) {
            other_reads[source] = other_reads[source].saturating_add(instants);
            repeated_reads[source] -= 1;
            ready.extend((repeated_reads[source] == 1).then_some(source));
        }
    }
}

struct Graph {
    variables: usize,
    /// How many variables never change and have neighbours. Literals no longer list them.
    hubs: u64,
}

impl Graph {
    /// A simple path has stretches among the repeated literals, parted by hubs and other edges.
    fn longest_path(
        &self,
        literals: &[Literal],
        instants: impl Fn(&Literal) -> Option<u64>,
    ) -> Result<u64, FormulaId> {
        let repeated: Vec<&Literal> = literals.iter().filter(|l| instants(l).is_none()).collect();
        let stretch = self.longest_stretch(&repeated)?;
        let edges = |literal: &Literal| {
            instants(literal)
                .unwrap_or(0)
                .saturating_mul(literal.reads.len().saturating_sub(1) as u64)
        };
        let links = literals.iter().map(edges).fold(0, u64::saturating_add);
        let stretches = links.saturating_add(self.hubs + 1);
        Ok(stretches.saturating_mul(stretch).saturating_add(links).saturating_add(2 * self.hubs))
    }

    /// The longest simple path when each of the literals may hold at any instants.
    ///
    /// Equalities can pass a value along carriers for ever, but such a chain collapses to one
    /// vertex. The other variables must fall into finite parts, and each part may touch one copy
    /// of one carrier, so that a path cannot go on from chain to chain.
    fn longest_stretch(&self, literals: &[&Literal]) -> Result<u64, FormulaId> {
        let mut equal = Potentials::new(self.variables);
        let equalities = literals.iter().filter(|literal| literal.equates);
        let winding: Vec<_> = equalities.filter(|l| !equal.join(l.reads[0], l.reads[1])).collect();
        let carriers: FxHashSet<VarId> = winding.iter().map(|l| equal.root(l.reads[0]).0).collect();
        let carries = |read: &Read| carriers.contains(&equal.root(*read).0);

        let mut parts = Potentials::new(self.variables);
        let (mut longest, mut contacts) = (0, Vec::new());
        for literal in literals {
            let (touched, own): (Vec<Read>, Vec<Read>) =
                literal.reads.iter().partition(|r| carries(r));
            let apart = touched.len() <= 1 || literal.equates;
            if !apart || !own.windows(2).all(|pair| parts.join(pair[0], pair[1])) {
                return Err(literal.id);
            }
            longest = longest.max(own.first().map_or(0, |&read| parts.size(read) - 1));
            contacts.extend(own.first().zip(touched.first()).map(|(a, b)| (literal.id, *a, *b)));
        }
        let mut anchors: FxHashMap<VarId, Read> = FxHashMap::default();
        for (id, own, (carrier, instant)) in contacts {
            let (root, origin) = parts.root(own);
            let anchor = (carrier, instant - origin);
            if *anchors.entry(root).or_insert(anchor) != anchor {
                return Err(id);
            }
            longest = longest.max(2 * parts.size(own));
        }
        Ok(longest)
    }
}
