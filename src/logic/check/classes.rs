//! Union-find in which a class may know one fact about all its members.

pub(super) struct Classes<T> {
    parents: Vec<u32>,
    /// Meaningful at roots.
    facts: Vec<Option<T>>,
}

impl<T: Copy> Classes<T> {
    pub(super) fn new(facts: Vec<Option<T>>) -> Classes<T> {
        Classes { parents: (0..facts.len() as u32).collect(), facts }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    pub(super) fn fact(&mut self, member: usize) -> Option<T> {
        let root = self.root(member);
        self.facts[root]
    }

    /// Records `fact`, unless the class has one.
    pub(super) fn learn(&mut self, member: usize, fact: T) {
        let root = self.root(member);
        self.facts[root].get_or_insert(fact);
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[b] = a as u32;
        self.facts[a] = self.facts[a].or(self.facts[b]);
    }
}
