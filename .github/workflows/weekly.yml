# GitHub disables a workflow that has a schedule after 60 idle days, with all of its triggers. So this one has no other.
name: Weekly

on:
  schedule:
    - cron: "17 4 * * 1"

jobs:
  book:
    uses: ./.github/workflows/book.yml
    permissions:
      contents: write
      pages: write
      id-token: write
