cite: vanpoorten2012
fish: Trout and pikeminnow on the Bonaparte Plateau, British Columbia
data: About half of the trout are public, and we use those. The pikeminnow and hatchery trout are simulated.
searched_as: [pikeminnow, van Poorten]

aims:
  - Put a process model inside a likelihood.
  - Find parameters that the data cannot separate.
  - Say which parts of an answer come from assumptions.
reading: [walters2010, ogle2016]

exhibits:
  Table 1: The hatchery cohorts
  Table 2: Constants and priors
  Table 3: Energy in prey
  Table 4: Diets
  Table 5: Constant against yearly consumption
  Figure 1: The study lakes
  Figure 2: Length of trout by age and year
  Figure 3: Length of pikeminnow by age and year
  Figure 4: Estimates for trout
  Figure 5: Estimates for pikeminnow
  Figure 6: Net consumption by treatment
  Figure 7: Growth of stocked and wild trout
  Figure 8: Daily food of trout
  Figure 9: Daily food of pikeminnow

claims:
  - claim: For trout, a model whose consumption varies from year to year is better than one where it is constant.
    where: Abstract, Table 5
    rows: ["Table 5 | trout: best model"]
    evidence: yearly
    robustness: Consumption varies among years
    note: >-
      It is, even in half of the fish, though by far less if the scatter of the lengths is estimated and not fixed. It
      loses under our likelihood if the file's faults are left in. We cannot confirm which years were good.
  - claim: The same is true for pikeminnow.
    where: Results, Table 5
    rows: ["Table 5 | pikeminnow: best model"]
    evidence: pikeminnow
    note: The pikeminnow are not public.
  - claim: The trout's net consumption was typically lower in headwater lakes than in the pikeminnow's nursery lakes.
    where: Results, Figure 4
    rows:
      - Figure 4 | H in nursery lakes less H in headwater lakes
      - Figure 4 | H in nursery lakes less H in headwater lakes, by our likelihood
    evidence: nursery
    robustness: Nursery lakes feed better
    note: >-
      In the public half of the fish the gap is {0:.2f} by the paper's likelihood. By ours it is {1:.2f}, which four lakes
      against four cannot tell from chance.
  - claim: Warmth speeds up the trout's feeding more than it does their metabolism.
    where: Results, Figure 4
    rows: [Figure 4 | Qc less Qm, "Figure 4 | Qc less Qm, by our likelihood"]
    evidence: warmth
    robustness: Warmth speeds up feeding more than metabolism
    note: In the public half of the fish that is so by the paper's likelihood, and not by ours, which estimates the errors.
  - claim: The trout's net consumption at the start of the study ran from 2.9 to 4.8 among the lakes.
    where: Results, Figure 4
    rows: [Figure 4 | lowest stored H, Figure 4 | highest stored H]
    evidence: range
    robustness: H runs from 2.9 to 4.8
    note: >-
      The author's posted estimates run from {0:.2f} to {1:.2f}. Our refit is higher, but it has only half of the fish, and
      depends on its starting values.
  - claim: The length of trout at a given age generally rose slightly, but was level or fell slightly in the three control lakes.
    where: Results, Figure 2
    rows: [Figure 2 | lakes where length at age 6 fell]
    evidence: lengths
    robustness: The control lakes grew less
    note: >-
      That follows from the author's posted estimates, but replaying them is no test. Our refits of half of the fish never
      match it lake by lake, so the count here asks only that the control lakes do worse on average.
  - claim: The trout's growth rose across most cohorts in 2002.
    where: Results, Figure 8
    rows: [Figure 8 | share of lakes and ages whose consumption rose in 2002]
    evidence: rise
    robustness: Growth rose in 2002
    note: By the author's posted estimates, consumption rose for {0:.0%} of lakes and ages. Replaying them is no test.
  - claim: The trout's consumption did not seem to be much affected by the removal of fish.
    where: Abstract, Figure 6
    rows: ["Figure 6 | multiplier for 2002 in lakes netted in 2001, less that in the others"]
    evidence: removals
    robustness: Removals had no clear effect
    note: Half of the fish do not give us the author's yearly pattern, and the lakes are few.
  - claim: The consumption of pikeminnow, the trout's competitor, differs among lakes but little among years.
    where: Abstract
    rows: [Figure 5 | m]
    evidence: pikeminnow
    note: The pikeminnow are not public.
  - claim: Stocked trout grew much like wild ones, which helps to validate the method.
    where: Abstract, Figure 7
    rows: ["Figure 7 | H, Age 0, Cheryl, 2007"]
    evidence: hatchery
    note: The hatchery trout are not public. Our simulation shows only that such a test could detect a difference.
  - claim: Growth varies little with a trout's stage of life, beyond what its size explains.
    where: Discussion
    rows: ["Figure 7 | H, Age 0, Cheryl, 2007"]
    evidence: hatchery
    note: This rests on the hatchery trout, which are not public.
