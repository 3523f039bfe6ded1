# A curved guard: an eccentric orbit crosses a circle 2,000 times.
states: {x: 0.5, y: 0, u: 0, v: sqrt(3)}
define: {pull: (x^2 + y^2)^-1.5}
flow: {x: u, y: v, u: -pull*x, v: -pull*y}
events:
  circle: {crossing: x^2 + y^2 - 1}
run: {until: 2000*pi, rtol: 1e-10, atol: 1e-10}
