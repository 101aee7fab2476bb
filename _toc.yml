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
          - file: chapters/mark-recapture/exercises
  - caption: Using the book
    chapters:
      - file: chapters/scorecard
      - file: chapters/own-data
      - file: chapters/references
      - file: chapters/status
