cite: varkey2018
fish: Stocked rainbow trout across British Columbia
data: >-
  The lakes are real. The fish are not public, so we simulate them, and check the paper's advice against its own
  published estimates.
searched_as: [stocked trout, Varkey]

aims:
  - Write a hierarchical model, and explain shrinkage.
  - Recognise a funnel, and remove it.
  - Compare models by cross-validation, and say what that cannot judge.
reading: [gelman2007, mcelreath2020, vehtari2017]

exhibits:
  Table 1: Parameters and covariates
  Table 2: The 17 models compared
  Table 3: Estimates of the best models
  Figure 1: The stocked lakes
  Figure 2: Asymptotic length against density
  Figure 3: Length at age 3 by climate and density
  Figure 4: Where yearlings reach 35 cm
  Figure 5: Densities that grow 40 cm fish

claims:
  - claim: Degree days, which add up the warmth of each day, predict growth better than calendar days.
    where: Abstract
    rows: ["Table 2 | model 3: RMSE"]
    evidence: degree-days
    note: The fish are not public. A simulated study of this size shows such a difference clearly.
  - claim: Life stage at stocking, density and strain are the other key factors, and the best model also has precipitation.
    where: Abstract, and section 3.1
    rows: ["Table 3 | model 15: map"]
    evidence: covariates
    note: >-
      The fish are not public. In simulation, the paper's way of comparing models can detect the first three. It cannot
      tell an effect of precipitation from one of dissolved solids.
  - claim: The most productive lakes tend to be warmer, drier and richer in dissolved solids.
    where: Section 4.2
    rows: ["Table 3 | model 15: map"]
    evidence: covariates
    note: That follows from its estimates, but the fish are not public.
  - claim: Fish stocked as yearlings have a metabolic rate, K, about 1.3% higher than those stocked as fry.
    where: Section 3.1
    rows: [Text | rise in K for yearlings (%)]
    evidence: yearlings
    note: The paper's Table 3 gives {0:.0f}%. We guess that a decimal point slipped. Its predictions are not affected.
  - claim: Triploid and mixed stockings have about 7 to 10% lower metabolism than diploid ones.
    where: Section 3.1
    rows:
      - Text | fall in metabolism for 3n (%)
      - Text | fall in metabolism for mixed (%)
      - Text | fall in metabolism for the two on average (%)
    evidence: ploidy
    note: Its Table 3 gives {0:.0f}% and {1:.0f}%, so this turns on how loosely "about" is read.
  - claim: Yearlings approach a greater length than fry at low densities, and the two are level at about 300 to 400 per hectare.
    where: Section 3.1, Figure 2
    rows: [Figure 2 | density at which fry and yearlings cross (fish/ha)]
    evidence: crossing
    note: By its Table 3 they are level at {0:.0f}. That checks the text against the table, and not against the fish.
  - claim: Across the province's climates, trout of over 40 cm at age 3 come only from 100 fry per hectare or fewer.
    where: Section 3.2, Figure 3
    rows: [Figure 3 | most fry per hectare that can give 40 cm]
    evidence: trophy-density
    note: >-
      We tuned two numbers that the paper leaves out to this statement. It seems to conflict with the caption of
      its Figure 5, which has classes for higher densities.
  - claim: Lakes that grow large trout at high densities are commoner in the southern and central interior than in the north, the east or the coast.
    where: Section 3.2, Figure 4
    rows: [Figure 4 | where 35 cm is commonest]
    evidence: regions
    robustness: Large trout are commonest in the south-central interior
    note: >-
      Our climate is interpolated. On it the south-central interior leads the north and the coast, but trades places with
      the south-east.
  - claim: The south-east has a higher share of lakes that can grow large trout than the south-central interior.
    where: Section 3.2, Figure 5
    rows: ["Figure 5 | share of lakes that can grow 40 cm fish, south-east less south-central"]
    evidence: south-east
    robustness: The south-east has a higher share of trophy lakes
    note: It has on our maps, but that turns on our climate and on a number that the paper leaves out.
  - claim: But the south-east's lakes need lower densities.
    where: Section 3.2, Figure 5
    rows: ["Figure 5 | median density in those lakes, south-east less south-central"]
    evidence: south-east
    robustness: The south-east's trophy lakes need lower densities
    note: They do not on our maps, but that turns on our interpolated climate.
  - claim: Northern lakes also need lower densities to grow trophy trout.
    where: Section 4.2
    rows: ["Figure 5 | median density in those lakes, north less south-central"]
    evidence: north
    robustness: The north's trophy lakes need lower densities
    note: This too rests on our interpolated climate.
  - claim: Only a small fraction of coastal lakes can grow large trout.
    where: Section 4.2
    rows: [Figure 5 | share of coastal lakes that can grow 40 cm fish]
    evidence: coast
    note: Nearly all coastal lakes are too wet for our reading of the model, and we tuned our maps to this statement.
