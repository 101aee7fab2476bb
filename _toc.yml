# The first three parts are the paths through the book. Each chapter has pages in all of them.
# A study notebook is headed by its report's question, so in the book it takes the title given here.
format: jb-book
root: chapters/index
parts:
  - caption: The papers
    chapters:
      - file: chapters/mark-recapture/index
        sections:
          - file: chapters/mark-recapture/captures
          - file: chapters/mark-recapture/model
          - file: chapters/mark-recapture/variants
          - file: chapters/mark-recapture/comparison
          - file: chapters/mark-recapture/robustness
      - file: chapters/recruitment/index
        sections:
          - file: chapters/recruitment/chain
          - file: chapters/recruitment/lengths
          - file: chapters/recruitment/abundance
          - file: chapters/recruitment/adults
          - file: chapters/recruitment/eggs
          - file: chapters/recruitment/reference-point
          - file: chapters/recruitment/survival
          - file: chapters/recruitment/robustness
      - file: chapters/stocking/index
        sections:
          - file: chapters/stocking/lakes
          - file: chapters/stocking/growth
          - file: chapters/stocking/recovery
          - file: chapters/stocking/landscape
          - file: chapters/stocking/robustness
      - file: chapters/spatial-growth/index
        sections:
          - file: chapters/spatial-growth/fish
          - file: chapters/spatial-growth/models
          - file: chapters/spatial-growth/comparison
          - file: chapters/spatial-growth/approximations
          - file: chapters/spatial-growth/experiment
          - file: chapters/spatial-growth/robustness
      - file: chapters/bioenergetics/index
        sections:
          - file: chapters/bioenergetics/growth
          - file: chapters/bioenergetics/fitting
          - file: chapters/bioenergetics/trout
          - file: chapters/bioenergetics/pikeminnow
          - file: chapters/bioenergetics/hatchery
          - file: chapters/bioenergetics/food
          - file: chapters/bioenergetics/robustness
      - file: chapters/scorecard
  - caption: Learn the methods
    chapters:
      - file: chapters/install
      - file: chapters/primer
        sections:
          - file: chapters/from-r
      - file: chapters/mark-recapture/by-hand
        sections:
          - file: chapters/mark-recapture/exercises
          - file: chapters/mark-recapture/fast-form
      - file: chapters/recruitment/by-hand
        sections:
          - file: chapters/recruitment/exercises
          - file: chapters/recruitment/fast-form
      - file: chapters/stocking/by-hand
        sections:
          - file: chapters/stocking/exercises
          - file: chapters/stocking/fast-form
      - file: chapters/spatial-growth/by-hand
        sections:
          - file: chapters/spatial-growth/exercises
          - file: chapters/spatial-growth/fast-form
      - file: chapters/bioenergetics/by-hand
        sections:
          - file: chapters/bioenergetics/exercises
          - file: chapters/bioenergetics/fast-form
      - file: chapters/teaching
        sections:
          - file: chapters/term
  - caption: Your own fish
    chapters:
      - file: chapters/own-data
      - file: chapters/change-the-model
      - file: chapters/mark-recapture/study
        title: Abundance and survival from your tags
        sections:
          - file: chapters/mark-recapture/study-closed
            title: Abundance from a short study of a closed population
          - file: chapters/mark-recapture/second-study
      - file: chapters/recruitment/study
        title: A reference point from your snorkel counts
        sections:
          - file: chapters/recruitment/study-curve
            title: A curve from your table of stock and recruits
          - file: chapters/recruitment/second-study
      - file: chapters/stocking/study
        title: A stocking plan from your netted fish
        sections:
          - file: chapters/stocking/study-published
            title: A stocking plan from climate alone
          - file: chapters/stocking/planner
      - file: chapters/spatial-growth/study
        title: Growth curves from your ages and lengths
        sections:
          - file: chapters/spatial-growth/study-lengths
            title: Length at age, where growth has not levelled off
          - file: chapters/spatial-growth/second-study
      - file: chapters/bioenergetics/study
        title: Food eaten, from your tags and temperatures
        sections:
          - file: chapters/bioenergetics/second-study
  - caption: Look up
    chapters:
      - file: chapters/glossary
      - file: chapters/reference
      - file: chapters/references
      - file: chapters/status
