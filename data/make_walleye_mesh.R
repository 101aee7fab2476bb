# Rebuild the walleye paper's mesh from its lakes' positions (data by C. L. Cahill). It needs the R package fmesher.
#
#     Rscript data/make_walleye_mesh.R PATH/TO/vB_analysis_august_2019_cahill.rds data/derived

arguments <- commandArgs(trailingOnly = TRUE)
fish <- readRDS(arguments[1])

# The triangulation depends on the order of the lakes, so they stay in that of the file.
lakes_km <- unique(cbind(fish$X_TTM_c, fish$Y_TTM_c)) / 1000
mesh <- fmesher::fm_rcdt_2d_inla(loc = lakes_km, refine = TRUE, extend = -0.5, cutoff = 0.01)

write_table <- function(values, columns, name) {
  file <- file.path(arguments[2], paste0("spatial-growth-mesh-", name, ".csv"))
  write.csv(setNames(as.data.frame(values), columns), file, row.names = FALSE, quote = FALSE)
}
write_table(round(mesh$loc[, 1:2], 6), c("x_km", "y_km"), "nodes")
# Nodes are counted from 0.
write_table(mesh$graph$tv - 1, c("first", "second", "third"), "triangles")
