states: {x: 0, y: 5, vx: 2, vy: 0}
flow: {x: vx, y: vy, vx: 0, vy: -9.81}
events:
  land: {when: y <= sin(ceil(10*x)), set: {vx: 2}}
run: {until: 1e15, solver: ode23t}
