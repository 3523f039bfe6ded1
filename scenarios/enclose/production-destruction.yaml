name: production and destruction
description: >
  Nutrient feeds plankton, which dies, as posed in ARCH-COMP. The nutrient falls by ten orders of
  magnitude, and its bounds must follow it.
parameters: {mortality: 0.3}
states: {nutrient: [9.5, 10], plankton: 0.01, detritus: 0.01}
define: {uptake: nutrient*plankton/(1 + nutrient)}
flow:
  nutrient: -uptake
  plankton: uptake - mortality*plankton
  detritus: mortality*plankton
run: {until: 100}
