//! A layered drawing of a directed graph, top to bottom (Sugiyama, Tagawa and Toda, 1981).

/// The room between neighbours in a layer, and between layers.
const GAP: f64 = 14.0;
const DROP: f64 = 30.0;
const SWEEPS: usize = 8;
/// Nodes and bends. No page could show more.
const MOST_POINTS: usize = 20_000;

/// How far a node reaches from the point that its edges aim at.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) height: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

pub(super) struct Layout {
    pub(super) size: Point,
    /// The graph's nodes, and then the bends of its edges.
    pub(super) centres: Vec<Point>,
    /// The height of each one's layer.
    pub(super) heights: Vec<f64>,
    /// For each edge, the points that it visits from its source to its target: one in each layer.
    pub(super) routes: Vec<Vec<usize>>,
}

/// The drawing starts at `roots`. No edge is a loop. `None` if it would be too large.
pub(super) fn layout(nodes: &[Extent], edges: &[[usize; 2]], roots: &[usize]) -> Option<Layout> {
    let mut ranks = ranks(nodes.len(), edges, roots);
    let mut routes = Vec::with_capacity(edges.len());
    for &[source, target] in edges {
        let (from, to) = (ranks[source], ranks[target]);
        let mut route = vec![source];
        for step in 1..from.abs_diff(to) {
            route.push(ranks.len());
            ranks.push(if from < to { from + step } else { from - step });
        }
        route.push(target);
        routes.push(route);
        if ranks.len() + routes.len() > MOST_POINTS {
            return None;
        }
    }
    let mut extents = nodes.to_vec();
    extents.resize(ranks.len(), Extent::default());
    let mut layers = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
    (0..ranks.len()).for_each(|point| layers[ranks[point]].push(point));
    let xs = columns(&mut layers, &ranks, &extents, &routes);

    let (mut centres, mut heights) = (vec![Point::default(); xs.len()], vec![0.0; xs.len()]);
    let left = xs.iter().zip(&extents).map(|(x, extent)| x - extent.left).fold(f64::MAX, f64::min);
    let mut size = Point { x: 0.0, y: GAP };
    for layer in &layers {
        let height = layer.iter().map(|point| extents[*point].height).fold(0.0, f64::max);
        for &point in layer {
            centres[point] = Point { x: xs[point] - left + GAP, y: size.y + height / 2.0 };
            heights[point] = height;
            size.x = size.x.max(centres[point].x + extents[point].right + GAP);
        }
        size.y += height + DROP;
    }
    Some(Layout { size, centres, heights, routes })
}

/// Longest paths, once the edges that close a cycle in a depth-first search are turned round.
fn ranks(count: usize, edges: &[[usize; 2]], roots: &[usize]) -> Vec<usize> {
    let (mut successors, mut neighbours) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &[source, target] in edges.iter().rev() {
        successors[source].push(target);
        neighbours[source].push(target);
        neighbours[target].push(source);
    }
    let (mut seen, mut postorder) = (vec![false; count], Vec::with_capacity(count));
    for root in roots.iter().copied().chain(0..count) {
        let mut path = Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            match successors[node].pop() {
                Some(next) => {
                    path.extend((!std::mem::replace(&mut seen[next], true)).then_some(next))
                }
                None => postorder.extend(path.pop()),
            }
        }
    }
    let mut ranks = vec![None; count];
    for &node in postorder.iter().rev() {
        let above = neighbours[node].iter().filter_map(|other| ranks[*other]).max();
        ranks[node] = Some(above.map_or(0, |rank: usize| rank + 1));
    }
    ranks.into_iter().flatten().collect()
}

/// Sweeps down and up, and moves each point towards the mean of its neighbours.
fn columns(
    layers: &mut [Vec<usize>],
    ranks: &[usize],
    extents: &[Extent],
    routes: &[Vec<usize>],
) -> Vec<f64> {
    let mut neighbours = vec![Vec::new(); ranks.len()];
    for pair in routes.iter().flat_map(|route| route.windows(2)) {
        neighbours[pair[0]].push(pair[1]);
        neighbours[pair[1]].push(pair[0]);
    }
    let mut xs = vec![0.0; ranks.len()];
    for sweep in 0..2 * SWEEPS {
        // The later sweeps keep the order and heed both sides, which straightens the edges.
        let (is_down, orders) = (sweep % 2 == 0, sweep < SWEEPS);
        for step in 0..layers.len() {
            let rank = if is_down { step } else { layers.len() - 1 - step };
            for &point in &layers[rank] {
                let heeded = neighbours[point]
                    .iter()
                    .filter(|other| !orders || (ranks[**other] < rank) == is_down);
                let (sum, count) =
                    heeded.fold((0.0, 0.0), |(sum, count), other| (sum + xs[*other], count + 1.0));
                if count > 0.0 {
                    xs[point] = sum / count;
                }
            }
            if orders {
                layers[rank].sort_by(|a, b| f64::total_cmp(&xs[*a], &xs[*b]));
            }
            spread(&layers[rank], extents, &mut xs);
        }
    }
    xs
}

/// Moves the points of a layer as little as it takes to keep them apart: neighbours that overlap
/// are pooled into a block, which moves to their mean.
fn spread(layer: &[usize], extents: &[Extent], xs: &mut [f64]) {
    struct Block {
        count: usize,
        shift: f64,
    }
    let (mut offsets, mut end) = (Vec::with_capacity(layer.len()), 0.0);
    let mut blocks: Vec<Block> = Vec::new();
    for &point in layer {
        let offset = end + extents[point].left;
        end = offset + extents[point].right + GAP;
        offsets.push(offset);
        let mut block = Block { count: 1, shift: xs[point] - offset };
        while let Some(before) = blocks.pop_if(|before| before.shift > block.shift) {
            let count = before.count + block.count;
            let sum = before.shift * before.count as f64 + block.shift * block.count as f64;
            block = Block { count, shift: sum / count as f64 };
        }
        blocks.push(block);
    }
    let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift, block.count));
    for ((point, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
        xs[*point] = offset + shift;
    }
}
