# Fit the problem that spatial_growth.py wrote to the working folder. Prints the objective and the seconds taken.
suppressMessages({library(TMB); library(Matrix)})
arguments <- commandArgs(TRUE)
invisible(dyn.load(dynlib(arguments[1])))
spatial <- arguments[2] == "ar1-st"
case_study <- arguments[3] == "case-study"

fish <- read.csv("fish.csv")
start <- scan("start.txt", quiet = TRUE)
M0 <- readMM("M0.mtx"); M1 <- readMM("M1.mtx"); M2 <- readMM("M2.mtx")
on_omega <- as.matrix(fish[startsWith(names(fish), "omega")])
on_linf <- as.matrix(fish[startsWith(names(fish), "linf")])
lakes <- max(fish$lake) + 1
data <- c(as.list(fish[c("cm", "age", "lake", "year", "node")]),
          list(on_omega = on_omega, on_linf = on_linf, M0 = M0, M1 = M1, M2 = M2, penalised = as.integer(!case_study)))
parameters <- list(
  b_omega = c(start[1], rep(0, ncol(on_omega) - 1)), b_linf = c(start[2], rep(0, ncol(on_linf) - 1)),
  t0 = start[3], log_sigma = start[4], log_sd = log(c(0.25, 0.08, 0.25)),
  log_tau = start[5], log_kappa = start[6], atanh_rho = start[7],
  e_omega = numeric(lakes * !spatial), e_linf = numeric(lakes * case_study), e_t0 = numeric(lakes * case_study),
  field = matrix(0, nrow(M0) * spatial, (max(fish$year) + 1) * spatial))
map <- list(log_sd = factor(ifelse(c(!spatial, case_study, case_study), 1:3, NA)))
if (!spatial) map[c("log_tau", "log_kappa", "atanh_rho")] <- list(factor(NA))
random <- c(if (spatial) "field" else "e_omega", if (case_study) c("e_linf", "e_t0", "b_omega", "b_linf", "t0"))

# Timed as ours is: building the objective, optimising it, and the Hessian that the convergence test needs.
seconds <- system.time({
  model <- MakeADFun(data, parameters, map = map, random = random, DLL = basename(arguments[1]), silent = TRUE)
  optimum <- suppressWarnings(nlminb(model$par, model$fn, model$gr))
  hessian <- optimHess(optimum$par, model$fn, model$gr)
})[["elapsed"]]
cat(sprintf("%.5f %.4f\n", optimum$objective, seconds))
