"""References on meshes far larger or finer than the case in hand, for `support.stored`.

They come from the fine solver, which other tests hold to closed forms.
"""

import owzh_lib as ow


def in_a_clamped_box(c, rho, cells, extent, position, wavelet, times, receivers, dt=0):
    problem = ow.Problem(ow.Medium.from_velocity(c, rho), cells, extent)
    source = ow.sources.point(position, wavelet)
    return problem.record(source, times, receivers, dt=dt or None, check=False)
