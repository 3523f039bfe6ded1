states: {x: max(0, 0), y: 1e9, vx: -0.2525875586263492, vy: -0.2178423952983717}
define:
  energy: (vx^2 + 2^2 + x^2 + y^1e308)/2 + x^2*min(y, t) - y^3/3
flow:
  x: vx
  y: vy
  vx: -x - 2*x*y
  vy: -y - x*1e12^2 + y^2
events:
  section: {crossing: x, direction: rising}
run: {until: 20, solver: ode14x, locator: 'none', step: 0.1}
