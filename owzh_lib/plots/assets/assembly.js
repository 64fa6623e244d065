// The fine problem M u″ + C u′ + A u = b, as in `method/assembly.py`.
//
// Nodes run through x first. M and C are diagonal. A is kept as its links: for a few offsets, the
// strength −Aᵢⱼ with which each node i is tied to its neighbour j = i + offset.
/* exported FineProblem, assemble */

/** The links of a scalar a, with one value for each cell. The cells' diagonals get none. */
function assemble(a, [nx, ny], [x0, x1, y0, y1]) {
  const aspect = (y1 - y0) / ny / ((x1 - x0) / nx); // a cell's height over its width
  const columns = nx + 1;
  const east = new Float64Array(columns * (ny + 1));
  const north = new Float64Array(columns * (ny + 1));

  // Each cell gives half of its a to each of its four sides.
  for (let iy = 0; iy < ny; iy++) {
    for (let ix = 0; ix < nx; ix++) {
      const half = a[iy * nx + ix] / 2;
      const corner = iy * columns + ix;
      east[corner] += half * aspect;
      east[corner + columns] += half * aspect;
      north[corner] += half / aspect;
      north[corner + 1] += half / aspect;
    }
  }
  return [
    { offset: 1, strengths: east },
    { offset: columns, strengths: north },
  ];
}

class FineProblem {
  /** `medium` is as `lab.py` exports it. */
  constructor(medium, links) {
    this.links = links;
    this.masses = medium.masses;
    this.drag = medium.drag;
    this.isFree = medium.isFree; // 1 at a node with an unknown, and 0 on a Dirichlet side
    this.size = this.masses.length;
    this.unknowns = this.isFree.reduce((count, one) => count + one);
    this.dt = Math.min(medium.longestStep, 0.99 * (medium.stableStep ?? this.stableStep()));

    // The nodes' positions, scaled to the unit square.
    const [nx, ny] = medium.fine;
    const x = this.masses.map((_, node) => (node % (nx + 1)) / nx);
    const y = this.masses.map((_, node) => Math.floor(node / (nx + 1)) / ny);
    this.nodes = [x, y];
  }

  /** The diagonal of A. Each row adds up to 0, so it is the sum of a node's links. */
  diagonal() {
    const sums = new Float64Array(this.size);
    for (const { offset, strengths } of this.links) {
      for (let i = 0; i < this.size - offset; i++) {
        sums[i] += strengths[i];
        sums[i + offset] += strengths[i];
      }
    }
    return sums;
  }

  /** 2/√λ, with Gershgorin's bound λ on the eigenvalues of M⁻¹A. */
  stableStep() {
    const bounds = this.diagonal().map((entry, i) => (2 * entry * this.isFree[i]) / this.masses[i]);
    const largest = bounds.reduce((top, bound) => Math.max(top, bound));
    return 2 / Math.sqrt(largest);
  }

  /** Subtract A u from `force`. */
  addElasticForce(force, u) {
    for (const { offset, strengths } of this.links) {
      for (let i = 0; i < this.size - offset; i++) {
        const flux = strengths[i] * (u[i + offset] - u[i]);
        force[i] += flux;
        force[i + offset] -= flux;
      }
    }
  }

  /** Overwrite `force` with (M + Δt C/2)⁻¹ (force − C · change/Δt). */
  accelerate(force, change) {
    const { masses, drag, isFree, dt } = this;
    for (let i = 0; i < this.size; i++) {
      const net = force[i] - (drag[i] * change[i]) / dt;
      force[i] = (isFree[i] * net) / (masses[i] + (dt / 2) * drag[i]);
    }
  }

  // The fine mesh is a model whose basis is the identity.
  project(load) {
    return load;
  }

  field(u) {
    return u;
  }
}
