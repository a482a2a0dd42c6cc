//! Each check rejects a proof that has been tampered with.

use super::{completion, reachable, trap};
use crate::budget::Budget;
use crate::import::translate;
use crate::logic::check::check;
use crate::logic::spec::{Format, Spec};
use crate::net::backward::{self, Fixpoint, Ground};
use crate::net::forward::{self, Graph};
use crate::net::guards::Guards;
use crate::net::histories::{ANYTHING, Histories};
use crate::net::replay::replay;
use crate::net::{Halt, sequence};
use crate::syntax::Sources;

/// `first` writes `x`, and then `second` leads to the end.
fn with_proofs(first: &str, second: &str, test: impl Fn(&Histories, &Spec, Graph, Fixpoint)) {
    let text = format!(
        r#"<pnml><net><place id="i" initialMarking="1"/><place id="p"/><place id="o" finalMarking="1"/>
        <transition id="a" guard="{first}"/><transition id="b" guard="{second}"/>
        <arc source="i" target="a"/><arc source="a" target="p"/>
        <arc source="p" target="b"/><arc source="b" target="o"/><variables>
        <variable type="Integer" name="x"/><variable type="Integer" name="y"/></variables></net></pnml>"#
    );
    let translation =
        translate(Format::Net, &text, None, None, Default::default()).unwrap().unwrap();
    let mut sources = Sources::default();
    sources.add("net", &translation.statements.into_text());
    let spec = check(sources, None).unwrap().spec;
    let (net, budget) = (translation.net.unwrap(), Budget::unlimited());
    let guards = Guards::new(&net).unwrap();
    let mut histories = Histories::new(&guards, &budget);
    let graph = forward::explore(&mut histories, 100).unwrap();
    let fixpoint = backward::close(&mut histories, &graph, 100).unwrap();
    test(&histories, &spec, graph, fixpoint);
}

fn is_flawed<T>(result: Result<T, Halt>) -> bool {
    matches!(result, Err(Halt::Flaw(_)))
}

#[test]
fn an_invariant_needs_every_history_and_every_edge() {
    with_proofs("x' == 1 || x' == 3", "x > 2", |histories, _, mut graph, _| {
        assert!(reachable(histories, &graph).is_ok());
        let last = graph.vertices[1].histories.pop().unwrap();
        assert!(is_flawed(reachable(histories, &graph)));
        graph.vertices[1].histories.push(last);
        graph.vertices[1].out.clear();
        assert!(is_flawed(reachable(histories, &graph)));
    });
}

#[test]
fn a_claim_needs_a_firing_from_each_of_its_states() {
    with_proofs("x' == 2 * y'", "2 * y' == x", |histories, _, graph, mut fixpoint| {
        assert!(completion(histories, &graph, &fixpoint).is_ok());
        let even = fixpoint.claims.iter().position(|claim| claim.history != ANYTHING).unwrap();
        let claim = fixpoint.claims[even];
        fixpoint.claims[even].history = ANYTHING;
        assert!(is_flawed(completion(histories, &graph, &fixpoint)));
        for ground in [Ground::Union, Ground::Final, Ground::Assumed] {
            fixpoint.claims[even] = backward::Claim { ground, ..claim };
            assert!(is_flawed(completion(histories, &graph, &fixpoint)));
        }
    });
}

#[test]
fn a_trap_has_no_way_out_and_a_run_meets_its_guards() {
    with_proofs("x' > 0", "x > 2", |histories, spec, graph, mut fixpoint| {
        assert!(is_flawed(completion(histories, &graph, &fixpoint)));
        let (node, state) = fixpoint.first_stuck(histories, &graph).unwrap().unwrap();
        let (net, vertex) = (histories.guards.net, graph.nodes[node.index()].vertex);
        let mut firings = sequence::reaching(histories, &graph, node, state).unwrap();
        let run = replay(net, spec, firings.clone(), histories.budget).unwrap();
        assert!(trap(histories, &graph, &fixpoint, (vertex, &run)).is_ok());
        fixpoint.partial[vertex.index()] = Some(Vec::new());
        assert!(is_flawed(trap(histories, &graph, &fixpoint, (vertex, &run))));
        firings[0].values[0] = 0.into();
        assert!(is_flawed(replay(net, spec, firings, histories.budget)));
    });
}
