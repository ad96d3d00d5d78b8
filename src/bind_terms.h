// Conversions of the list that core_model() makes in R.
#ifndef KNOTWISE_BIND_TERMS_H_
#define KNOTWISE_BIND_TERMS_H_

#include "bind_model.h"
#include "model/curve_term.h"
#include "model/loss.h"
#include "model/surface_term.h"
#include "search/task.h"

namespace knotwise {

// `x` is NULL, a variable or a list of them, and `order` is NULL or shaped like it. A variable
// may have the attributes `by` and `is_level`.
std::vector<Variable> variables_from(SEXP x, SEXP order);
Covariates covariates_from(SEXP matrix);
Data data_from(const Rcpp::List& model);
Task task_from(const Rcpp::List& settings);
// Of the spec of a curve, for a search with no model around it. It has no sample yet.
Request request_from(const Rcpp::List& spec, const Control& control);
Penalty penalty_from(const Rcpp::List& curve);
Terms terms_from(const Rcpp::List& model, const Data& data);
std::unique_ptr<Loss> loss_from(const Rcpp::List& loss);
Dispersion dispersion_from(const Rcpp::List& loss);

}  // namespace knotwise

#endif  // KNOTWISE_BIND_TERMS_H_
