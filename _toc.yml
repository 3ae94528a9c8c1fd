format: jb-book
root: book/index
parts:
  - chapters:
      - file: book/try
      - file: book/master-equation
      - file: book/notation
      - file: book/rerun
  - caption: The cost of loss
    chapters:
      - file: book/cost/passivity
      - file: book/cost/pair-reservoirs
      - file: book/cost/support-bound
      - file: book/cost/phase-chain
      - file: book/cost/open-chains
      - file: book/cost/real-phase
      - file: book/cost/yield
  - caption: Certifying a device
    chapters:
      - file: book/device/witness
      - file: book/device/counts
      - file: book/device/connected-device
      - file: book/device/noisy-devices
      - file: book/device/bandwidth
      - file: book/device/prescribed-dynamics
      - file: book/device/endpoint-control
  - caption: Structure
    chapters:
      - file: book/structure/local-factors
      - file: book/structure/liouvillian
      - file: book/structure/clock-sector
      - file: book/structure/exceptional-points
      - file: book/structure/slow-roots
      - file: book/structure/robustness
  - caption: Beyond the paper
    chapters:
      - file: book/beyond/any-support
      - file: book/beyond/lattices
      - file: book/beyond/literature
      - file: book/beyond/schedules
      - file: book/beyond/cheaper-certificate
      - file: book/beyond/fewer-auxiliaries
      - file: book/beyond/proved-bounds
      - file: book/beyond/design-your-own
  - caption: Reference
    chapters:
      - file: book/reference/by-number
      - file: book/reference/ledger
      - file: book/reference/differences
      - file: book/reference/conventions
      - file: book/reference/library
      - file: book/reference/files
      - file: book/reference/limits
      - file: book/reference/benchmarks
      - file: book/reference/contributing
      - file: book/reference/bibliography
