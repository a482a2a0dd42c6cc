//! Formula progression (Bacchus and Kabanza, AAAI 1996): what a residual leaves to the next row.
//!
//! Every since in a residual counts its ages from the present row, also where it stands under a
//! future operator. So each step moves them all on.

use rustc_hash::FxHashMap;

use super::residual::{Instance, Interval, Node, Occurrence, Residual, Residuals};
use crate::arith::Rat;
use crate::logic::spec::FrozenId;
use crate::trace::Truth;

/// What progression asks of the present row.
pub(super) trait Row {
    type Error;

    /// The truth of an atom `age` rows ago, if the trace ends here.
    fn truth(&mut self, atom: &Instance, age: u32) -> Result<Truth, Self::Error>;

    /// What a `let` freezes or, if its term has no value, the truth that it then has.
    fn freezes(&mut self, binder: &Instance)
    -> Result<Result<(FrozenId, Rat), Truth>, Self::Error>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pass {
    /// The present row is the last, so the result is a constant.
    End,
    /// Another row follows.
    Step,
    /// The same, for a formula that will be read at later rows only.
    Later,
}

/// Room for the results of one step, kept to save allocating it.
#[derive(Default)]
pub(super) struct Scratch(FxHashMap<(Residual, Pass), Residual>);

/// The residual for the next row if there is one, and the truth if there is none.
pub(super) fn progress<R: Row>(
    residuals: &mut Residuals,
    scratch: &mut Scratch,
    row: &mut R,
    residual: Residual,
) -> Result<(Residual, Truth), R::Error> {
    scratch.0.clear();
    let mut progression = Progression { residuals, done: &mut scratch.0, row };
    let truth = progression.pass(residual, Pass::End)?.truth().unwrap_or(Truth::Undefined);
    Ok((progression.pass(residual, Pass::Step)?, truth))
}

struct Progression<'a, R> {
    residuals: &'a mut Residuals,
    done: &'a mut FxHashMap<(Residual, Pass), Residual>,
    row: &'a mut R,
}

impl<R: Row> Progression<'_, R> {
    fn pass(&mut self, residual: Residual, pass: Pass) -> Result<Residual, R::Error> {
        if residual.truth().is_some()
            || pass == Pass::Later && !self.residuals.contents(residual).past
        {
            return Ok(residual);
        }
        let plain = residual.plain();
        let result = match self.done.get(&(plain, pass)) {
            Some(known) => *known,
            None => {
                let node = self.residuals.node(plain);
                let result =
                    if pass == Pass::Later { self.later(&node)? } else { self.now(&node, pass)? };
                self.done.insert((plain, pass), result);
                result
            }
        };
        Ok(result.signed(!residual.is_negated()))
    }

    fn now(&mut self, node: &Node, pass: Pass) -> Result<Residual, R::Error> {
        Ok(match node {
            Node::Constant => Residual::UNDEFINED,
            Node::Atom(atom, age) if pass == Pass::Step && *age < atom.ahead => {
                self.residuals.add(Node::Atom(atom.clone(), age + 1))
            }
            Node::Atom(atom, age) => self.row.truth(atom, *age)?.into(),
            Node::And(parts) => self.all(parts, pass)?,
            Node::Until(a, b, interval) => {
                let here = if interval.from == 0 { self.pass(*b, pass)? } else { Residual::FALSE };
                match interval.nearer() {
                    Some(rest) if pass == Pass::Step && here != Residual::TRUE => {
                        let holds = self.pass(*a, pass)?;
                        let (a, b) = (self.pass(*a, Pass::Later)?, self.pass(*b, Pass::Later)?);
                        let rest = self.residuals.add(Node::Until(a, b, rest));
                        let rest = self.residuals.and([holds, rest]);
                        self.residuals.or([here, rest])
                    }
                    _ => here,
                }
            }
            Node::Since(a, b, interval, occurrences) => {
                let here = if interval.from == 0 { self.pass(*b, pass)? } else { Residual::FALSE };
                let within = occurrences.iter().filter(|each| interval.contains(each.age));
                let denials: Vec<_> = within.map(|each| !each.proviso).collect();
                let before = [!self.all(&denials, pass)?, self.pass(*a, pass)?];
                let before = self.residuals.and(before);
                self.residuals.or([here, before])
            }
            Node::Let(binder, body) => match self.row.freezes(binder)? {
                Ok(value) => {
                    let body = bind(self.residuals, *body, &value, &mut FxHashMap::default());
                    self.pass(body, pass)?
                }
                Err(truth) => truth.into(),
            },
        })
    }

    /// The conjunction. A `let` goes last, as it makes new residuals and is often not needed.
    fn all(&mut self, parts: &[Residual], pass: Pass) -> Result<Residual, R::Error> {
        let mut results = Vec::new();
        for has_let in [false, true] {
            for part in parts {
                if self.residuals.contents(*part).free == has_let {
                    match self.pass(*part, pass)? {
                        Residual::FALSE => return Ok(Residual::FALSE),
                        Residual::TRUE => {}
                        result => results.push(result),
                    }
                }
            }
        }
        Ok(self.residuals.and(results))
    }

    fn later(&mut self, node: &Node) -> Result<Residual, R::Error> {
        let node = match node {
            Node::Constant | Node::Atom(..) => node.clone(),
            Node::And(parts) => return self.all(parts, Pass::Later),
            Node::Until(a, b, interval) => {
                Node::Until(self.pass(*a, Pass::Later)?, self.pass(*b, Pass::Later)?, *interval)
            }
            Node::Since(a, b, interval, occurrences) => {
                let occurrences = self.aged(*a, *b, *interval, occurrences)?;
                let (a, b) = (self.pass(*a, Pass::Later)?, self.pass(*b, Pass::Later)?);
                Node::Since(a, b, *interval, occurrences)
            }
            Node::Let(binder, body) => Node::Let(binder.clone(), self.pass(*body, Pass::Later)?),
        };
        Ok(self.residuals.add(node))
    }

    /// The occurrences of `a S b` as the next row sees them.
    fn aged(
        &mut self,
        a: Residual,
        b: Residual,
        interval: Interval,
        occurrences: &[Occurrence],
    ) -> Result<Vec<Occurrence>, R::Error> {
        let mut aged = vec![Occurrence { age: 1, proviso: self.pass(b, Pass::Step)? }];
        for Occurrence { age, proviso } in occurrences {
            let proviso = self.all(&[a, *proviso], Pass::Step)?;
            aged.push(Occurrence { age: age.saturating_add(1), proviso });
        }
        match interval.to {
            Some(to) => aged.retain(|each| each.age <= to),
            // With no limit, the age makes no difference.
            None => {
                let proviso = self.residuals.or(aged.iter().map(|each| each.proviso));
                aged = vec![Occurrence { age: 1, proviso }];
            }
        }
        aged.retain(|each| each.proviso != Residual::FALSE);
        Ok(thinned(aged, interval))
    }
}

/// Without the occurrences that others stand in for. One that is certain and within the interval
/// outlasts all older ones, and two that are certain and close enough cover all between them.
fn thinned(occurrences: Vec<Occurrence>, interval: Interval) -> Vec<Occurrence> {
    let span = interval.to.map_or(0, |to| u64::from(to - interval.from) + 1);
    let mut kept: Vec<Occurrence> = Vec::new();
    for each in occurrences {
        let is_certain = each.proviso == Residual::TRUE;
        if let [.., younger, _] = kept[..]
            && is_certain
            && younger.proviso == Residual::TRUE
            && u64::from(each.age - younger.age) <= span
        {
            kept.pop();
        }
        kept.push(each);
        if is_certain && each.age >= interval.from {
            break;
        }
    }
    kept
}

/// The residual with a value for one frozen variable.
fn bind(
    residuals: &mut Residuals,
    residual: Residual,
    value: &(FrozenId, Rat),
    done: &mut FxHashMap<Residual, Residual>,
) -> Residual {
    if !residuals.contents(residual).free {
        return residual;
    }
    let bound = done.get(&residual.plain()).copied().unwrap_or_else(|| {
        let mut node = Node::clone(&residuals[residual]);
        if let Node::Atom(instance, _) | Node::Let(instance, _) = &mut node
            && let Some(at) = instance.free.iter().position(|free| *free == value.0)
        {
            instance.free.remove(at);
            instance.frozen.push(value.clone());
        }
        let Ok::<_, std::convert::Infallible>(bound) =
            residuals.rebuild(&node, |residuals, part| Ok(bind(residuals, part, value, done)));
        done.insert(residual.plain(), bound);
        bound
    });
    bound.signed(!residual.is_negated())
}
