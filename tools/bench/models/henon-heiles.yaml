# The Hénon-Heiles section from heyoka's documentation: 306 crossings.
states: {x: 0, y: 0.2587703282931232, u: -0.2525875586263492, v: -0.2178423952983717}
flow:
  x: u
  y: v
  u: -x - 2*x*y
  v: y^2 - y - x^2
events:
  section: {crossing: x, direction: rising}
run: {until: 2000, rtol: 1e-15, atol: 1e-15}
