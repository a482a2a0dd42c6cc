//! A cheaper tableau for rigid symbols, which remembers only facts about constants such as `p(0)`.
//!
//! Those are finitely many, so they cost no more than frozen variables. Forgetting the other facts
//! only adds runs, so if this tableau closes, its nodes are an invariant of the system too.

use super::node::{Node, NodeId, ROOT};
use super::rules::Tableau;
use crate::budget::{Budget, Interrupt};
use crate::search::technique::Task;
use crate::smt::Application;
use crate::system::Definition;

fn is_ground(call: &Application) -> bool {
    call.arguments.iter().all(|argument| argument.numer.is_constant())
}

/// The nodes of a closed tableau. `None` if one meets EMPTY, or there is nothing to gain.
pub(super) fn close(task: &Task, budget: &Budget) -> Result<Option<Vec<Node>>, Interrupt> {
    let has_call = |ground: bool| {
        let mut definitions = task.system.definitions.values();
        definitions.any(|d| matches!(d, Definition::Application(call) if is_ground(call) == ground))
    };
    if !(task.system.rigid && task.settings.prune && has_call(true) && has_call(false)) {
        return Ok(None);
    }
    let mut tableau = Tableau::new(task, budget);
    tableau.is_memorable = is_ground;
    let mut oldest = ROOT.index();
    while oldest < tableau.nodes.len() {
        match tableau.step(NodeId::new(oldest))? {
            Some(child) if tableau.empty(child)?.is_some() => return Ok(None),
            Some(_) => {}
            None => oldest += 1,
        }
    }
    Ok(Some(tableau.nodes))
}
