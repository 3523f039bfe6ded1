name: Laub-Loomis network
description: >
  Laub and Loomis's enzyme network, as posed in the ARCH-COMP category of nonlinear systems. Each
  concentration starts within W of its nominal value, and x4 must stay below 4.5, or 5 for W = 0.1.
parameters: {W: 0.05}
states:
  x1: [1.2 - W, 1.2 + W]
  x2: [1.05 - W, 1.05 + W]
  x3: [1.5 - W, 1.5 + W]
  x4: [2.4 - W, 2.4 + W]
  x5: [1 - W, 1 + W]
  x6: [0.1 - W, 0.1 + W]
  x7: [0.45 - W, 0.45 + W]
flow:
  x1: 1.4*x3 - 0.9*x1
  x2: 2.5*x5 - 1.5*x2
  x3: 0.6*x7 - 0.8*x2*x3
  x4: 2 - 1.3*x3*x4
  x5: 0.7*x1 - x4*x5
  x6: 0.3*x1 - 3.1*x6
  x7: 1.8*x6 - 1.5*x2*x7
run: {until: 20}
