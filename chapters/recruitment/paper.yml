cite: thorley2020
fish: Rainbow trout in the Lardeau River, British Columbia
data: The adults are real. The snorkel counts of young fish are not public, so we simulate them.
searched_as: [Lardeau, Thorley]

aims:
  - Separate what was counted from what was there.
  - See when a prior sets the answer.
  - Carry uncertainty from one model into the next, and into a decision.
reading: [hilborn1992, kery2012]

exhibits:
  Table 1: Terms of the abundance model
  Table 2: Abundance of age-1 fish, coefficients
  Table 3: Abundance of age-1 fish, summary of the fit
  Table 4: Abundance of age-2 fish, coefficients
  Table 5: Abundance of age-2 fish, summary of the fit
  Table 6: Terms of the condition model
  Table 7: Condition, coefficients
  Table 8: Condition, summary of the fit
  Table 9: Terms of the fecundity model
  Table 10: Fecundity, coefficients
  Table 11: Fecundity, summary of the fit
  Table 12: Terms of the stock-recruitment model
  Table 13: Stock-recruitment, coefficients
  Table 14: Stock-recruitment, summary of the fit
  Table 15: Carrying capacity
  Table 16: The limit reference point
  Table 17: Terms of the survival model
  Table 18: Survival, coefficients
  Table 19: Survival, summary of the fit
  "Figure: length correction": Observers' lengths, before and after correction
  "Figure: abundance age-1": Age-1 fish by year and along the river
  "Figure: abundance age-2": Age-2 fish by year and along the river
  "Figure: condition": Mass at length, and by year
  "Figure: fecundity": Eggs against mass
  "Figure: spawner size": Length of spawners by year
  "Figure: egg deposition": Eggs laid by year
  "Figure: stock-recruitment": Recruits against eggs
  "Figure: survival": Age-2 fish against age-1 fish

# The report has no abstract or discussion, so these are the results of its stated aims, and its statement about priors.
claims:
  - claim: The snorkel counts give the abundance of age-1 fish in each spring.
    where: Aims, and Table 2
    rows: [Table 2 | bDensity]
    evidence: abundance
    note: The counts are not public. On simulated counts the method follows good and bad years well.
  - claim: The number and size of the spawners give the eggs laid in each year.
    where: Aims, and the figure of egg deposition
    rows: ["Figure: egg deposition | eggs in 2012", "Figure: egg deposition | eggs in 2018"]
    evidence: eggs
    note: >-
      Its spawners are public, so we can recompute the eggs. But its own values are only in a figure, which we have not
      seen.
  - claim: Among fish of 500 mm or more, mass goes as length to the power 3.2, and varies from year to year.
    where: Table 7
    rows: [Table 7 | bWeightLength, Table 7 | bWeight, Table 7 | sWeightYear]
    evidence: mass
    note: We get a power of {0:.2f}. The trout of 2025 were lean, but within the curve's forecast.
  - claim: Among females of 500 mm or more, eggs go as mass to the power 0.86.
    where: Table 10
    rows: [Table 10 | bFecundityWeight, Table 10 | bFecundity]
    evidence: fecundity
    robustness: Eggs go as mass to the power 0.86
    note: We get {0:.2f} with the report's priors. Those females were large, and the curve is less sure for small ones.
  - claim: Unless the report indicates otherwise, its priors are vague, in that they do not affect the posterior.
    where: Methods, Data Analysis
    rows: [Text | priors that cut off the posterior of fecundity]
    evidence: priors
    note: >-
      One prior, on fecundity, cuts off its posterior, as the report's own interval shows. The report prints that prior,
      but does not mark it as an exception. Freeing it raises the eggs of small females by about 40%, but hardly
      moves the reference point.
  - claim: The river can rear about 109,000 age-1 trout.
    where: Table 15
    rows: [Table 15 | K]
    evidence: capacity
    note: The counts are not public, so we could test only the method.
  - claim: Recruitment halves at 190,000 eggs, which is about 63 spawners in a typical year.
    where: Table 16
    rows: [Table 16 | eggs]
    evidence: limit
    robustness: A reference point of 190,000 eggs, with simulated recruits
    note: >-
      The counts are not public. In simulation the method leans on a prior, and tends to err low.
      Recent spawners are small, so judge the run in eggs and leave a margin.
  - claim: About 29% of age-1 fish are still in the river a year later.
    where: Table 18
    rows: [Table 18 | bSurvival]
    evidence: survival
    note: The counts are not public, so we could test only the method.
