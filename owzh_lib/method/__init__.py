"""The method of Owhadi and Zhang (2008), for waves in a medium that is rough at every scale.

The wave u solves K⁻¹ ∂ₜ²u = div(a ∇u) + g. It is as rough as the medium a, so ordinary elements
must resolve all of a. But let F solve the static problem div(a ∇F) = 0. The paper proves that u is
smooth as a function of F, if F meets a Cordes condition. So a few splines in F suffice, with an
error that falls with their spacing, however fine the medium is. One F serves every source.

Read the files in this order.

1. `assembly.py`, `boundary.py`: the matrices of M u″ + C u′ + A u = b on a fine mesh.
2. `excitation.py`: the load b, and the initial data.
3. `problem.py`, `solution.py`: the fine problem, and its solution, which is the reference.
4. `coordinates.py`: the harmonic coordinates F. `cordes.py` measures the theorem's condition.
5. `splines.py`, `spaces.py`: splines, and their composition with F, which is the basis Ψ.
   `admissible.py` says what any basis must satisfy.
6. `galerkin.py`: the equation restricted to u = Ψc, and its solution in time.
7. `catalogue.py`, `model.py`: the table of coarse spaces, and `homogenize`, which joins the steps.
8. `errors.py`: the distance between the coarse wave and the fine one.

A line that names `accuracy` or `pml` leaves the method, and can be skipped. The first only warns of
errors, and the second puts an absorbing layer around the domain.
"""
