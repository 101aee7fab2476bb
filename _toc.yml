format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/primer
  - caption: The papers
    chapters:
      - file: chapters/mark-recapture/index
        sections:
          - file: chapters/mark-recapture/captures
          - file: chapters/mark-recapture/by-hand
          - file: chapters/mark-recapture/exercises
          - file: chapters/mark-recapture/model
          - file: chapters/mark-recapture/variants
          - file: chapters/mark-recapture/comparison
          - file: chapters/mark-recapture/study
          - file: chapters/mark-recapture/study-closed
          - file: chapters/mark-recapture/second-study
          - file: chapters/mark-recapture/fast-form
      - file: chapters/recruitment/index
        sections:
          - file: chapters/recruitment/chain
          - file: chapters/recruitment/by-hand
          - file: chapters/recruitment/exercises
          - file: chapters/recruitment/lengths
          - file: chapters/recruitment/abundance
          - file: chapters/recruitment/adults
          - file: chapters/recruitment/eggs
          - file: chapters/recruitment/reference-point
          - file: chapters/recruitment/survival
          - file: chapters/recruitment/study
          - file: chapters/recruitment/study-curve
          - file: chapters/recruitment/second-study
          - file: chapters/recruitment/fast-form
      - file: chapters/stocking/index
        sections:
          - file: chapters/stocking/lakes
          - file: chapters/stocking/by-hand
          - file: chapters/stocking/exercises
          - file: chapters/stocking/growth
          - file: chapters/stocking/recovery
          - file: chapters/stocking/landscape
          - file: chapters/stocking/planner
          - file: chapters/stocking/study
          - file: chapters/stocking/study-published
          - file: chapters/stocking/fast-form
      - file: chapters/spatial-growth/index
        sections:
          - file: chapters/spatial-growth/fish
          - file: chapters/spatial-growth/by-hand
          - file: chapters/spatial-growth/exercises
          - file: chapters/spatial-growth/models
          - file: chapters/spatial-growth/comparison
          - file: chapters/spatial-growth/approximations
          - file: chapters/spatial-growth/experiment
          - file: chapters/spatial-growth/study
          - file: chapters/spatial-growth/study-lengths
          - file: chapters/spatial-growth/second-study
          - file: chapters/spatial-growth/fast-form
      - file: chapters/bioenergetics/index
        sections:
          - file: chapters/bioenergetics/growth
          - file: chapters/bioenergetics/by-hand
          - file: chapters/bioenergetics/exercises
          - file: chapters/bioenergetics/fitting
          - file: chapters/bioenergetics/trout
          - file: chapters/bioenergetics/pikeminnow
          - file: chapters/bioenergetics/hatchery
          - file: chapters/bioenergetics/food
          - file: chapters/bioenergetics/study
          - file: chapters/bioenergetics/second-study
          - file: chapters/bioenergetics/fast-form
  - caption: Using the book
    chapters:
      - file: chapters/scorecard
      - file: chapters/own-data
      - file: chapters/teaching
      - file: chapters/reference
      - file: chapters/glossary
      - file: chapters/references
      - file: chapters/status
