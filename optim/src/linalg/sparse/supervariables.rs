//! A pattern as cliques, and its graph with the variables that always occur together as one node.

use super::lists::{Lists, Seen};

/// The pattern of a symmetric matrix: sets of variables, each of which are all coupled to each other,
/// as are those of one row of J in JᵀJ.
pub struct Cliques {
    sets: Lists,
    /// For each variable, a hash of the cliques that hold it. Two that agree by chance are only
    /// stored together, with some zeros.
    signatures: Vec<u64>,
}

/// The graph of a pattern's supervariables.
pub(super) struct Graph {
    /// The variables of each node.
    pub members: Lists,
    pub neighbours: Lists,
}

impl Cliques {
    pub fn new(dimension: usize) -> Self {
        Self {
            sets: Lists::default(),
            signatures: vec![0; dimension],
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.signatures.len()
    }

    /// How many indices are held.
    pub fn size(&self) -> usize {
        self.sets.items().len()
    }

    pub fn push(&mut self, variables: &[u32]) {
        let key = scramble(self.sets.count() as u64);
        for &variable in variables {
            let signature = &mut self.signatures[variable as usize];
            *signature = signature.wrapping_add(key);
        }
        self.sets.push(variables.iter().copied());
    }

    /// A hash of a clique, in whatever order it is given.
    pub fn fingerprint(variables: &[u32]) -> u64 {
        let keys = variables.iter().map(|&variable| scramble(variable.into()));
        keys.fold(0, u64::wrapping_add)
    }

    /// `None` if there are more than `max_edges`.
    pub(super) fn graph(&self, max_edges: usize) -> Option<Graph> {
        let members = self.supervariables();
        let nodes = members.transposed(self.dimension());
        let (mut seen, mut sets) = (Seen::new(members.count()), Lists::default());
        for set in self.sets.iter() {
            seen.clear();
            let set = set.iter().map(|&variable| nodes.items()[variable as usize]);
            sets.push(set.filter(|&node| seen.insert(node)));
        }
        let mut neighbours = Lists::default();
        for (node, own) in (0..).zip(sets.transposed(members.count()).iter()) {
            seen.clear();
            seen.insert(node);
            let others = own.iter().flat_map(|&set| sets.get(set as usize));
            neighbours.push(others.copied().filter(|&other| seen.insert(other)));
            if neighbours.items().len() / 2 > max_edges {
                return None;
            }
        }
        Some(Graph {
            members,
            neighbours,
        })
    }

    /// In the order of their first variables, which keeps whatever locality the problem has.
    fn supervariables(&self) -> Lists {
        let mut sorted: Vec<(u64, u32)> = self.signatures.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        // Variables in no clique are not coupled to each other.
        let mut groups: Vec<_> = sorted.chunk_by(|a, b| a.0 == b.0 && a.0 != 0).collect();
        groups.sort_unstable_by_key(|group| group[0].1);
        let mut members = Lists::default();
        for group in groups {
            members.push(group.iter().map(|&(_, variable)| variable));
        }
        members
    }
}

/// Spreads a count over all 64 bits, with the constants of SplitMix64.
fn scramble(number: u64) -> u64 {
    let mut bits = (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
