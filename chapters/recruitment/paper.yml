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
  - claim: An adult's mass goes as its length to the power 3.2, and varies from year to year.
    rows: [Table 7 | bWeightLength, Table 7 | bWeight, Table 7 | sWeightYear]
    evidence: mass
    note: We get a power of {0:.2f}.
  - claim: A female's eggs go as her mass to the power 0.86.
    rows: [Table 10 | bFecundityWeight, Table 10 | bFecundity]
    evidence: fecundity
    note: We get {0:.2f} with the report's priors. The curve misses both samples of small females that we tried it on.
  - claim: The priors are vague, and do not affect the results.
    rows: [Text | priors that cut off the posterior of fecundity]
    evidence: priors
    note: >-
      The prior on fecundity cuts off its posterior. Freeing it raises the eggs of the lean years by about 40%, which
      decides whether the run fell below its limit.
  - claim: The river can rear about 109,000 age-1 trout.
    rows: [Table 15 | K]
    evidence: capacity
    note: The counts are not public. From counts simulated with that value, the method gives {0:,.0f}.
  - claim: Recruitment halves at 190,000 eggs, which is about 63 spawners.
    rows: [Table 16 | eggs]
    evidence: limit
    note: >-
      In simulation the method gives {0:,.0f} eggs, leans on a prior, and errs low, which is the unsafe side. Recent
      spawners are small, so judge the run in eggs and leave a margin.
  - claim: About 29% of age-1 fish are still in the river a year later.
    rows: [Table 18 | bSurvival]
    evidence: survival
    note: The counts are not public, so we could test only the method.
