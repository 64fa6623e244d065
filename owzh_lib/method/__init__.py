"""The method of Owhadi and Zhang (2008), for waves in a medium that is rough at every scale.

The wave u solves K⁻¹ ∂ₜ²u = div(a ∇u) + g, where 1/a is the density, K the bulk modulus, √(aK) the
speed and g the source. It is as rough as a, so ordinary elements must resolve all of a. But let F
solve the static problem div(a ∇F) = 0. On a line, F′ is a constant over a, so du/dF is a multiple
of the flux a u′, which is smooth even where a jumps. The paper proves that in the plane too, u is
smooth as a function of F. So a few splines in F suffice, however fine the medium is. Finding such a
small model, once for all sources, is called numerical *homogenization*.

The idea is in four files. Read them in this order.

1. `assembly.py`: the matrices of M u″ + C u′ + A u = b on a fine mesh.
2. `coordinates.py`: the harmonic coordinates F.
3. `basis.py`: the `splines.py`, composed with F. They are the columns of a matrix Ψ.
4. `galerkin.py`: the equation restricted to u = Ψc, and its solution in time.

`model.py` joins these steps, with the table of spaces in `catalogue.py` and the rules for a basis
in `admissible.py`. `problem.py` is the fine problem, with its `boundary.py`, its `excitation.py`
and its `solution.py`. `errors.py` compares two waves, and `cordes.py` tests the theorem's premise.

A `geometry` is the mesh: its `size` is the number of nodes, its `weights` are their shares of the
area, and `to_nodes` shares out amounts on triangles. Time steps are in `owzh_lib/stepping`. Lines
that name `accuracy`, `pml`, `_validate`, `_inherited` or adaptations can be skipped.
"""
