cite: cahill2020
fish: Walleye in Alberta
data: The data are real, and are the paper's own.
searched_as: [walleye, Cahill]

aims:
  - Find the level at which a covariate is replicated.
  - Build a Gaussian process from a covariance function.
  - Say what Laplace's approximation saves, and what it loses.
reading: [hurlbert1984, ogle2016, mcelreath2020]

exhibits:
  Table 1: Settings of the simulation
  Table 2: The four models
  Table 3: AIC and cross-validation
  Figure 1: The surveyed lakes
  Figure 2: A sketch of random slopes
  Figure 3: Results of the simulation
  Figure 4: Growth curves of each survey
  Figure 5: Maps of growth by year
  Figure 6: Effects under two models
  Figure 7: The effect of density in each lake

claims:
  - claim: There is no evidence that crowding slows the growth of Alberta's walleye.
    rows:
      - Figure 6 | density
      - Figure 6 | covariates whose interval excludes zero under ar1-st
      - Text | effects of density on other meshes that exclude zero
    evidence: density
    note: We find none, however finely we divide up the map.
  - claim: Nor is there any in a single lake.
    rows: ["Figure 7 | lakes where density slows growth, by Equation 19"]
    evidence: single-lakes
    note: The model as the paper writes it finds none. The version that the authors ran gives us one lake in 81.
  - claim: The usual model, with an effect for each lake, would have said that crowding slows growth.
    rows: [Figure 6 | effect of density under by-lake]
    evidence: usual-model
    note: It does. The cure is simpler than the paper's, since an effect for each survey is enough, with no map.
  - claim: The model of space and time describes the fish far better than the simpler ones.
    rows: [Table 3 | best model by AIC, "Table 3 | both: ΔAIC REML", "Table 3 | both: ΔAIC ML"]
    evidence: aic
    note: Its AIC, a measure of fit that penalises extra parameters, is {1:,.1f} better than the next, as published.
  - claim: It also predicts new lakes best.
    rows: [Table 3 | best model by cross-validation]
    evidence: prediction
    note: We get the published scores. But they measure error, so lower is better, and this model's is not the lowest.
  - claim: A lake's growth persists strongly from year to year.
    rows: [Text | rho]
    evidence: persistence
    note: The correlation is {0:.2f}.
  - claim: Lakes are alike up to about 52 km apart, and the results do not depend on the mesh of triangles that approximates the map.
    rows: [Text | ranges on other meshes that leave the published interval, Text | range of the exact field (km)]
    evidence: mesh
    note: That distance comes from the paper's coarse mesh. With no mesh it is {1:.0f} km.
  - claim: In simulations, a model that leaves out a source of variation underestimates growth.
    rows: [Figure 3 | median bias of a model that omits a source of variation (%)]
    evidence: bias
    note: We reran them, and the median error is {0:.0f}%.
  - claim: In simulations, the model of space and time has the smallest worst error.
    rows: [Figure 3 | MinMax model]
    evidence: minmax
    note: >-
      The four models differ by no more than chance. This one does that well only because the authors' program, in
      refitting it, adds an effect for each lake and each year.
  - claim: In some lakes, lengths stop abruptly at the 50 cm size limit.
    rows: ["Text | fish of 50-55 cm for each of 45-50 cm, in the surveys named as truncated"]
    evidence: truncation
    note: They do, in the surveys that the paper names.
  - claim: Anglers catch small fish because large ones are harvested, and not because fish are stunted.
    rows: [Text | median growth rate in those surveys (cm/year)]
    evidence: harvest
    note: The data hold no record of harvest.
