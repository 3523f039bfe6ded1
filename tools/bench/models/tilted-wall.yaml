# A curved guard: a pendulum rebounds from a tilted wall, about 2,000 times.
states: {phi: 1, omega: 0}
flow: {phi: omega, omega: -9.81*sin(phi)}
events:
  hit:
    crossing: sin(phi) - 0.3*cos(phi) + 0.5
    direction: falling
    set: {omega: -omega}
run: {until: 2407, rtol: 1e-10, atol: 1e-10}
