# What a build needs, from conda-forge, for a Linux without apt or an account without root:
#   micromamba create -f environment.yml && micromamba activate saltus
name: saltus
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cmake >=3.21
  - ninja
  - pkg-config
  - sundials >=6.4,<8
  - suitesparse # KLU
  - yaml
  - liblapack
  - libflint >=3 # optional, for enclose; add openmpi for saltus-mpi
