// The conversion of a finished fit, which the bindings for one model and for many share.
#ifndef KNOTWISE_BIND_REPORT_H_
#define KNOTWISE_BIND_REPORT_H_

#include "bind.h"
#include "model/fit_model.h"

namespace knotwise {

Rcpp::List report_list(const ModelFit& fit);

}  // namespace knotwise

#endif  // KNOTWISE_BIND_REPORT_H_
