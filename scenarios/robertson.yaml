# Robertson's chemical kinetics as a DAE: stiff, with the conservation of mass in place of the
# third rate. One of the guards reads the algebraic unknown.
name: Robertson kinetics
parameters: {k1: 0.04, k2: 3e7, k3: 1e4}
states: {a: 1, b: 0}
algebraic: {c: 0}
flow:
  a: k3*b*c - k1*a
  b: k1*a - k3*b*c - k2*b^2
equations:
  - a + b + c = 1
events:
  formed: {when: c >= 0.01}
  spent: {when: a <= 1e-4}
run:
  until: 4e7
  rtol: 1e-10
  atol: {a: 1e-14, b: 1e-16, c: 1e-12}

# Computed with a Radau method at rtol 1e-12.
reference:
  formed: [0.26401907818766]
  spent: [20795496.883026]
