# The first example of A. Lejeune, "Enclosing solutions of systems of equations involving ODE".
# y(1) is exp(-1) = 0.36787944117144232159552377...
name: exponential decay
parameters: {lambda: -1}
states: {y: 1}
flow: {y: lambda*y}
run: {until: 1}
