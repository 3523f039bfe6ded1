# ARGESIM C21, the RLC circuit with an ideal diode. Each mode is a DAE with its own algebraic
# unknown: the diode's current while it conducts, its voltage while it blocks.
# Published at 5 microseconds: i = 9.70190761338e-4 and uC = 0.010099669416.
# The data follow the solution set github.com/cea-wismar/ArgesimC21; the signs are reconstructed
# to match its results.
name: RLC circuit, ideal diode
parameters: {R1: 1000, R2: 20, L: 25.3e-6, C: 100e-9, frequency: 150e3}
inputs:
  u0: -sin(2*pi*frequency*t)
states: {i: 0, uC: 0}
modes:
  conducting:
    flow: {i: (u0 - R1*i)/L, uC: (i + iD)/C}
    algebraic: {iD: 0}
    equations:
      - 0 = R2*(i + iD) + uC
    events:
      block: {when: iD < 0, goto: blocking}
  blocking:
    flow: {i: (u0 - R1*i + uD)/L, uC: i/C}
    algebraic: {uD: 0}
    equations:
      - uD = -(R2*i + uC)
    events:
      conduct: {when: uD > 0, goto: conducting}
run: {until: 20e-6, rtol: 1e-10, atol: 1e-14}
