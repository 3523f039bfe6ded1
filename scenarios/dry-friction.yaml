# A mass on a spring with Coulomb friction: a textbook problem, with numbers of our own. Each half
# swing takes pi and loses 2*mu of amplitude. After five the spring is too weak, and the mass sticks
# at x = -0.05. Nothing here says so: the engine finds the sliding motion on v = 0 by itself.
name: dry friction
parameters: {mu: 0.1}
states: {x: 1.05, v: 0}
flow: {x: v, v: -x - mu*sign(v)}
events:
  centre: {crossing: x}
run: {until: 20, rtol: 1e-10, atol: 1e-12}

# Half swing k, from 0, passes the centre at k*pi + acos(-mu/(0.95 - 2*k*mu)).
reference:
  centre: [1.6762548521942144, 4.846120569794631, 8.036816770967391, 11.285325989000324,
           14.866894597381036]
