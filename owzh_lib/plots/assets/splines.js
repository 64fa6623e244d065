// Cubic B-splines composed with F, as in `method/basis.py`: the matrix Ψᵢⱼ = φⱼ(F(xᵢ)).
/* exported splineBasis, PER_NODE */

const PER_NODE = 16; // splines that are not zero at any one node

/** The first of the four cubic B-splines that are not zero at s in [0, 1], and their values. */
function bsplines(s, cells) {
  const first = Math.min(Math.floor(s * cells), cells - 1);
  const t = s * cells - first;
  const middle = (r) => 2 / 3 - r * r + r ** 3 / 2;
  return { first, values: [(1 - t) ** 3 / 6, middle(t), middle(1 - t), t ** 3 / 6] };
}

/** A smooth function that is 0 on each Dirichlet side, at the point s of the unit square. */
function weightAt(s, isDirichlet) {
  let weight = 1;
  for (const axis of [0, 1]) {
    if (isDirichlet[axis][0]) weight *= 2 * s[axis];
    if (isDirichlet[axis][1]) weight *= 2 * (1 - s[axis]);
  }
  return weight;
}

/** Ψ. The entries of a node's row begin at `PER_NODE * node`, with their columns rising. */
function splineBasis(medium, coordinates) {
  const [mx, my] = medium.coarse;
  const nodes = medium.isFree.length;
  const columns = new Uint16Array(PER_NODE * nodes);
  const values = new Float64Array(PER_NODE * nodes);
  let entry = 0;
  for (let node = 0; node < nodes; node++) {
    const s = coordinates.map((F) => Math.min(Math.max(F[node], 0), 1)); // less any round-off
    const across = bsplines(s[0], mx);
    const up = bsplines(s[1], my);
    const weight = medium.isFree[node] * weightAt(s, medium.isDirichlet);
    for (let j = 0; j < 4; j++) {
      for (let i = 0; i < 4; i++) {
        columns[entry] = (up.first + j) * (mx + 3) + across.first + i;
        values[entry] = weight * across.values[i] * up.values[j];
        entry++;
      }
    }
  }
  return { columns, values, size: (mx + 3) * (my + 3) };
}
