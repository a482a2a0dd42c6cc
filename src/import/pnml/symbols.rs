//! What the parts of a net are called in our language, where they all share one namespace.
//!
//! Variables choose first, then ids, then names. One that finds its word taken gets `place`,
//! `transition` or the like in front of it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::print;
use crate::net::{Identity, Net};
use crate::syntax::decode::normalise;

/// Every symbol is quoted as our language needs.
pub(super) struct Symbols {
    pub(super) variables: Vec<String>,
    pub(super) texts: Vec<String>,
    pub(super) places: Nodes,
    pub(super) transitions: Nodes,
    /// The variable that says which transition led to a state, and its value at the start.
    pub(super) fired: String,
    pub(super) none: String,
    /// That the marking is final.
    pub(super) ended: String,
}

/// The symbols of all the places, or of all the transitions.
pub(super) struct Nodes {
    pub(super) ids: Vec<String>,
    /// Each name that is not just an id, and the nodes that bear it.
    pub(super) names: Vec<(String, Vec<usize>)>,
    /// What a trace calls each: its name if no other has that, or else its id.
    pub(super) shown: Vec<String>,
}

#[derive(Default)]
pub(super) struct Namespace {
    taken: FxHashSet<String>,
    /// How many claims have found both of their words taken.
    clashes: usize,
}

impl Namespace {
    pub(super) fn claim(&mut self, word: &str, kind: &str) -> String {
        let word = normalise(word);
        let parts = word.split(|c: char| c.is_whitespace() || c.is_control());
        let word = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ");
        // A backslash would escape the closing brace.
        let word = word.trim_end_matches(['\\', ' ']);
        let mut symbol = word.to_owned();
        if word.is_empty() || self.taken.contains(word) {
            symbol = format!("{kind} {word}").trim_end().to_owned();
        }
        while !self.taken.insert(symbol.clone()) {
            self.clashes += 1;
            symbol = format!("{kind} {word} ({})", self.clashes);
        }
        print::name(&symbol).into_owned()
    }

    fn ids(&mut self, nodes: &[&Identity], kind: &str) -> Vec<String> {
        nodes.iter().map(|node| self.claim(&node.id, kind)).collect()
    }

    fn names(&mut self, nodes: &[&Identity], ids: Vec<String>, kind: &str) -> Nodes {
        let mut bearers = FxHashMap::<&str, Vec<usize>>::default();
        for (at, node) in nodes.iter().enumerate() {
            bearers.entry(&node.name).or_default().push(at);
        }
        let (mut names, mut shown) = (Vec::new(), ids.clone());
        for node in nodes {
            let Some(bearers) = bearers.remove(&*node.name) else { continue };
            if bearers.len() == 1 && node.name == node.id {
                continue;
            }
            let symbol = self.claim(&node.name, kind);
            if let [only] = bearers[..] {
                shown[only] = symbol.clone();
            }
            names.push((symbol, bearers));
        }
        Nodes { ids, names, shown }
    }
}

impl Symbols {
    pub(super) fn new(net: &Net) -> Symbols {
        let mut space = Namespace::default();
        let places: Vec<_> = net.places.iter().collect();
        let transitions: Vec<_> = net.transitions.iter().map(|each| &each.identity).collect();
        let variables =
            net.variables.iter().map(|each| space.claim(&each.name, "variable")).collect();
        let transition_ids = space.ids(&transitions, "transition");
        let place_ids = space.ids(&places, "place");
        Symbols {
            variables,
            transitions: space.names(&transitions, transition_ids, "transition"),
            places: space.names(&places, place_ids, "place"),
            texts: net
                .texts
                .iter()
                .map(|text| space.claim(&format!("\"{text}\""), "string"))
                .collect(),
            fired: space.claim("fired", "the"),
            none: space.claim("none", "the"),
            ended: space.claim("final", "the"),
        }
    }
}
