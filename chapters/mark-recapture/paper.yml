cite: thorne
fish: Ferox trout in Loch Rannoch, Scotland
data: The data are real, and are the paper's own.
searched_as: [ferox, Rannoch, Thorne]

# For the class notebooks.
aims:
  - Take a model through the five steps of the primer.
  - Sum out something that you cannot see.
  - Design a check that a doubtful assumption could fail.
reading: [kery2012, otis1978]

exhibits:
  Table 1: Captures and recaptures by year
  Figure 1: Where Loch Rannoch is
  Figure 2: Where the fish were caught
  Figure 3: Mass against length
  Figure 4: Length against age
  Figure 5: Abundance by year

# Each claim is judged by the scorecard rows that it names. In a note, {0} is our value in the first of them.
# Its `evidence` names the paragraph that decides it, which a page marks with a line such as (mark-recapture-decline)=.
claims:
  - claim: About 71 ferox lived in the loch in 2009.
    rows: ["Figure 5 | N[2009]", "Figure 5 | N[2009], lower limit"]
    evidence: abundance
    note: We get {0:.0f}, inside a wide interval.
  - claim: The estimates fell from 111 fish in 1994.
    rows: ["Figure 5 | N[1994]", "Figure 5 | N[2009]", "Figure 5 | chance that there were fewer in 2009 than in 1994"]
    evidence: decline
    note: We get {0:.0f}. The probability of a real decline is {2:.0%}, so it is likely but not sure.
  - claim: One angler caught about 8% of the fish each year, which makes them seven times as catchable as bull trout.
    rows: [Text | p, Text | catchability relative to bull trout]
    evidence: catchability
    note: We get {0:.1%}, and {1:.1f} times.
  - claim: About 27% of the fish die each year.
    rows: [Text | annual mortality]
    evidence: mortality
    note: We get {0:.0%}.
  - claim: About 21 fish join the population each year.
    rows: [Text | recruits that enter the population each year]
    evidence: recruits
    note: >-
      Only {0:.0f} do. In the authors' program a fish's chances of arriving in each year add up to less than one, which
      inflates this count. Abundance is not affected.
  - claim: The effective population size, which sets how fast genetic variety is lost, was just 8.
    rows: [Text | effective population size]
    evidence: effective-size
    note: The paper's rule, a quarter of abundance, gives {0:.0f}. We guess that it was applied to the lower limit.
  - claim: That size is below the 50 needed to avoid inbreeding, if ferox breed only with each other.
    rows: [Text | chance that the effective population size is under 50]
    evidence: inbreeding
    note: The probability is {0:.0%}, so the advice to release every large trout stands.
