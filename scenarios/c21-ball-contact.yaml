# ARGESIM C21, the bouncing ball with dynamic contact. On the ground it is a spring and a damper,
# deformed by w; it leaves when the contact force is spent, and regains its shape in flight.
# Published: apexes of 2.49475864925, 0.63279737818, 0.16059402982, 0.04046743555 and
# 0.01002956671 m, and deformations of 9.87399975, 4.97196356 and 2.51186760 mm, which the test
# suite holds this model to.
# The data follow the solution set github.com/cea-wismar/ArgesimC21.
name: bouncing ball with dynamic contact
parameters: {g: 9.81, beta: 0.002, k: 1e6, d: 500}
states: {x: 10, v: 0, w: 0}
define:
  force: -k*x - d*v
modes:
  flight:
    flow: {x: v, v: -g - beta*v*abs(v), w: -k/d*w}
    events:
      apex: {crossing: v, direction: falling}
      land: {crossing: x + w, direction: falling, goto: contact}
  contact:
    flow: {x: v, v: force - g, w: -v}
    events:
      deepest: {crossing: v, direction: rising}
      leave: {crossing: force, direction: falling, goto: flight}
run: {until: 4.2, rtol: 1e-12, atol: 1e-14}
