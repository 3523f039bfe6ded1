# The Lorenz system, cut by the plane z = 27 about 2,000 times.
states: {x: 1, y: 1, z: 1}
flow:
  x: 10*(y - x)
  y: x*(28 - z) - y
  z: x*y - 8/3*z
events:
  section: {crossing: z - 27, direction: falling}
run: {until: 1500, rtol: 1e-10, atol: 1e-10}
