//! Runs a technique on the system with delays, and expands its trace into single instants.
//!
//! A *delay* is one step that lasts many instants, so waiting out a long window takes few steps.

use std::sync::Arc;

use super::decision::Doubt;
use super::proof::Proof;
use super::technique::{Finding, Task, Technique};
use crate::arith::{Int, Rat};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Sort, Spec};
use crate::trace::rounds::{MOST_VALUES, Rounds, Segment, State};
use crate::trace::{Column, Interpretation, Run};

/// What `technique` finds by `search`, in terms of the task's own system.
pub(super) fn search(
    technique: Technique,
    task: &Task,
    budget: &Budget,
    search: impl FnOnce(&Task) -> Result<Finding, Interrupt>,
) -> Result<Finding, Interrupt> {
    // Widening and acceleration need no delays, and a bound counts single instants.
    let is_stepwise = matches!(
        technique,
        Technique::Tableau | Technique::Bmc | Technique::ForwardPdr | Technique::BackwardPdr
    );
    let is_wanted = is_stepwise && task.settings.bound.is_none();
    let delayed = if is_wanted { task.system.with_delays(budget)? } else { None };
    let Some(system) = delayed.map(Arc::new) else { return search(task) };
    Ok(match search(&Task { system: system.clone(), ..task.clone() })? {
        Finding::Trace(mut run) => {
            let durations = durations(&mut run);
            let spec = &task.system.spec;
            let trace = written_out(spec, &run, &durations).map(Finding::Trace);
            let rounds = || in_rounds(spec, &run, &durations).map(Finding::Rounds);
            trace.or_else(rounds).unwrap_or(Finding::Doubt(Doubt::TraceTooLong))
        }
        // This depth counts delays as single steps, so it is no depth of the task's system.
        Finding::Closed(Proof::Depth(_)) => Finding::Nothing,
        other => other,
    })
}

/// Takes the last column off a run with delays, and returns the length of each step.
fn durations(run: &mut Run) -> Vec<Int> {
    let column = run.columns.pop();
    let duration = |at| column.as_ref().map_or(Int::ONE, |column| column.at(at).floor());
    (0..run.len - 1).map(|at| duration(at).max(Int::ONE)).collect()
}

/// The run instant by instant. `None` if that is too long.
fn written_out(spec: &Spec, run: &Run, durations: &[Int]) -> Option<Run> {
    let steps: Vec<usize> = durations.iter().map(Int::to_usize).collect::<Option<_>>()?;
    let len = steps.iter().try_fold(1_usize, |sum, step| sum.checked_add(*step))?;
    if len.checked_mul(run.columns.len().max(1))? > MOST_VALUES as usize {
        return None;
    }
    let columns = run.columns.iter().zip(&spec.variables).map(|(column, variable)| match column {
        Column::Truths(truths) => Column::Truths(filled(truths, &steps, |start, _, _| *start)),
        Column::Numbers(numbers) => {
            Column::Numbers(filled(numbers, &steps, |start, end, share| {
                let [part, whole] = share.map(|count| Int::from(count as i64));
                let value = start + &(&(end - start) * &Rat::new(&part, &whole));
                if variable.sort == Sort::Int { value.floor().into() } else { value }
            }))
        }
    });
    let symbols = run.symbols.iter().map(|symbol| match symbol {
        Interpretation::Flexible(tables) => {
            Interpretation::Flexible(filled(tables, &steps, |start, _, _| start.clone()))
        }
        rigid => rigid.clone(),
    });
    Some(Run { len, columns: columns.collect(), symbols: symbols.collect() })
}

/// `values`, with what `between` gives for each fraction of the way from one to the next.
fn filled<T: Clone>(
    values: &[T],
    steps: &[usize],
    between: impl Fn(&T, &T, [usize; 2]) -> T,
) -> Vec<T> {
    let mut all = Vec::new();
    for (ends, &step) in values.windows(2).zip(steps) {
        all.extend((0..step).map(|part| between(&ends[0], &ends[1], [part, step])));
    }
    all.extend(values.last().cloned());
    all
}

/// The run with a loop for each step. `None` if it has symbols, or an integer that moves unevenly.
fn in_rounds(spec: &Spec, run: &Run, durations: &[Int]) -> Option<Rounds> {
    let state = |at| run.columns.iter().map(|column| column.at(at)).collect();
    let mut segments = Vec::new();
    for (at, rounds) in durations.iter().cloned().enumerate() {
        let gain = |(column, sort): (&Column, Sort)| {
            let gain = (&column.at(at + 1) - &column.at(at)).checked_div(&rounds.clone().into())?;
            match sort {
                _ if sort == Sort::Bool || rounds.is_one() => Some(Rat::ZERO),
                Sort::Int => gain.is_integer().then_some(gain),
                _ => Some(gain),
            }
        };
        let sorts = spec.variables.iter().map(|variable| variable.sort);
        let adds = run.columns.iter().zip(sorts).map(gain).collect::<Option<_>>()?;
        let body = vec![Segment::State(State { first: state(at), adds: vec![adds] })];
        segments.push(Segment::Loop { rounds, body });
    }
    segments.push(Segment::State(State { first: state(run.len - 1), adds: Vec::new() }));
    run.symbols.is_empty().then_some(Rounds { segments })
}
