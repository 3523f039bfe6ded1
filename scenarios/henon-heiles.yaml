# A Poincaré section of Hénon and Heiles' star in a galaxy: the kind of problem that Hénon's method
# was made for. The start is that of the event benchmark in heyoka's documentation. The energy is
# conserved, and there are 306 crossings.
name: Hénon-Heiles section
states: {x: 0, y: 0.2587703282931232, vx: -0.2525875586263492, vy: -0.2178423952983717}
define:
  energy: (vx^2 + vy^2 + x^2 + y^2)/2 + x^2*y - y^3/3
flow:
  x: vx
  y: vy
  vx: -x - 2*x*y
  vy: -y - x^2 + y^2
events:
  section: {crossing: x, direction: rising}
run: {until: 2000, rtol: 1e-13, atol: 1e-13}
