// The paper's growth models at the level of the fish, with the field on every mesh node in every year.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  using namespace density;
  DATA_VECTOR(cm); DATA_VECTOR(age); DATA_MATRIX(on_omega); DATA_MATRIX(on_linf);
  DATA_IVECTOR(lake); DATA_IVECTOR(year); DATA_IVECTOR(node);
  DATA_SPARSE_MATRIX(M0); DATA_SPARSE_MATRIX(M1); DATA_SPARSE_MATRIX(M2);
  DATA_INTEGER(penalised);
  PARAMETER_VECTOR(b_omega); PARAMETER_VECTOR(b_linf); PARAMETER(t0); PARAMETER(log_sigma);
  PARAMETER_VECTOR(log_sd);  // of the lake effects on omega, L-infinity and t0
  PARAMETER(log_tau); PARAMETER(log_kappa); PARAMETER(atanh_rho);
  PARAMETER_VECTOR(e_omega); PARAMETER_VECTOR(e_linf); PARAMETER_VECTOR(e_t0); PARAMETER_ARRAY(field);

  Type nll = 0;
  if (e_omega.size()) nll -= dnorm(e_omega, Type(0), exp(log_sd(0)), true).sum();
  if (e_linf.size()) nll -= dnorm(e_linf, Type(0), exp(log_sd(1)), true).sum() + dnorm(e_t0, Type(0), exp(log_sd(2)), true).sum();
  if (field.size()) {
    Type kappa2 = exp(2 * log_kappa), rho = tanh(atanh_rho);
    Eigen::SparseMatrix<Type> Q = kappa2 * kappa2 * M0 + 2 * kappa2 * M1 + M2;
    nll += SCALE(SEPARABLE(AR1(rho), GMRF(Q)), exp(-log_tau))(field);
    if (penalised) nll -= dnorm(rho, Type(0), Type(2), true) + dnorm(log_tau, Type(0), Type(3), true);
  }

  vector<Type> log_omega = on_omega * b_omega, log_linf = on_linf * b_linf;
  for (int i = 0; i < cm.size(); i++) {
    Type omega = log_omega(i), linf = log_linf(i), start = t0;
    if (e_omega.size()) omega += e_omega(lake(i));
    if (field.size()) omega += field(node(i), year(i));
    if (e_linf.size()) { linf += e_linf(lake(i)); start += e_t0(lake(i)); }
    Type expected = linf + log(1 - exp(-exp(omega - linf) * (age(i) - start)));
    nll -= dnorm(log(cm(i)), expected, exp(log_sigma), true) - log(cm(i));
  }
  return nll;
}
