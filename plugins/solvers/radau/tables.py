#!/usr/bin/env python3
"""Write the constants of Radau IIA: python3 tables.py > tables.c, then format it. Needs mpmath."""

import mpmath as mp  # type: ignore[import-not-found]

mp.mp.dps = 60


def braces(values: object) -> str:
    if isinstance(values, list):
        return "{" + ", ".join(braces(value) for value in values) + "}"
    return repr(float(mp.chop(mp.re(values), 1e-40)))


def table(s: int) -> str:
    def node_polynomial(x: float) -> float:
        return mp.legendre(s, 2 * x - 1) - mp.legendre(s - 1, 2 * x - 1)  # type: ignore[no-any-return]

    nodes = sorted(mp.re(x) for x in mp.polyroots(mp.taylor(node_polynomial, 0, s)[::-1], 500))
    powers = mp.matrix([[c**k for k in range(1, s + 1)] for c in nodes])
    slopes = mp.matrix([[k * c ** (k - 1) for k in range(1, s + 1)] for c in nodes])
    derivative = slopes * powers**-1
    values, vectors = mp.eig(derivative)
    shifts, columns = [], []
    for k in sorted(range(s), key=lambda k: values[k].imag)[s // 2 :]:
        vector = [x / vectors[s - 1, k] for x in vectors[:, k]]
        shifts.append(values[k].real)
        columns.append([x.real for x in vector])
        if len(columns) > 1:
            shifts.append(values[k].imag)
            columns.append([-x.imag for x in vector])
    basis = mp.matrix(columns).T
    knots = [0, *nodes]
    gaps = [[1 / (knots[i + 1] - knots[i - k]) for k in range(i + 1)] for i in range(s)]
    inside = [mp.mpf(k) / 1000 for k in range(1000)]
    probe = max(inside, key=lambda x: abs(x * node_polynomial(x)))
    drift = mp.quad(node_polynomial, [0, nodes[0]]) / node_polynomial(0)
    parts = [nodes, shifts, derivative.tolist(), basis.tolist(), (basis**-1).tolist(), gaps]
    return f"{{{s}, {braces(probe)}, {braces(drift)}, {', '.join(map(braces, parts))}}}"


print('/* Written by tables.py. */\n#include "solvers/radau/tables.h"\n')
print(f"const RadauTable radau_tables[] = {{{', '.join(table(s) for s in (3, 5, 7))}}};")
