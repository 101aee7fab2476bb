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
    rows: ["Table 2 | model 3: RMSE"]
    evidence: degree-days
    note: The fish are not public. A simulated study of this size shows such a difference clearly.
  - claim: Growth also depends on life stage, density, strain and precipitation.
    rows: ["Table 3 | model 15: map"]
    evidence: covariates
    note: >-
      The fish are not public. In simulation, the paper's way of comparing models can detect the first three. It cannot
      tell an effect of precipitation from one of dissolved solids.
  - claim: Yearlings grow larger than fry at low densities, and smaller above 300 to 400 fish per hectare.
    rows: [Figure 2 | density at which fry and yearlings cross (fish/ha)]
    evidence: crossing
    note: The published estimates cross at {0:.0f}.
  - claim: Trout of 40 cm at age 3 come only from 100 fry per hectare or fewer.
    rows: [Figure 3 | most fry per hectare that can give 40 cm]
    evidence: trophy-density
    note: By the published estimates, warm dry lakes can be stocked with several times as many, and many others cannot do it at all.
  - claim: Lakes that grow large trout are commonest in the southern and central interior.
    rows: [Figure 4 | where 35 cm is commonest]
    evidence: regions
    note: That is so for every value that we tried of the two numbers that the paper leaves out.
  - claim: The south-east has a higher share of such lakes than the south-central interior.
    rows: ["Figure 5 | share of lakes that can grow 40 cm fish, south-east less south-central"]
    evidence: south-east
    note: It has, on our illustrative maps.
  - claim: But the south-east's lakes need lower densities.
    rows: ["Figure 5 | median density in those lakes, south-east less south-central"]
    evidence: south-east
    note: On our maps they can be stocked more heavily. Our climate is interpolated, so the fault may be ours.
  - claim: Only a small fraction of coastal lakes can grow large trout.
    rows: [Figure 5 | share of coastal lakes that can grow 40 cm fish]
    evidence: coast
    note: Nearly all coastal lakes are wetter than the model can describe, and we tuned our maps to this statement.
