cite: thorne
fish: Ferox trout in Loch Rannoch, Scotland
data: >-
  The data are real, and are the paper's own. These verdicts are on its preprint. We have not seen the revised version of
  2016, which may differ.
version: Preprint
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
# `where` is its place in the paper, and `robustness` names its count on that page of the chapter.
claims:
  - claim: About 71 ferox lived in the loch in 2009, provided that all were equally easy to catch.
    where: Abstract and Discussion
    rows: ["Figure 5 | N[2009]", "Figure 5 | N[2009], lower limit"]
    evidence: abundance
    robustness: About 71 ferox in 2009
    note: We get {0:.0f}, inside a wide interval.
  - claim: The estimates fell from about 111 fish in 1994 to about 71 in 2009.
    where: Discussion, Abundance
    rows: ["Figure 5 | N[1994]", "Figure 5 | N[2009]", "Figure 5 | chance that there were fewer in 2009 than in 1994"]
    evidence: decline
    robustness: Fewer than in 1994
    note: We get {0:.0f} and {1:.0f}. The probability of a real decline is {2:.0%}, so it is likely but not sure.
  - claim: Taken at face value, that is just 0.037 fish per hectare.
    where: Discussion, Abundance
    rows: [Text | density (fish/ha)]
    evidence: abundance
    note: We get {0:.3f}.
  - claim: One very experienced angler caught roughly 8% of the fish each year.
    where: Abstract
    rows: [Text | p]
    evidence: catchability
    robustness: About 8% caught in a year
    note: We get {0:.1%}.
  - claim: That makes ferox seven times as catchable as bull trout, though uncertainty and his skill may explain some of the gap.
    where: Discussion, Catchability
    rows: [Text | catchability relative to bull trout]
    evidence: catchability
    note: We get {0:.1f} times.
  - claim: About 27% of the fish die each year, from all causes.
    where: Discussion, Catchability
    rows: [Text | annual mortality]
    evidence: mortality
    robustness: About 27% die in a year
    note: We get {0:.0%}.
  - claim: About 21 fish join the population each year (95% interval 12 to 38).
    where: Results
    rows: [Text | recruits that enter the population each year]
    evidence: recruits
    note: >-
      The authors' program does report 21, but only {0:.0f} enter its population, because its chances of arriving in each
      year add up to less than one. That is inside their interval, and abundance is not affected. The revised
      paper may differ.
  - claim: The effective population size, which sets how fast genetic variety is lost, was just 8 in 2009, even if every adult spawns.
    where: Discussion, Management
    rows: [Text | effective population size]
    evidence: effective-size
    note: >-
      Its rule, a quarter of the spawners, gives {0:.0f} if every fish spawns. We guess that it was applied to the lower
      limit of abundance. The revised paper may differ.
  - claim: The effective size is below the 50 needed to limit inbreeding, which matters if ferox breed only with each other.
    where: Discussion, Management
    rows: [Text | chance that the effective population size is under 50]
    evidence: inbreeding
    robustness: An effective size under 50
    note: The probability is {0:.0%}. The advice to release every trolled trout of 400 mm or more stands.
