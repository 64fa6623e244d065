// The Galerkin projection, as in `method/galerkin.py`. With u = Ψc,
//
//     ΨᵀMΨ c″ + ΨᵀCΨ c′ + ΨᵀAΨ c = Ψᵀb.
//
// The library goes on to the modes. Here it is quicker to step this system as it stands.
/* global Banded, inSlices, PER_NODE */
/* exported coarseModel */

const DEPENDENT = 1e-10; // the share of its own mass that keeps a function from being dependent

class CoarseModel {
  constructor(basis, stiffness, damping, inertia, dt) {
    this.basis = basis;
    this.stiffness = stiffness;
    this.damping = damping; // null if there is none
    this.inertia = inertia; // Ψᵀ(M + Δt C/2)Ψ, factorized
    this.dt = dt;
    this.size = basis.size;
    this.unknowns = basis.size;
  }

  addElasticForce(force, c) {
    this.stiffness.addProduct(force, -1, c);
  }

  accelerate(force, change) {
    this.damping?.addProduct(force, -1 / this.dt, change);
    this.inertia.solve(force);
  }

  /** Ψᵀb. */
  project(load) {
    const { columns, values } = this.basis;
    const projected = new Float64Array(this.size);
    for (let entry = 0; entry < values.length; entry++) {
      projected[columns[entry]] += values[entry] * load[Math.floor(entry / PER_NODE)];
    }
    return projected;
  }

  /** Ψc. */
  field(c) {
    const { columns, values } = this.basis;
    const u = new Float64Array(values.length / PER_NODE);
    for (let node = 0; node < u.length; node++) {
      let sum = 0;
      for (let entry = PER_NODE * node; entry < PER_NODE * (node + 1); entry++) {
        sum += values[entry] * c[columns[entry]];
      }
      u[node] = sum;
    }
    return u;
  }
}

async function coarseModel(problem, basis) {
  const { masses, drag, dt } = problem;
  const stiffness = await projectedStiffness(problem, basis);
  const damping = drag.some(Boolean) ? await weightedSquare(basis, drag) : null;
  const heavier = masses.map((mass, i) => mass + (dt / 2) * drag[i]);
  const inertia = await weightedSquare(basis, heavier);

  // Where F stretches the mesh, some splines hold no node, and others become nearly dependent.
  for (let j = 0; j < basis.size; j++) {
    const isEmpty = inertia.diagonal(j) === 0;
    inertia.add(j, j, isEmpty ? 1 : DEPENDENT * inertia.diagonal(j));
    stiffness.add(j, j, DEPENDENT * stiffness.diagonal(j));
  }
  await inertia.factorize();
  return new CoarseModel(basis, stiffness, damping, inertia, dt);
}

/** Add weight · v vᵀ to a matrix, for the sparse v with these columns and values. */
function addSquare(matrix, weight, columns, values, start, stop) {
  for (let p = start; p < stop; p++) {
    const scaled = weight * values[p];
    for (let q = start; q <= p; q++) matrix.add(columns[p], columns[q], scaled * values[q]);
  }
}

/** ΨᵀWΨ for the diagonal W with these weights. It is a sum over the nodes. */
async function weightedSquare({ columns, values, size }, weights) {
  const matrix = new Banded(size, columns[PER_NODE - 1] - columns[0]);
  await inSlices(weights.length, (node) => {
    addSquare(matrix, weights[node], columns, values, PER_NODE * node, PER_NODE * (node + 1));
  });
  return matrix;
}

/** ΨᵀAΨ. It is a sum over the links: each strength, times the square of the jump in Ψ. */
async function projectedStiffness(problem, basis) {
  const matrix = new Banded(basis.size, widthOfStiffness(problem, basis));
  const jump = { columns: new Uint16Array(2 * PER_NODE), values: new Float64Array(2 * PER_NODE) };
  for (const { offset, strengths } of problem.links) {
    await inSlices(problem.size - offset, (node) => {
      if (strengths[node] === 0) return;
      const count = subtractRows(basis, node + offset, node, jump);
      addSquare(matrix, strengths[node], jump.columns, jump.values, 0, count);
    });
  }
  return matrix;
}

/** Across a soft cell F may leap, and then a link ties splines that are far apart. */
function widthOfStiffness(problem, { columns }) {
  let leap = 0;
  for (const { offset, strengths } of problem.links) {
    for (let node = 0; node < problem.size - offset; node++) {
      const distance = Math.abs(columns[PER_NODE * (node + offset)] - columns[PER_NODE * node]);
      if (strengths[node] !== 0) leap = Math.max(leap, distance);
    }
  }
  return leap + columns[PER_NODE - 1] - columns[0];
}

/** Write one row of Ψ less another into `jump`, with its columns rising. Return their count. */
function subtractRows({ columns, values }, first, second, jump) {
  let p = PER_NODE * first;
  let q = PER_NODE * second;
  const endOfFirst = p + PER_NODE;
  const endOfSecond = q + PER_NODE;
  let count = 0;
  while (p < endOfFirst || q < endOfSecond) {
    const inFirst = p < endOfFirst ? columns[p] : Infinity;
    const inSecond = q < endOfSecond ? columns[q] : Infinity;
    jump.columns[count] = Math.min(inFirst, inSecond);
    jump.values[count] = 0;
    if (inFirst <= inSecond) jump.values[count] += values[p++];
    if (inSecond <= inFirst) jump.values[count] -= values[q++];
    count++;
  }
  return count;
}
