# ARGESIM C21, the RLC circuit with an ideal diode, over 15 periods of its source.
parameters: {R1: 1000, R2: 20, L: 25.3e-6, C: 100e-9}
inputs: {u0: -sin(2*pi*150000*t)}
states: {i: 0, uC: 0}
modes:
  conducting:
    algebraic: {iD: 0}
    flow: {i: (u0 - R1*i)/L, uC: (i + iD)/C}
    equations: [R2*(i + iD) + uC = 0]
    events:
      block: {when: iD < 0, goto: blocking}
  blocking:
    algebraic: {uD: 0}
    flow: {i: (u0 - R1*i + uD)/L, uC: i/C}
    equations: [uD + R2*i + uC = 0]
    events:
      conduct: {when: uD > 0, goto: conducting}
run: {until: 1e-4, rtol: 1e-10, atol: 1e-14}
