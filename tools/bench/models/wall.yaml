# A pendulum that rebounds from a wall at -0.2 rad: 2,000 impacts.
states: {phi: 1, omega: 0}
flow: {phi: omega, omega: -9.81*sin(phi)}
events:
  hit:
    crossing: phi + 0.2
    direction: falling
    set: {omega: -omega}
run: {until: 2407, rtol: 1e-10, atol: 1e-10}
