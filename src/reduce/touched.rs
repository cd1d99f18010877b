//! One work list for many readers: a log of the nodes whose surroundings changed.

use index_vec::{Idx, IndexVec};

pub struct Touched<I: Idx> {
    log: Vec<I>,
    /// One past each node's last entry, or zero.
    latest: IndexVec<I, usize>,
    /// No reader has seen the entries from here on, so they need no repeating.
    unread: usize,
}

impl<I: Idx> Default for Touched<I> {
    fn default() -> Self {
        Self { log: Vec::new(), latest: IndexVec::new(), unread: 0 }
    }
}

impl<I: Idx> Touched<I> {
    pub fn add_node(&mut self) {
        let node = self.latest.push(0);
        self.touch(node);
    }

    pub fn touch(&mut self, node: I) {
        if self.latest[node] <= self.unread {
            self.log.push(node);
            self.latest[node] = self.log.len();
        }
    }

    /// The nodes touched since this reader last asked, each once.
    pub fn since(&mut self, cursor: &mut usize) -> Vec<I> {
        let start = std::mem::replace(cursor, self.log.len());
        self.unread = self.log.len();
        (start..self.log.len()).filter(|&at| self.latest[self.log[at]] == at + 1).map(|at| self.log[at]).collect()
    }
}
