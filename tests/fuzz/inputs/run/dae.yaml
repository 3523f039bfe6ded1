parameters: {p: 1}
states: {x: 1}
algebraic: {z: 1}
equations: [der(x) + z = 0, z^3 + z = p*x + sin(t)]
events: {e: {crossing: z - 0.5, set: {p: -p}}}
run: {until: 5}
