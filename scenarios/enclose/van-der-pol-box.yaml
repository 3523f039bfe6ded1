name: van der Pol box
description: One turn of the van der Pol oscillator from the box of ARCH-COMP.
parameters: {mu: 1}
states: {x: [1.25, 1.55], y: [2.35, 2.45]}
flow: {x: y, y: mu*(1 - x^2)*y - x}
run: {until: 7}
