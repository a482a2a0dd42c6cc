//! A net as one SVG element for a page, with the findings marked on it.

mod layout;
mod shapes;

use layout::{Extent, Layout, Point};
use shapes::{LINE, RADIUS, Shape};

use super::{Net, Soundness, Tokens};
use crate::syntax::text::printable;

const STYLE: &str = include_str!("net.css");
const ARROW: &str = r#"<marker id="net-arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>"#;

/// Places and transitions. A larger drawing could not be read.
const MOST_NODES: usize = 1_000;
/// The most room between two arcs that meet one side of a node.
const PORT_GAP: f64 = 12.0;

struct Arc {
    /// Positions among the shapes, where the places come first.
    ends: [usize; 2],
    weight: Tokens,
    transition: usize,
}

pub(crate) fn draw(net: &Net, soundness: &Soundness) -> String {
    picture(net, soundness).unwrap_or_else(|| {
        let text = r#"<text y="16">The net is too large to draw.</text>"#;
        format!(r#"<svg class="net" width="300" height="24">{text}</svg>"#)
    })
}

fn picture(net: &Net, soundness: &Soundness) -> Option<String> {
    let places = net.places.len();
    if places + net.transitions.len() > MOST_NODES {
        return None;
    }
    let mut shapes: Vec<_> = (0..places).map(|at| Shape::place(net, soundness, at)).collect();
    shapes.extend(net.transition_ids().map(|id| Shape::transition(net, soundness, id)));
    let mut arcs = Vec::new();
    for (each, transition) in net.transitions.iter().zip(places..) {
        let taken = each.takes.iter().map(|(place, weight)| ([place.index(), transition], *weight));
        let given = each.gives.iter().map(|(place, weight)| ([transition, place.index()], *weight));
        arcs.extend(taken.chain(given).map(|(ends, weight)| Arc { ends, weight, transition }));
    }
    let extents: Vec<_> = shapes.iter().map(Shape::extent).collect();
    let edges: Vec<_> = arcs.iter().map(|arc| arc.ends).collect();
    let roots: Vec<_> = (0..places).filter(|at| net.initial[*at] > 0).collect();
    let layout = layout::layout(&extents, &edges, &roots)?;

    let Point { x: width, y: height } = layout.size;
    let mut svg = format!(
        r#"<svg class="net" role="img" aria-label="The net, with the findings marked" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}"><style>{STYLE}</style>{ARROW}"#
    );
    let ports = ports(&layout, &shapes, &extents);
    for (at, arc) in arcs.iter().enumerate() {
        // An arc is marked as its transition is.
        let classes = shapes[arc.transition].classes[1..].join(" ");
        let path = path(&layout, &layout.routes[at], ports[at]);
        svg += &format!(r#"<path class="arc {classes}" d="{path}"/>"#);
        if arc.weight > 1 {
            let (start, next) = (ports[at][0], layout.centres[layout.routes[at][1]]);
            let place =
                Point { x: start.x + 9.0, y: start.y + (next.y - start.y).clamp(-9.0, 9.0) };
            svg += &text(place, "weight", &arc.weight.to_string());
        }
    }
    for (at, shape) in shapes.iter().enumerate() {
        svg += &node(shape, layout.centres[at], extents[at]);
    }
    Some(svg + "</svg>")
}

/// Where each arc meets the borders of its ends. The arcs on one side of a node stand side by
/// side, in the order of where they go.
fn ports(layout: &Layout, shapes: &[Shape], extents: &[Extent]) -> Vec<[Point; 2]> {
    struct End {
        node: usize,
        is_below: bool,
        towards: f64,
        arc: usize,
        side: usize,
    }
    let mut ends = Vec::new();
    for (arc, route) in layout.routes.iter().enumerate() {
        for (side, (own, next)) in
            [(0, 1), (route.len() - 1, route.len() - 2)].into_iter().enumerate()
        {
            let (node, next) = (route[own], layout.centres[route[next]]);
            ends.push(End {
                node,
                is_below: next.y > layout.centres[node].y,
                towards: next.x,
                arc,
                side,
            });
        }
    }
    ends.sort_by(|a, b| {
        (a.node, a.is_below).cmp(&(b.node, b.is_below)).then(a.towards.total_cmp(&b.towards))
    });
    let mut ports = vec![[Point::default(); 2]; layout.routes.len()];
    for group in ends.chunk_by(|a, b| (a.node, a.is_below) == (b.node, b.is_below)) {
        for (position, end) in group.iter().enumerate() {
            let (centre, extent) = (layout.centres[end.node], extents[end.node]);
            let gap = PORT_GAP.min(2.0 * extent.left / group.len() as f64);
            let dx = gap * (position as f64 - (group.len() - 1) as f64 / 2.0);
            let dy = match shapes[end.node].tokens {
                Some(_) => (RADIUS * RADIUS - dx * dx).sqrt(),
                None => extent.height / 2.0,
            };
            ports[end.arc][end.side] =
                Point { x: centre.x + dx, y: centre.y + if end.is_below { dy } else { -dy } };
        }
    }
    ports
}

/// Straight through each layer, and curved between two.
fn path(layout: &Layout, route: &[usize], [start, end]: [Point; 2]) -> String {
    let direction = (end.y - start.y).signum();
    let border = |point: usize, side: f64| {
        layout.centres[point].y + side * direction * layout.heights[point] / 2.0
    };
    let (mut path, mut x) = (format!("M{:.0} {:.0}", start.x, start.y), start.x);
    for (at, pair) in route.windows(2).enumerate() {
        let is_last = at + 2 == route.len();
        // The last curve ends early, to leave a straight stretch for the arrowhead.
        let (next_x, lead) =
            if is_last { (end.x, 6.0 * direction) } else { (layout.centres[pair[1]].x, 0.0) };
        let (from, to) = (border(pair[0], 1.0), border(pair[1], -1.0) - lead);
        let middle = (from + to) / 2.0;
        path +=
            &format!("V{from:.0}C{x:.0} {middle:.0} {next_x:.0} {middle:.0} {next_x:.0} {to:.0}");
        x = next_x;
    }
    path + &format!("V{:.0}", end.y)
}

fn node(shape: &Shape, centre: Point, extent: Extent) -> String {
    let (classes, id, tooltip) =
        (shape.classes.join(" "), escape(&shape.identity.id), escape(&shape.tooltip));
    let mut svg = format!(r#"<g class="{classes}" data-id="{id}"><title>{tooltip}</title>"#);
    let Point { x, y } = centre;
    let mut pen = Point { x, y: y - (shape.lines.len() - 1) as f64 * LINE / 2.0 };
    if let Some(tokens) = shape.tokens {
        let rings =
            if shape.classes.contains(&"final") { &[RADIUS, RADIUS - 4.0][..] } else { &[RADIUS] };
        svg.extend(
            rings.iter().map(|radius| format!(r#"<circle cx="{x:.0}" cy="{y:.0}" r="{radius}"/>"#)),
        );
        if tokens > 0 {
            svg += &text(
                centre,
                "tokens",
                &if tokens == 1 { "●".to_owned() } else { tokens.to_string() },
            );
        }
        pen.x += RADIUS + 5.0;
    } else {
        let (left, top) = (x - extent.left, y - extent.height / 2.0);
        let (width, height) = (extent.left + extent.right, extent.height);
        svg += &format!(
            r#"<rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{height:.0}" rx="2"/>"#
        );
    }
    for line in &shape.lines {
        svg += &text(pen, line.class, &line.text);
        pen.y += LINE;
    }
    svg + "</g>"
}

fn text(Point { x, y }: Point, class: &str, text: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.0}" y="{y:.0}">{}</text>"#, escape(text))
}

fn escape(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(printable).collect();
    let text = lines.join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
