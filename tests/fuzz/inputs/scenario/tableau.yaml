states: {x: 1}
flow: {x: -x}
tableau: {a: [[], [1]], b: [1/2, 1/2], c: [0, 1], order: 2, embedded: [1, 0], embedded_order: 1}
run: {until: 1, solver: tableau, rtol: 1e-3}
