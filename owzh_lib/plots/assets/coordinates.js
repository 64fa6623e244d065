// Harmonic coordinates, as in `method/coordinates.py`: div(a ∇F) = 0, and F = x on the boundary.
/* global Banded */
/* exported harmonicCoordinates */

/** F₁ and F₂ at the nodes, scaled to the unit square. All four sides must be Dirichlet. */
async function harmonicCoordinates(problem) {
  const matrix = innerStiffness(problem);
  await matrix.factorize();

  // With F = x + shift, the shift is 0 on the boundary, and A · shift = −A x inside.
  return problem.nodes.map((x) => {
    const forces = new Float64Array(problem.size);
    problem.addElasticForce(forces, x);
    const shift = forces.map((force, i) => force * problem.isFree[i]);
    matrix.solve(shift);
    return x.map((place, i) => place + shift[i]);
  });
}

/** A, with the links to the boundary cut. Each node there is left alone with its diagonal. */
function innerStiffness(problem) {
  const { size, links, isFree } = problem;
  const width = Math.max(...links.map((link) => link.offset));
  const matrix = new Banded(size, width);
  problem.diagonal().forEach((entry, i) => matrix.add(i, i, entry));
  for (const { offset, strengths } of links) {
    for (let i = 0; i < size - offset; i++) {
      if (isFree[i] && isFree[i + offset]) matrix.add(i + offset, i, -strengths[i]);
    }
  }
  return matrix;
}
