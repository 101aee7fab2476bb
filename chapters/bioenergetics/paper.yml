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
  - claim: The trout's consumption varies from year to year.
    rows: ["Table 5 | trout: best model"]
    evidence: yearly
    note: >-
      A model with a value for each year fits best, though by far less if the scatter of the lengths is estimated and not
      fixed. We cannot confirm which years were good.
  - claim: Trout in nursery lakes eat more than those in headwater lakes.
    rows: [Figure 4 | H in nursery lakes less H in headwater lakes]
    evidence: nursery
    note: They do on average, in our best fit. Other starting values lead to other fits, which are worse.
  - claim: Warmth speeds up feeding more than it does metabolism.
    rows: [Figure 4 | Qc less Qm]
    evidence: warmth
    note: That is so in every fit of the paper's model. It is not so if the scatter of the lengths is estimated and not fixed.
  - claim: Net consumption ran from 2.9 to 4.8 among the lakes.
    rows: [Figure 4 | lowest H, Figure 4 | highest H]
    evidence: range
    note: >-
      The public fish give {0:.1f} to {1:.1f}. They are only half of the paper's fish, their files have four faults, and the fit depends
      on its starting values. Three lakes' tags may also have been counted a year early.
  - claim: Trout grew longer over the study, except in the three control lakes.
    rows: [Figure 2 | lakes where length at age 6 fell]
    evidence: lengths
    note: That follows from the estimates that the author posted. We did not get it by refitting.
  - claim: Growth rose across most cohorts in 2002.
    rows: [Figure 8 | share of lakes and ages whose consumption rose in 2002]
    evidence: rise
    note: By the author's posted estimates, consumption rose for {0:.0%} of lakes and ages.
  - claim: Removing competitors had no clear effect on consumption.
    rows: ["Figure 6 | multiplier for 2002 in lakes netted in 2001, less that in the others"]
    evidence: removals
    note: Our refit is too unlike the author's to check his yearly pattern, and the lakes are few.
  - claim: The consumption of pikeminnow, the trout's competitor, differs among lakes but little among years.
    rows: [Figure 5 | m]
    evidence: pikeminnow
    note: The pikeminnow are not public.
  - claim: Stocked trout grew like wild ones, which validates the method.
    rows: ["Figure 7 | H, Age 0, Cheryl, 2007"]
    evidence: hatchery
    note: The hatchery trout are not public. Our simulation shows only that such a test could detect a difference.
