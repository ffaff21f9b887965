//! Graphs of items, as lists of each node's targets. Chains can be of any length, so nothing recurses.

/// The nodes of a graph, each after its targets unless they are in a cycle.
pub(crate) fn targets_first(
    edges: &[Vec<usize>],
    roots: impl IntoIterator<Item = usize>,
) -> Vec<usize> {
    let mut finished = Vec::with_capacity(edges.len());
    let mut visited = vec![false; edges.len()];
    for root in roots {
        if std::mem::replace(&mut visited[root], true) {
            continue;
        }
        let mut stack = vec![(root, edges[root].iter())];
        while let Some((node, targets)) = stack.last_mut() {
            match targets.find(|target| !std::mem::replace(&mut visited[**target], true)) {
                Some(&target) => stack.push((target, edges[target].iter())),
                None => {
                    finished.push(*node);
                    stack.pop();
                }
            }
        }
    }
    finished
}

/// Numbers the strongly connected components of a graph, by Kosaraju's method.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (node, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|target| reversed[*target].push(node));
    }
    let mut components = vec![usize::MAX; edges.len()];
    for root in targets_first(edges, 0..edges.len()).into_iter().rev() {
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            if components[node] == usize::MAX {
                components[node] = root;
                stack.extend(&reversed[node]);
            }
        }
    }
    components
}
