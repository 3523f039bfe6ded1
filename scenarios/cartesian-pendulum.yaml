# A pendulum in Cartesian coordinates, released level, that rebounds from a stop 30 degrees past the
# bottom. The rod is a constraint on the positions, so the system has index 3. It is written as it
# stands: Saltus differentiates the constraint, and chooses between x and y as the rod turns.
name: Cartesian pendulum with a stop
parameters: {L: 1, g: 9.81, e: 0.8, wall: -0.5}
states: {x: L, y: 0, vx: 0, vy: 0}
algebraic: {tension: 0}   # per unit of mass
flow: {x: vx, y: vy, vx: -tension*x/L, vy: -tension*y/L - g}
equations:
  - x^2 + y^2 = L^2
events:
  hit:
    when: x <= wall
    set: {vx: -e*vx, vy: -e*vy}
    zeno: {stop: true}   # with wall > 0 it comes to rest on the stop
run: {until: 10, rtol: 1e-10, atol: 1e-12}

# From the equation of the angle: each swing takes a sum of elliptic integrals.
reference:
  hit: [0.7130083814718, 2.1197316823058, 3.5503270743696, 5.0272836279194, 6.5630638356843,
        8.1632117260575, 9.8278852647712]
